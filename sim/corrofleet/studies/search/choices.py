"""The changes that are worth trying from a design: far ones, near ones, and those that only tidy it."""

import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from corrofleet.scenario.policy import RiskTarget
from corrofleet.scenario.timing import TIME, Dates, amounts
from corrofleet.studies.search import moves, rounding
from corrofleet.studies.search.design import CHECKS, CREWS, Design, Key
from corrofleet.studies.search.moves import SHARES, Move
from corrofleet.studies.search.space import Space, Unit
from corrofleet.studies.search.trials import FEW_SLOTS

_TIMES = ("replace_after", "opportunistic_after", "wash_every")
_FAR_FACTORS = (1 / 2.5, 2, 5)
_FAR_SHIFTS = (-1.0, 1.0)
_SHIFT_A_STEP = 1.3  # in log odds, which matters about as much as a step in the log of a time
_BASES = (0.5, 0.7, 1, 1.4, 2, 3)  # times the shortest interval
_MANY_MULTIPLES = 7  # from here on, the next multiple is too near to be told from this one
_JUST_OVER = 1.001


@dataclass(frozen=True)
class Choice:
    """Moves of which at most one is to be made. With a `slot`, they change only that component's own work.

    A `dial` gives a move for any place from -1 to 1, and `moves` are then its two ends.
    """

    moves: list[Move]
    slot: Key | None = None
    dial: Callable[[float], Move] | None = None


def _dial(turn: Callable[[float], Move], step: float, slot: Key | None = None) -> Choice:
    return Choice([turn(-step), turn(step)], slot, lambda place: turn(place * step))


class Choices:
    """For one unit. `alternatives` are whole rules that a slot might have in place of its own."""

    def __init__(
        self, space: Space, unit: Unit, design: Design, alternatives: Callable[[Design, Key], list[Design]]
    ) -> None:
        self.space, self.unit, self.design, self.alternatives = space, unit, design, alternatives
        self.slots = space.slots_of(*unit.assets)

    def far(self) -> Iterator[Choice]:
        for asset in self.unit.assets:
            for keys in self._families(asset):
                yield Choice([*self._together(keys, _FAR_FACTORS), *self._ties(keys, _BASES)])
            for key in self._checks(asset):
                others = [*self._scaled([key], _FAR_FACTORS[:2]), *self._multiples(key, (0.5, 1, 2))]
                yield Choice(others + self._dropping_check(key))
            yield from self._staggering(asset)
        for slot in self.slots:
            visits = slot.to("inspect_every")
            others = [*map(moves.setting, self.alternatives(self.design, slot)), *self._dropping(visits)]
            others += self._scaled([visits], _FAR_FACTORS) if self._moves_freely(visits) else []
            yield Choice(others + self._multiples(visits, (0.5, 2, 4)), slot)
            for key in self._odds(slot):
                yield Choice(
                    [*(moves.shifted(key, shift) for shift in _FAR_SHIFTS), *self._dropping(key)], slot
                )
            for key in self._times(slot):
                others = self._scaled([key], _FAR_FACTORS) if self._moves_freely(key) else []
                yield Choice([*others, *self._multiples(key, (0.5, 2)), *self._dropping(key)], slot)
            yield Choice(self._other_checks(slot))
            yield Choice([moves.not_replaced_at_checks(slot)] * self.space.freedom.adds_rules)
        yield from self._counts((-3, -1, 1, 3))

    def near(self, step: float) -> Iterator[Choice]:
        for asset in self.unit.assets:
            for keys in self._families(asset):
                if len(keys) > 1:
                    yield _dial(partial(self._stretch, keys), step)
                yield Choice(self._ending_just_past(keys))
                yield Choice(self._ties(keys, (math.exp(-step), math.exp(step)))[:-1])
            for key in self._checks(asset):
                yield _dial(partial(self._stretch, [key]), step)
                yield Choice(self._multiples(key, (math.exp(-step), math.exp(step))))
        for slot in self.slots:
            if self._moves_freely(visits := slot.to("inspect_every")):
                yield _dial(partial(self._stretch, [visits]), step, slot)
            yield Choice(self._multiples(visits, (math.exp(-step), math.exp(step))), slot)
            for key in self._odds(slot):
                yield _dial(partial(moves.shifted, key), step * _SHIFT_A_STEP, slot)
            for key in self._times(slot):
                if self._moves_freely(key):
                    yield _dial(partial(self._stretch, [key]), step, slot)
                    yield Choice(self._ending_just_past([key]), slot)
                yield Choice(self._multiples(key, (math.exp(-step), math.exp(step))), slot)
        yield from self._counts((-1, 1))

    def tyings(self) -> Iterator[list[Move]]:
        """For each rung of the ladder, a move for each asset type's visits, and one for its ages."""
        families = [keys for asset in self.unit.assets for keys in self._families(asset)]
        ladders = [own for keys in families if (own := self._ties(keys, _BASES))]
        for rung in range(max(map(len, ladders), default=0)):
            yield [own[min(rung, len(own) - 1)] for own in ladders]

    def among(self, alternatives: Callable[[Design, Key], list[Design]]) -> Iterator[Choice]:
        for slot in self.slots:
            yield Choice(list(map(moves.setting, alternatives(self.design, slot))), slot)

    def tidying(self) -> Iterator[Choice]:
        for asset in self.unit.assets:
            for keys in self._families(asset):
                yield from self._roundings(keys)
            yield from (Choice(self._dropping_check(key)) for key in self._checks(asset))
        for slot in self.slots:
            yield Choice(self._dropping(slot.to("inspect_every")), slot)
            for key in self._odds(slot):
                near = rounding.round_shares(self.design[key]) if key.setting in SHARES else []
                yield Choice([*(moves.setting({key: share}) for share in near), *self._dropping(key)], slot)
            for key in self._times(slot):
                rounder = [] if key in self._ages(key.asset) else self._rounded([key])
                yield Choice([*rounder, *self._dropping(key)], slot)

    def _roundings(self, keys: Sequence[Key]) -> list[Choice]:
        if self._base(keys) and len(keys) > 1:
            return [Choice(self._rounded(keys))]
        return [Choice(self._rounded([key]), None if key.kind == CHECKS else key.to("")) for key in keys]

    def _stretch(self, keys: Sequence[Key], log_factor: float) -> Move:
        return moves.stretched(self.space, keys, math.exp(log_factor))

    def _scaled(self, keys: Sequence[Key], factors: Sequence[float]) -> list[Move]:
        return [moves.stretched(self.space, keys, factor) for factor in factors]

    def _can_stretch(self, key: Key) -> bool:
        return key in self.design and not isinstance(self.design[key], Dates | RiskTarget)

    def _checks(self, asset: str) -> list[Key]:
        return list(filter(self._can_stretch, self.space.checks_due(self.design, asset)))

    def _intervals(self, asset: str) -> list[Key]:
        visits = (slot.to("inspect_every") for slot in self.space.slots_of(asset))
        return [*filter(self._can_stretch, visits), *self._checks(asset)]

    def _ages(self, asset: str) -> list[Key]:
        """Its plain ages for replacement, if replacements would gain by falling together."""
        keys = [slot.to("replace_after") for slot in self.space.slots_of(asset)]
        keys = [key for key in keys if isinstance(self.design.get(key), float)]
        return keys if len(keys) > 1 and self.space.shares_work(keys[0]) else []

    def _families(self, asset: str) -> list[list[Key]]:
        """The times that move together, and in multiples of a common one."""
        return [keys for keys in (self._intervals(asset), self._ages(asset)) if keys]

    def _base(self, keys: Sequence[Key]) -> float:
        return moves.common_of(self.design, keys)

    def _company(self, key: Key) -> list[Key]:
        """The asset's other plain times of its kind, if this work would gain by falling together with theirs."""
        family = self._ages(key.asset) if key.setting == "replace_after" else self._intervals(key.asset)
        plain = [own for own in family if isinstance(self.design[own], float)]
        gains = key in plain and (self.space.shares_work(key) or key.kind == CHECKS)
        return [own for own in plain if own != key and gains]

    def _shared_base(self, key: Key) -> float:
        return moves.shared_base(self.design, key, self._company(key))

    def _moves_freely(self, key: Key) -> bool:
        """Tried all at once, shared visits would stay shared, which hides what leaving them costs."""
        return self._can_stretch(key) and (len(self.slots) <= FEW_SLOTS or not self._shared_base(key))

    def _multiples(self, key: Key, factors: Sequence[float]) -> list[Move]:
        if not (base := self._shared_base(key)):
            return []
        now = self.design[key] / base
        wanted = {round(now * factor) for factor in factors}
        wanted |= {round(now) - 1, round(now) + 1} if now < _MANY_MULTIPLES else set()
        company, others = self._company(key), [each for each in sorted(wanted) if 1 <= each != now]
        return [moves.to_multiple(self.space, key, company, multiple / now) for multiple in others]

    def _together(self, keys: Sequence[Key], factors: Sequence[float]) -> list[Move]:
        return self._scaled(keys, factors) if len(keys) > 1 else []

    def _ties(self, family: Sequence[Key], rungs: Sequence[float]) -> list[Move]:
        """Visits or ages put on multiples of a common interval, for each of a ladder of them; or all on one."""
        keys = [key for key in family if key.kind != CHECKS and self._may_be_plain(key)]
        hours = [own for key in keys if (own := self.space.hours(self.design, key)) < math.inf]
        if len(hours) < 2 or not self.space.shares_work(keys[0]):
            return []
        bases = [
            rounding.short_hours(rung * min(hours))
            for rung in rungs
            if max(rung, 1.01) * min(hours) <= max(hours)
        ]
        middle = rounding.short_hours(statistics.geometric_mean(hours))
        return [
            *(moves.tied(self.space, keys, base) for base in bases),
            *[moves.tied(self.space, keys, rounding.short_hours(min(hours)), 1)]
            * (keys[0].setting == "replace_after"),
            moves.tied(self.space, keys, middle, 1),
        ]

    def _may_be_plain(self, key: Key) -> bool:
        value = self.design[key]
        return isinstance(value, float) or (self.space.freedom.adds_rules and not amounts(value))

    def _ending_just_past(self, keys: Sequence[Key]) -> list[Move]:
        """For a fleet that retires, the best interval often puts the last of the work just after the horizon."""
        if not (self.space.scenario.retires and (base := self._base(keys))):
            return []
        horizon = self.space.scenario.horizon
        counts = {max(math.floor(horizon / base) + more, 1) for more in (0, 1, 2)}
        ends = [rounding.short_hours(horizon / count * _JUST_OVER, how=math.ceil) for count in counts]
        return [moves.stretched(self.space, keys, hours / base, exactly=True) for hours in ends]

    def _rounded(self, keys: Sequence[Key]) -> list[Move]:
        if base := self._base(keys):
            return [
                moves.stretched(self.space, keys, hours / base, True) for hours in rounding.round_hours(base)
            ]

        def two_digits(number: float, measure: str) -> float:
            return rounding.short_hours(number, 2) if measure == TIME else rounding.short(number, 2)

        return [moves.setting({key: rounding.with_leaves(self.design[key], two_digits) for key in keys})]

    def _odds(self, slot: Key) -> list[Key]:
        """Its thresholds, if it is read at all, and its risk."""
        keys = [key for name in SHARES if self.space.has_free_share(self.design, key := slot.to(name))]
        keys = keys if keys and self.space.readers(self.design, slot) else []
        visits = slot.to("inspect_every")
        return keys + [visits] * isinstance(self.design.get(visits), RiskTarget)

    def _times(self, slot: Key) -> list[Key]:
        return [key for name in _TIMES if (key := slot.to(name)) in self.design]

    def _dropping(self, key: Key) -> list[Move]:
        return [moves.setting({key: None})] if key in self.design else []

    def _dropping_check(self, key: Key) -> list[Move]:
        return [moves.without_check(self.space, key)] * self.space.freedom.adds_rules

    def _other_checks(self, slot: Key) -> list[Move]:
        """Those at which it could be read, given where and by whom its own inspection must be done."""
        if not self.space.freedom.adds_rules:
            return []
        own, found = self.space.slots[slot].component.inspection, []
        for key in self.space.checks_due(self.design, slot.asset):
            check = self.space.scenario.checks[key.name]
            is_there = not own.where or (check.where and set(check.where) <= set(own.where))
            is_whole = key.to("sample") not in self.design or key in self.space.readers(self.design, slot)
            if is_there and is_whole and own.crew in (None, check.crew):
                found.append(moves.read_at(self.space, slot, key))
        return found

    def _staggering(self, asset: str) -> Iterator[Choice]:
        """It matters only where members compete for something, or must not be down together."""
        spec = self.space.scenario.assets[asset]
        if self.space.freedom.adds_rules and spec.count > 1 and (spec.required or self.unit.pools):
            yield Choice([moves.setting({key.to("stagger"): True for key in self._intervals(asset)})])

    def _counts(self, steps: Sequence[int]) -> Iterator[Choice]:
        for kind, name in sorted(self.unit.pools):
            if self.space.freedom.sizes_crews if kind == CREWS else self.space.freedom.sizes_spares:
                key = Key(kind, "", name)
                now = self.design.get(key, self.space.usual_count(key))
                stride = max(now // 8, 1) if len(steps) > 2 else 1
                counts = sorted({max(now + step * stride, int(kind == CREWS)) for step in steps})
                yield Choice([moves.setting({key: count}) for count in counts])
