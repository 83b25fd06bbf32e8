"""The past is the file as written, with `past` applied. A what-if changes only what comes after the start."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from corrofleet.errors import InputError
from corrofleet.scenario.consistency import check_past
from corrofleet.scenario.places import resolve_places
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import Past, Scenario, as_written, fault, require

_SERVICE = ("environment", "schedule", "usage", "rotate", "home")  # where and how hard an asset serves
_SHELTER = ("local_factor", "washing")  # the keys of a component that can have differed


def with_past(scenario: ResolvedScenario) -> ResolvedScenario:
    """The scenario with its `before`, and with whatever a what-if has changed written back under `past`."""
    written = scenario.past or Past()
    if scenario.register_table is None and scenario.records_table is None:
        if written.policy:
            _before(scenario, _undone(scenario, written, policy=True))
        return scenario
    # A change may mend the file, which then has no past that could be gone back to.
    for policy in (True, False):
        past = _undone(scenario, written, policy)
        if past != written:
            try:
                return scenario.model_copy(update={"past": past, "before": _before(scenario, past)})
            except InputError:
                continue
    return scenario.model_copy(update={"before": _before(scenario, written)})


def _undone(scenario: ResolvedScenario, written: Past, policy: bool) -> Past:
    old, new = scenario._document.original, scenario._document.data
    if not isinstance(old, dict):
        return written
    changes, name = dict(_old_service(old, new)), written.policy
    if policy and "policies" not in written.changes and isinstance(policies := old.get("policies"), dict):
        followed = name or next(iter(policies), "")
        then, now = policies.get(followed), new["policies"].get(name or next(iter(new["policies"])))
        if followed in policies and then != now and (now is None or _shapes_the_past(then, now)):
            changes["policies"], name = {followed: then}, followed
    kept = {key: value for key, value in changes.items() if key not in written.changes}
    return written.model_copy(update={"policy": name, "changes": kept | written.changes})


def _shapes_the_past(*policies: Any) -> bool:
    """Of all that a policy does, only its washes and checks are taken to have been done without a record."""
    return any(
        isinstance(block, dict)
        and (block.get("wash_every") or block.get("checks") or _shapes_the_past(*block.values()))
        for block in policies
    )


def _old_service(old: dict[str, Any], new: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """The old values of environments, schedules and usage. Doubt about a factor is no change in it."""
    for name, place in _block(old, "environments").items():
        for key, value in _differences(f"environments.{name}", place, new["environments"].get(name)):
            if not key.endswith(".factor_cv"):
                yield key, value
    for name, asset in _block(old, "assets").items():
        for key in _SERVICE if isinstance(asset, dict) and name in new["assets"] else ():
            yield from _differences(f"assets.{name}.{key}", asset.get(key), new["assets"][name].get(key))


def _block(data: dict[str, Any], key: str) -> dict[str, Any]:
    return data[key] if isinstance(data.get(key), dict) else {}


def _differences(dotted: str, old: Any, new: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _differences(f"{dotted}.{key}", old.get(key), new.get(key))
    elif old != new:
        yield dotted, old


def _before(scenario: ResolvedScenario, past: Past) -> ResolvedScenario:
    before = scenario
    if past.changes:
        before = _changed(scenario, past.changes)
    name = past.policy or next(iter(before.policies))
    require(scenario, ("past", "policy"), name, before.policies, "policy")
    before = before.model_copy(update={"policies": {name: before.policies[name]}, "past": None})
    if past.changes:
        with _in_the_past(scenario):
            check_past(before)
    return before


def _changed(scenario: ResolvedScenario, changes: dict[str, Any]) -> ResolvedScenario:
    document = replace(scenario._document, changes={})
    with _in_the_past(scenario):
        for key, value in changes.items():
            with suppress(*[InputError] * (value is None)):  # a what-if may have removed the key already
                document = document.changed({key: value})
        written = as_written(document)
    _check_only_service_differs(scenario, written, changes)
    counted = {
        name: asset.model_copy(update={"count": scenario.assets[name].count})
        for name, asset in written.assets.items()
    }
    update = {key: getattr(written, key) for key in ("environments", "components", "checks", "policies")}
    before = scenario.model_copy(update=update | {"assets": counted})
    before._document = written._document
    if written.environments == scenario.environments:
        return before
    with _in_the_past(scenario):
        return before.model_copy(update={"places": resolve_places(before)})


def _check_only_service_differs(
    scenario: ResolvedScenario, written: Scenario, changes: dict[str, Any]
) -> None:
    now = as_written(scenario._document)
    for key in changes:
        if key.partition(".")[0] not in ("environments", "assets", "components", "checks", "policies"):
            raise fault(
                scenario, ("past", "changes", key), "cannot have been different before the start; remove it"
            )
    for section, free in (("assets", _SERVICE), ("components", _SHELTER)):
        then, today = getattr(written, section), getattr(now, section)
        for name in then | today:
            same = name in then and name in today
            if not same or any(
                value != getattr(today[name], key) for key, value in then[name] if key not in free
            ):
                message = f"of {section}.{name}, only these can have been different: {', '.join(free)}"
                raise fault(scenario, ("past", "changes"), message)


@contextmanager
def _in_the_past(scenario: ResolvedScenario) -> Iterator[None]:
    """A fault in the past is placed at `past`, and not called a --set."""
    try:
        yield
    except InputError as error:
        cause = str(error).removeprefix(f"{scenario._document.name}, ").replace("--set ", "")
        raise fault(scenario, ("past", "changes"), cause) from None
