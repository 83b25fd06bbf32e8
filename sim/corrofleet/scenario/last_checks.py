"""When some like members last had each check: as the register says, or else on time under the past policy."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corrofleet.models.lives import Array
from corrofleet.scenario.calendars import Interval
from corrofleet.scenario.programme import PlannedCheck
from corrofleet.scenario.service import Marks, Progress, Service


class PastPolicy(NamedTuple):
    """What was done to one asset type until the start."""

    checks: Mapping[str, PlannedCheck]
    hours: Mapping[str, float]  # the mean time that each of those took
    larger: Mapping[str, list[str]]  # for every check of the scenario, those that include it


class Given(NamedTuple):
    """What the register says of one check."""

    time: Array
    used: Mapping[str, Array]


class Shares(NamedTuple):
    """The share of an interval by which `stagger` brings each member forward."""

    from_entry: Array  # among those that entered service together
    from_start: Array  # among all of its type


@dataclass(frozen=True)
class Done:
    """The last time that each member had a check."""

    marks: Marks  # as it began
    ended: Array
    held: Array  # it was done within a larger check, whose end restarts the counts
    recorded: Array

    @property
    def time(self) -> Array:
        return self.marks.time

    def unless(self, chosen: Array, other: "Done") -> "Done":
        pairs = ((other.ended, self.ended), (other.held, self.held), (other.recorded, self.recorded))
        return Done(self.marks.unless(chosen, other.marks), *(np.where(chosen, *pair) for pair in pairs))

    def or_later(self, other: "Done") -> "Done":
        tied = (other.time == self.time) & other.recorded & ~self.recorded
        return self.unless(np.isnan(self.time) | (other.time > self.time) | tied, other)

    def restart(self, check: PlannedCheck, otherwise: Marks) -> Marks:
        """From when this check's counts run."""
        time = np.where(self.held | (check.rule.restart == "end"), self.ended, self.time)
        return self.marks.at(time).unless(np.isnan(time), otherwise)


class Opening(NamedTuple):
    """How a check stands at the start."""

    interval: Progress
    grace: Progress  # counted from when it fell due
    fell_due: Array  # zero, unless it is overdue

    @classmethod
    def join(cls, pieces: list["Opening"]) -> "Opening":
        intervals, graces, times = zip(*pieces, strict=True)
        return cls(Progress.join(intervals), Progress.join(graces), np.concatenate(times))


def interval_of(check: PlannedCheck) -> Interval:
    return Interval(check.rule.every, check.rule.first)


class LastChecks:
    def __init__(
        self, service: Service, policy: PastPolicy, given: Mapping[str, Given], shares: Shares
    ) -> None:
        self.service, self.policy, self.given, self.shares = service, policy, given, shares
        self._size = len(service.entered)
        self._last: dict[str, Done] = {}

    def recorded(self, name: str) -> Done:
        """By the register's columns for this very check."""
        marks = self.service.recorded(*self.given.get(name, Given(np.full(self._size, np.nan), {})))
        return Done(marks, marks.time, np.zeros(self._size, bool), ~np.isnan(marks.time))

    def last(self, name: str) -> Done:
        """Of this check or one that includes it. No member is assumed to have been in a sample."""
        if name not in self._last:
            check = self.policy.checks.get(name)
            done = self._known(name)
            self._last[name] = self._kept_up(check, done) if check and not check.rule.sample else done
        return self._last[name]

    def _known(self, name: str) -> Done:
        """A date on record gives way only to a later one that is on record too."""
        done = self.recorded(name)
        has_own = done.recorded
        for larger in self.policy.larger.get(name, ()):
            theirs, rule = self.last(larger), self.policy.checks.get(larger)
            held = theirs.held | bool(rule and rule.rule.restart == "end")
            theirs = Done(theirs.marks, theirs.ended, held, theirs.recorded)
            done = done.or_later(theirs.unless(has_own, self.recorded(larger)))
        return done

    def _kept_up(self, check: PlannedCheck, done: Done) -> Done:
        """Members with no date of their own have had the check on time ever since `done`, or since their entry."""
        marks, hours = done.restart(check, self.service.entry), self.policy.hours[check.name]
        time = self.service.last_on_time(
            interval_of(check),
            marks,
            np.isnan(done.time),
            self.shares.from_entry * bool(check.rule.stagger and not check.rule.sample),
            hours * (check.rule.restart == "end"),
        )
        never = np.zeros(self._size, bool)
        assumed = Done(marks.at(time), np.minimum(time + hours, 0), never, never)
        return done.unless(~np.isnan(time) & ~self.recorded(check.name).recorded, assumed)

    def counted_from(self, check: PlannedCheck) -> Done:
        """The check from which a policy's next one is counted. A larger check does not restart a lot."""
        past, own = self.policy.checks.get(check.name), self.recorded(check.name)
        if past is None:
            return own if check.rule.sample else own.unless(own.recorded, self.last(check.name))
        if past.rule.sample:
            return self._kept_up(past, own if check.rule.sample else self.last(check.name))
        return own.unless(~own.recorded | (not check.rule.sample), self.last(check.name))

    def opening(self, check: PlannedCheck) -> Opening:
        """Under any policy. Neither `stagger` nor a check's being new makes it overdue."""
        service, done, interval = self.service, self.counted_from(check), interval_of(check)
        is_new, fresh = check.name not in self.policy.checks, np.isnan(done.time)
        from_start = is_new and not check.rule.first
        marks = done.restart(check, service.start_marks if from_start else service.entry)
        progress = plain = service.progress(interval, marks, fresh)
        if check.rule.stagger and not check.rule.sample:
            ahead = self.shares.from_start if from_start else self.shares.from_entry
            progress = service.progress(interval, marks, fresh, ahead)
        fell_due = np.where(fresh & is_new, 0, np.minimum(plain.due, 0))
        since = marks.at(fell_due).unless(fell_due == 0, service.start_marks)
        return Opening(progress, service.progress(Interval(check.rule.grace or None), since), fell_due)
