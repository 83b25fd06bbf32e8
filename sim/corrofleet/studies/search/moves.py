"""Single changes to a design."""

import math
from collections.abc import Callable, Iterable, Sequence

from scipy.special import expit, logit

from corrofleet.scenario.policy import ByReading, RiskTarget
from corrofleet.scenario.programme import included
from corrofleet.studies.search.design import CHECKS, COMPONENTS, Design, Key, changed, names_in
from corrofleet.studies.search.rounding import (
    MOST_SHARE,
    leaves,
    short,
    short_amount,
    short_hours,
    short_share,
    times,
    whole_multiple,
    with_leaves,
)
from corrofleet.studies.search.space import Space

Move = Callable[[Design], Design]
SHARES = ("replace_at", "repair_at", "opportunistic_at")
_MOST_RISK, _LEAST_RISK = 0.9, 1e-6
_FINEST_DIVISOR = 4  # a common interval is looked for down to this share of the shortest


def applied(moves: Iterable[Move], design: Design) -> Design:
    for move in moves:
        design = move(design)
    return design


def setting(changes: Design) -> Move:
    return lambda design: changed(design, changes)


def shifted(key: Key, amount: float) -> Move:
    """A share of the limit, or a risk, moved by this much in its log odds."""

    def move(design: Design) -> Design:
        value = design.get(key)
        if isinstance(value, RiskTarget):
            risk = short(min(max(float(expit(logit(value.risk) + amount)), _LEAST_RISK), _MOST_RISK), 2)
            return design | {key: value.model_copy(update={"risk": risk})}
        if not isinstance(value, float):
            return design
        return design | {key: short_share(float(expit(logit(min(value, MOST_SHARE)) + amount)))}

    return move


def stretched(space: Space, keys: Sequence[Key], factor: float, exactly: bool = False) -> Move:
    """Intervals or ages made longer together. Those that were multiples of a common one stay so."""

    def move(design: Design) -> Design:
        own = [key for key in keys if key in design]
        numbers = [leaf for key in own for leaf in leaves(design[key])]
        bases = {measure: common([n for n, m in numbers if m == measure]) for _, measure in numbers}

        def scaled(number: float, measure: str) -> float:
            base = bases[measure] or number
            new = _clean(base * factor) if exactly else short_amount(base * factor, measure)
            return times(whole_multiple(number, base), new, measure)

        after = dict(design)
        for key in own:
            if any(leaves(design[key])):
                after[key] = with_leaves(design[key], scaled)
            else:  # a formula
                multiple = key.to("interval_multiple")
                after[multiple] = short(design.get(multiple, 1.0) * factor)
        return _settled(space, design, after, own)

    return move


def _clean(number: float) -> float:
    """A number that was meant to be round, without the noise of a division and a product."""
    return float(f"{number:.12g}")


def common(numbers: Sequence[float]) -> float:
    """The longest interval of which all are whole multiples, or zero if there is none."""
    bases = (min(numbers) / divisor for divisor in range(1, _FINEST_DIVISOR + 1) if numbers)
    found = next((base for base in bases if all(whole_multiple(number, base) for number in numbers)), 0.0)
    return _clean(found)


def common_of(design: Design, keys: Sequence[Key]) -> float:
    """The common interval of these, if they are all plain durations and have one."""
    values = [design.get(key) for key in keys]
    plain = [value for value in values if isinstance(value, float)]
    return common(plain) if len(plain) == len(values) else 0.0


def shared_base(design: Design, key: Key, company: Sequence[Key]) -> float:
    return (common_of(design, [key, *company]) or common_of(design, company)) if company else 0.0


def to_multiple(space: Space, key: Key, company: Sequence[Key], factor: float) -> Move:
    """An interval changed by about this factor, to a multiple of what the company's then is."""

    def move(design: Design) -> Design:
        if not (isinstance(hours := design.get(key), float) and (base := shared_base(design, key, company))):
            return design
        return _settled(
            space, design, design | {key: times(max(round(hours * factor / base), 1), base)}, [key]
        )

    return move


def nearest_multiple(hours: float, base: float, most: float = math.inf) -> float:
    """Cost is symmetric in the log of an interval, so one multiple gives way to the next at their geometric mean."""
    return times(min(math.floor(0.5 + math.sqrt(0.25 + (hours / base) ** 2)), most), base)


def tied(space: Space, keys: Sequence[Key], base: float, most: float = math.inf) -> Move:
    """Each interval, and each wait in a table, made the nearest multiple of this one, up to the multiple `most`."""

    def move(design: Design) -> Design:
        changes: Design = {}
        for key in keys:
            if isinstance(design.get(key), ByReading) and most > 1:
                changes[key] = with_leaves(design[key], lambda hours, _: nearest_multiple(hours, base))
            elif (hours := space.hours(design, key)) < math.inf:
                changes |= {key: nearest_multiple(hours, base, most)} | _without_formula(key)
        return _settled(space, design, changed(design, changes), keys)

    return move


def _without_formula(key: Key) -> Design:
    formula = [key.to("interval_multiple"), key.to("assume_factor")]
    return dict.fromkeys(formula) if key.setting == "inspect_every" else {}


def without_check(space: Space, check: Key) -> Move:
    """What it replaced goes by age instead. It still lends its work to any larger check that includes it."""

    def move(design: Design) -> Design:
        hours, others = space.hours(design, check), names_in(design, CHECKS, check.asset)
        changes: Design = {check: None, check.to("first"): None}
        if not any(check.name in included(space.scenario.checks, name) for name in others):
            changes = {key: None for key in design if key[:3] == check[:3]}
        for name in design.get(check.to("replace"), ()) if hours < math.inf else ():
            age = Key(COMPONENTS, check.asset, name, "replace_after")
            changes[age] = design.get(age, short_hours(hours))
        return _with_margins(space, design, changed(design, changes), space.slots_of(check.asset))

    return move


def not_replaced_at_checks(slot: Key) -> Move:
    def move(design: Design) -> Design:
        lists = (key for key in design if key[:2] == (CHECKS, slot.asset) and key.setting == "replace")
        return changed(
            design, {key: [own for own in design[key] if own != slot.name] or None for key in lists}
        )

    return move


def read_at(space: Space, slot: Key, check: Key) -> Move:
    """A component read at this check and the larger ones, in place of its other checks and its own visits."""

    def move(design: Design) -> Design:
        changes: Design = {slot.to("inspect_every"): None}
        for name in names_in(design, CHECKS, slot.asset):
            key = Key(CHECKS, slot.asset, name, "inspect")
            others = [own for own in design.get(key, ()) if own != slot.name]
            changes[key] = others + [slot.name] * (name == check.name) or None
        return _with_margins(space, design, changed(design, changes), [slot])

    return move


def _settled(space: Space, before: Design, after: Design, keys: Sequence[Key]) -> Design:
    """The move undone if it goes out of bounds, and otherwise with its thresholds following."""
    for key in keys:
        old, new = space.hours(before, key), space.hours(after, key)
        if new < min(old, space.shortest.get(key.asset, 0.0)) or new > max(old, space.longest):
            return before
    slots = [key.to("") for key in keys if key.setting == "inspect_every"]
    if checked := {key.asset for key in keys if key.kind == CHECKS}:
        slots = space.slots_of(*checked)
    return _with_margins(space, before, after, slots)


def _with_margins(space: Space, before: Design, after: Design, slots: Sequence[Key]) -> Design:
    """A longer wait needs more room between the threshold and the limit. Changed alone, it would always look bad."""
    changes: Design = {}
    for slot in slots:
        if space.has_free_share(after, key := slot.to("replace_at")) and (share := after[key]) < 1:
            ratio = space.read_every(after, slot) / space.read_every(before, slot)
            if 0 < ratio < math.inf and ratio != 1:
                changes[key] = short_share(1 - (1 - share) * math.sqrt(ratio))
    return after | changes
