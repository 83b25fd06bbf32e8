"""The inputs that a sensitivity study moves, and how it moves each one."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from corrofleet.errors import InputError
from corrofleet.models.lives import Gamma, PowerLaw, Wiener
from corrofleet.scenario import quantities
from corrofleet.scenario.fleet import installations
from corrofleet.scenario.programme import planned_checks
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.schema import Section
from corrofleet.statistics.wording import listed

Changes = dict[str, Any]
Move = Callable[[float], tuple[Changes, str]]  # the changes to make, and the value to show for them

# Every number in the scenario's blocks is moved but these, so a new key needs no entry here.
_COUNTS = ("count", "components", "needed", "required", "rotate", "stock")
_NO_SCALE = ("stress", "reference", "nominal", "start_level")  # their zero is arbitrary
_WHOLE_BLOCKS = ("factor", "duration", "lead_time", "life", "detection", "sd")
_SHARES = (".washing.factor", ".repair.removes", ".inspection.detection", ".inspection.false_call")
_MOST_NAMED = 8


@dataclass(frozen=True)
class Input:
    """One input, from its low end at a share of 0 to its high end at 1."""

    move: Move
    low: float
    high: float

    def changes(self, share: float) -> Changes:
        return self.move(self.low + share * (self.high - self.low))[0]

    def ends(self) -> tuple[str, str]:
        return self.move(self.low)[1], self.move(self.high)[1]


def between(key: str, ends: Sequence[Any]) -> Input:
    if len(ends) != 2 or not (found := quantities.in_one_unit(list(ends))):
        raise InputError(f"{key} needs a low and a high number, such as {key}=2,6", key="ranges")
    (low, high), unit = found
    step = round if key.endswith((".count", ".stock")) else float

    def move(number: float) -> tuple[Changes, str]:
        value = quantities.write(step(number), unit)
        return {key: value}, str(value)

    return Input(move, low, high)


def every_input(scenario: ResolvedScenario, change: float) -> tuple[dict[str, Input], list[str]]:
    """The inputs of a scenario that has one policy, and notes on what is not moved in full."""
    values = dict(_values(scenario))
    fixed = [key for key in values if key.rpartition(".")[2] in _NO_SCALE]
    moves = {key: _move(scenario, key, value) for key, value in values.items() if key not in fixed}
    moves |= dict(_usages(scenario))
    wanted = {key: Input(move, 1 - change, 1 + change) for key, move in moves.items()}
    inputs = {key: _allowed(scenario, each) for key, each in wanted.items()}
    cut = [key for key in inputs if inputs[key] != wanted[key]]
    return inputs, _notes(scenario, fixed, cut, list(inputs))


def _values(scenario: ResolvedScenario) -> Iterator[tuple[str, Any]]:
    """By dotted key, the numbers in every block that the policy can feel, but for usages."""
    used, (policy,) = installations(scenario, rotated=False), scenario.policies.values()
    for name in dict.fromkeys(stay.environment for each in used for stay in each.stays):
        place = scenario.environments[name]
        # The factor multiplies whatever a climate gives, and so stands for the climate's figures.
        if _can_scale(place.factor):
            yield f"environments.{name}.factor", place.factor
        yield from _numbers(f"environments.{name}", place, ("factor", "exponent", *place.sources))
    checks = [check for asset in scenario.assets for check in planned_checks(scenario, policy, asset)]
    blocks: dict[str, Section] = {f"components.{each.component_name}": each.component for each in used}
    blocks |= {f"checks.{check.name}": check.job for check in checks}
    blocks |= {f"assets.{name}": asset for name, asset in scenario.assets.items()}
    blocks |= {f"crews.{name}": crew for name, crew in scenario.crews.items()}
    for key, block in blocks.items():
        yield from _numbers(key, block)


def _numbers(dotted: str, block: Section, skipped: Sequence[str] = ()) -> Iterator[tuple[str, Any]]:
    """A key that is at its default is not in use. The log of a life is a number even at zero."""
    data = block.model_dump(mode="json")
    for name, value in block:
        key = f"{dotted}.{name}"
        if name in (*_COUNTS, "usage", *skipped) or value == type(block).model_fields[name].default:
            continue
        if isinstance(value, Section) and name not in _WHOLE_BLOCKS:
            yield from _numbers(key, value)
        elif isinstance(value, list):
            for number, item in enumerate(value):
                yield from _numbers(f"{key}.{number}", item) if isinstance(item, Section) else ()
        elif not isinstance(value, str) and (name in ("log_mean", *_NO_SCALE) or _can_scale(data[name])):
            yield key, data[name]


def _can_scale(value: Any) -> bool:
    return bool(quantities.scaled(value, 1) != quantities.scaled(value, 2))


def _move(scenario: ResolvedScenario, key: str, value: Any) -> Move:
    if key.endswith(".model.log_mean"):
        return partial(_log_life, key, value)
    if key.endswith(".model.exponent"):
        model = scenario.components[key.removeprefix("components.").removesuffix(".model.exponent")].model
        assert isinstance(model, Gamma | Wiener | PowerLaw)
        return partial(_exponent, key.removesuffix(".exponent"), model)
    if key.endswith(_SHARES) and isinstance(value, float):
        return lambda multiple: _scaled({key: value}, min(multiple, 1 / value))
    return partial(_scaled, {key: value})


def _usages(scenario: ResolvedScenario) -> Iterator[tuple[str, Move]]:
    """A usage is one input, however many of the asset's phases set it."""
    for name, asset in scenario.to_dict()["assets"].items():
        phases = {f"assets.{name}.schedule.{n}": phase for n, phase in enumerate(asset.get("schedule", ()))}
        rates: dict[str, Changes] = {}
        for key, block in ({f"assets.{name}": asset} | phases).items():
            for usage, rate in block["usage"].items():
                rates.setdefault(usage, {})[f"{key}.usage.{usage}"] = rate
        for usage, own in rates.items():
            if _can_scale(own):
                yield f"assets.{name}.usage" + f".{usage}" * (len(rates) > 1), partial(_scaled, own)


def _scaled(values: Changes, multiple: float) -> tuple[Changes, str]:
    changes = quantities.scaled(values, multiple)
    return changes, _shown(changes)


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(filter(None, map(_shown, value.values())))
    return str(value) if quantities.measure(value) else ""


def _log_life(key: str, log_mean: float, multiple: float) -> tuple[Changes, str]:
    value = log_mean + math.log(multiple)
    return {key: value}, f"{value:.5g}"


def _exponent(key: str, model: Gamma | Wiener | PowerLaw, multiple: float) -> tuple[Changes, str]:
    """Bend the curve of mean damage, and keep the age at which it meets the limit.

    Alone, an exponent turns the curve about one unit of time, so its effect would depend on the choice of unit.
    """
    if isinstance(model, Gamma):
        pace, powers = model.shape * model.scale, {"shape": 1.0}
    elif isinstance(model, Wiener):
        pace, powers = model.drift, {"drift": 1.0, "sigma": 0.5}
    else:
        pace, powers = model.coefficient, {"coefficient": 1.0}
    ratio = (model.limit / pace) ** (1 - multiple)
    changes, shown = _scaled({f"{key}.exponent": model.exponent}, multiple)
    return changes | {f"{key}.{name}": getattr(model, name) * ratio**n for name, n in powers.items()}, shown


def _allowed(scenario: ResolvedScenario, wanted: Input) -> Input:
    """An end that the scenario would refuse stays at the value as it is."""

    def end(multiple: float) -> float:
        try:
            scenario.with_changes(wanted.move(multiple)[0])
        except InputError:
            return 1.0
        return multiple

    return replace(wanted, low=end(wanted.low), high=end(wanted.high))


def _notes(scenario: ResolvedScenario, fixed: list[str], cut: list[str], moved: list[str]) -> list[str]:
    limits = {
        f"components.{each.component_name}.model.limit": None
        for each in installations(scenario, rotated=False)
        if each.own is not None and each.own.limit.notna().any()
    }
    notes = {
        "These were not moved, since a share of them means little: {}. Give their ranges with --vary.": fixed,
        "These stayed as they are at one end or both, where the scenario would not be valid: {}.": cut,
        "Limits that the records give for single positions do not move with {}.": list(limits),
        "The age at which mean damage reaches the limit was kept as it is while moving {}.": [
            key for key in moved if key.endswith(".model.exponent")
        ],
    }
    return [words.format(listed(keys, _MOST_NAMED)) for words, keys in notes.items() if keys]


def together(scenario: ResolvedScenario, moves: Sequence[Changes]) -> Changes:
    """Several inputs' changes at once. Where an exponent and another input move one parameter, both count."""
    merged: Changes = {}
    for changes in moves:
        for key, value in changes.items():
            if key in merged:
                name, _, parameter = key.removeprefix("components.").rpartition(".model.")
                base = getattr(scenario.components[name].model, parameter)
                value = value * merged[key] / base
            merged[key] = value
    return merged
