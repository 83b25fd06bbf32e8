"""What there is to keep track of, built from a scenario dictionary."""

import math
from collections import Counter

from naive.counts import Counts
from naive.lives import new_life
from naive.policy import component_rules, covered, included, overlay
from naive.times import INSTANT, hours, per_hour, year_edges


class Fleet:
    def __init__(self, scenario, policy, rng):
        self.scenario, self.policy, self.rng = scenario, scenario["policies"][policy], rng
        self.now, self.horizon = 0, hours(scenario["horizon"])
        self.totals = Counter()  # By scope, name and quantity.
        self.jobs = []  # Waiting or under way.
        self.deliveries = []  # Time and component.
        self.crews = {
            name: {**crew, "count": self.policy.get("crews", {}).get(name, crew.get("count", 1))}
            for name, crew in scenario.get("crews", {}).items()
        }
        self.stock = {
            name: self.policy.get("stock", {}).get(name, component["spares"]["stock"])
            for name, component in scenario["components"].items()
            if "spares" in component
        }
        self.assets = [
            Asset(self, name, spec, number)
            for name, spec in scenario["assets"].items()
            for number in range(1, spec.get("count", 1) + 1)
        ]
        self.groups = [group for asset in self.assets for group in asset.groups]
        self.parts = [part for group in self.groups for part in group.parts]
        self.checks = [check for asset in self.assets for check in asset.checks]
        self.lots = [
            Lot(self, check) for check in self.checks if "sample" in check.rules and check.asset.number == 1
        ]
        intervals = [work.counts.every for work in self.checks + self.lots]
        intervals += [group.visits.every for group in self.groups]
        self.dated = any(isinstance(every, dict) and "months" in every for every in intervals)
        self.year_edges = year_edges(self.horizon, scenario["start"] if self.dated else None)

    def due(self, time):
        return time <= self.now + INSTANT


class Asset:
    def __init__(self, fleet, name, spec, number):
        self.name, self.spec, self.number = name, spec, number
        self.policy = overlay(fleet.policy, name)
        self.schedule = spec.get("schedule") or [{"environment": spec["environment"]}]
        self.places = {phase["environment"] for phase in self.schedule}
        self.phase, self.phase_ends = 0, hours(self.schedule[0].get("duration")) - self.head_start()
        self.move(fleet)
        self.set_up = self.opportunity = self.idle = False
        self.washed_at = None
        self.groups = [Group(fleet, self, *entry) for entry in spec["components"].items()]
        names = [name for name in fleet.scenario.get("checks", {}) if name in self.policy["checks"]]
        checks = [Check(fleet, self, name) for name in names]
        self.checks = [c for c in checks if c.rules.get("every") != "never" and (c.inspects or c.replaces)]

    def head_start(self):
        """How far through its schedule this member starts."""
        if not (rotate := self.spec.get("rotate")):
            return 0
        members = self.spec.get("count", 1)
        cohorts = members if rotate is True else rotate
        cohort = cohorts * (self.number - 1) // members
        return cohort / cohorts * sum(hours(phase["duration"]) for phase in self.schedule)

    def move(self, fleet):
        while fleet.due(self.phase_ends):
            self.phase = (self.phase + 1) % len(self.schedule)
            self.phase_ends += hours(self.schedule[self.phase]["duration"])
        self.place = self.schedule[self.phase]["environment"]

    def usage(self, name):
        """The amount in an hour, just now."""
        rates = {**self.spec.get("usage", {}), **self.schedule[self.phase].get("usage", {})}
        return 0 if self.idle else per_hour(rates.get(name))

    def share(self, rules):
        """With `stagger`, member k of n is first due k/n of the way through an interval."""
        return self.number / self.spec.get("count", 1) if rules.get("stagger") else 1


class Group:
    """All positions of one component on one asset."""

    def __init__(self, fleet, asset, name, positions):
        self.asset, self.name, self.spec = asset, name, fleet.scenario["components"][name]
        self.rules = rules = component_rules(asset.policy, name)
        self.needed = asset.spec.get("needed", {}).get(name, positions)
        every, first = rules.get("inspect_every"), rules.get("first_inspection")
        self.table = every.get("by_reading") if isinstance(every, dict) else None
        self.was_read = False  # Under a table.
        every = self.table[0] if self.table else every
        self.visits = Counts(fleet, asset, every, first, asset.share(rules))
        self.washes = Counts(fleet, asset, rules.get("wash_every") if "washing" in self.spec else None)
        self.washed_until = 0
        self.parts = [Part(fleet, self) for _ in range(positions)]


class Part:
    def __init__(self, fleet, group):
        self.group = group
        self.waits_from, self.foreseen = 0, False  # Under a table.
        self.renew(fleet)

    def renew(self, fleet):
        self.life, self.fitted = new_life(fleet.rng, self.group.spec), fleet.now
        self.failed = self.found = False
        self.job = None
        self.finding = None  # The gravest work that the readings under way have called for.
        self.last_read = -math.inf  # As a share of the limit.
        self.repair_began = None
        self.allowance = self.group.spec.get("repair", {}).get("allowance", math.inf)
        self.age = Counts(fleet, self.group.asset, self.group.rules.get("replace_after"))
        self.expired = False  # It is to be replaced as soon as nobody is working on it.

    def in_work(self):
        return self.job is not None and self.job.state == "work"


class Job:
    """`kind` is a key of the component. `state` goes from "spare" to "place" to "crew" to "work"."""

    def __init__(self, kind, group, part, asked):
        self.kind, self.group, self.asset, self.part, self.asked = kind, group, group.asset, part, asked
        self.state, self.has_spare, self.ends, self.stops = None, False, math.inf, False
        self.check = None  # The one that waits for it.
        self.hand = None  # The check whose crew does it, and which therefore waits for it too.

    @property
    def spec(self):
        return self.group.spec.get(self.kind, {})


class Check:
    """One check of one asset. `state` goes from None to "waiting" to "reading" to "jobs" and back."""

    def __init__(self, fleet, asset, name):
        self.asset, self.name, self.spec = asset, name, fleet.scenario["checks"][name]
        self.rules = rules = asset.policy["checks"][name]
        self.crew, self.stops = self.spec.get("crew"), self.spec.get("stops", True)
        self.includes = included(fleet.scenario, name)
        self.inspects, self.replaces = (
            [
                group
                for group in asset.groups
                if group.name in covered(fleet.scenario, asset.policy, name, key)
            ]
            for key in ("inspect", "replace")
        )
        own = {} if "sample" in rules else rules
        self.counts = Counts(fleet, asset, own.get("every"), own.get("first"), asset.share(rules))
        self.from_end = rules.get("restart") == "end"
        self.state, self.overdue, self.ends = None, False, math.inf
        self.asked = self.started = self.grace = self.place = None
        self.last_started = -math.inf  # This, or a larger check.
        self.samples = []  # Those for which its readings count.
        self.bad = set()  # The components that it found bad as it started.

    def parts(self):
        groups = [group for group in self.asset.groups if group in self.inspects + self.replaces]
        return [part for group in groups for part in group.parts]

    def in_progress(self):
        return self.state in ("reading", "jobs")

    def larger(self):
        return [other for other in self.asset.checks if self.name in other.includes]

    def smaller(self):
        return [other for other in self.asset.checks if other.name in self.includes]


class Lot:
    """A sampled check of all the members of one type."""

    def __init__(self, fleet, check):
        self.rules, self.from_end = check.rules, check.from_end
        self.latest = None  # Only the latest sample can escalate.
        self.checks = [c for c in fleet.checks if (c.name, c.asset.name) == (check.name, check.asset.name)]
        self.counts = Counts(fleet, check.asset, self.rules.get("every"), self.rules.get("first"))


class Sample:
    def __init__(self, lot, checks):
        self.lot, self.checks, self.bad = lot, checks, 0
        self.escalating = False
