"""What a planner should know before adopting the policy that a search found."""

import math
from collections.abc import Iterator

from corrofleet.engine.records import Array
from corrofleet.scenario.long_run import fade_hours
from corrofleet.statistics.wording import listed
from corrofleet.studies.search.design import CHECKS, Design, Key
from corrofleet.studies.search.goal import FIRST_LIMIT, TARGET, Limit
from corrofleet.studies.search.moves import SHARES
from corrofleet.studies.search.rounding import LEAST_SHARE
from corrofleet.studies.search.space import Space
from corrofleet.units import YEAR, show_duration, show_number

_NEAR_BOUND = 1.5  # times the shortest interval allowed
_CLEARLY_OVER = 1.1
_FAILURES_TO_VERIFY = (
    20  # with fewer allowed in a whole run, it cannot steer close to the limit and show it is met
)


def on_bounds(space: Space, design: Design) -> Iterator[str]:
    for key, value in design.items():
        is_time = key.setting in ("inspect_every", "every", "replace_after", "wash_every")
        too_soon = is_time and space.hours(design, key) < _NEAR_BOUND * space.shortest.get(key.asset, 0.0)
        if too_soon or (key.setting in SHARES and value == LEAST_SHARE):
            yield (
                f"{key.setting} for {key.name} lies on a bound of the search, so the true optimum may be beyond it. "
                "Check that the scenario gives that work a cost."
            )
        elif key.setting == "every" and _NEAR_BOUND * space.hours(design, key) > space.longest:
            yield (
                f"The policy found puts the check {key.name} off until it is hardly ever done, so it may be cheaper "
                "to do without it."
            )


def moved_between_checks(space: Space, design: Design, given: list[Design]) -> Iterator[str]:
    """The scenario does not say what can be reached at which check."""

    def checks(own: Design, slot: Key) -> set[str]:
        return {key.name for key in space.readers(own, slot) if key.kind == CHECKS}

    for slot in space.slots:
        if new := checks(design, slot).difference(*(checks(own, slot) for own in given)):
            yield (
                f"The policy found reads {slot.name} at {listed(sorted(new))}, as none of yours does. Check that it "
                "can be reached then. If not, give its inspection a `where` or a `crew`, or add --keep-rules."
            )


def dropped_checks(space: Space, design: Design, given: list[Design]) -> Iterator[str]:
    def done(own: Design) -> set[str]:
        return {
            key.name for slot in space.slots for key in space.readers(own, slot) if key.kind == CHECKS
        } | {key.name for key in own if key.setting == "replace" and key.to("every") in own}

    if dropped := set.intersection(*map(done, given)) - done(design):
        yield (
            f"The policy found does without the check {listed(sorted(dropped))}. The search knows only of the work "
            "in this scenario, so keep any check that is needed for other reasons."
        )


def after_the_horizon(space: Space, limits: list[Limit], within: Array, longer: Array) -> Iterator[str]:
    """The figures are means over the horizon, and over the longer run that valued what comes after."""
    if space.scenario.retires:
        return
    beyond = longer + (longer - within) * space.scenario.horizon / fade_hours(space.scenario)
    for limit, later in zip(limits, beyond[FIRST_LIMIT:], strict=True):
        if later > _CLEARLY_OVER * limit.most:
            what = "the target for availability" if limit.name == TARGET else f"the requirement {limit.name}"
            yield (
                f"The policy found meets {what} over the horizon, but would miss it in the years after. To hold it "
                "for longer, lengthen the horizon."
            )


def unverifiable(limits: list[Limit], horizon: float, replications: int) -> Iterator[str]:
    for limit in limits:
        allowed = limit.most * horizon / YEAR
        if limit.measure.metric == "failures_per_year" and allowed * replications < _FAILURES_TO_VERIFY:
            what = f"{show_number(limit.most)} {limit.measure.name}".strip()
            needed = math.ceil(_FAILURES_TO_VERIFY / allowed) if allowed else 0
            yield (
                f"The limit of {what} failures a year is too small for {replications:,} replications of "
                f"{show_duration(horizon)} to verify"
                + (f"; that needs about {show_number(needed, 2)}." if needed else ", and no number could.")
            )
