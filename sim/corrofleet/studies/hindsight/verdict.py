"""Whether the scores give grounds to trust the forecasts, in one sentence."""

from typing import NamedTuple

from scipy.special import gammainc

from corrofleet.statistics.wording import listed
from corrofleet.studies.hindsight.scores import Score

YES, NO, UNCLEAR = "yes", "no", "unclear"
FEWEST_PARTS = 8
# A forecast fails where the whole of an interval is beyond these.
_LEAST_COVERAGE, _MOST_BIAS = 0.9, 0.1
# It passes where the estimate is within the first of these, and the whole interval within the second.
_GOOD_COVERAGE, _GOOD_BIAS = (0.88, 0.75), (0.2, 0.5)
_BETTER_COVERAGE = 0.05
_SURVIVORS = (
    0.3  # how much slower than the rest the parts may be that are left when nearly all have dropped out
)
_MORE_FAILURES, _FEWEST_EXPECTED, _RARE = 1.5, 0.05, 0.005


class Judgement(NamedTuple):
    trust: str
    reason: str


def judge(score: Score) -> Judgement:
    if score.parts < FEWEST_PARTS:
        return Judgement(
            UNCLEAR, f"only {score.parts} part(s) could be scored, and it takes {FEWEST_PARTS} or more"
        )
    if faults := _faults(score):
        return Judgement(NO, listed(faults))
    figures = f"{_covered(score)}, and {_pace(score)}"
    if _passes(score):
        return Judgement(YES, figures)
    return Judgement(
        UNCLEAR, f"{figures}, which is neither clearly right nor clearly wrong for {score.parts:,} parts"
    )


def _faults(score: Score) -> list[str]:
    slowest = -_MOST_BIAS - _SURVIVORS * (score.failed + score.removed) / max(score.watched, 1)
    too_many = gammainc(score.failed, _MORE_FAILURES * score.failures_forecast + _FEWEST_EXPECTED) < _RARE
    found = {
        f"only {_covered(score)}": score.coverage_high < _LEAST_COVERAGE,
        _pace(score): score.bias_low > _MOST_BIAS or score.bias_high < slowest,
        f"{score.failed:,} parts failed where {score.failures_forecast:,.1f} were forecast": too_many,
    }
    return [fault for fault, holds in found.items() if holds]


def _passes(score: Score) -> bool:
    covered = score.coverage >= _GOOD_COVERAGE[0] and score.coverage_low >= _GOOD_COVERAGE[1]
    return (
        covered
        and abs(score.bias) <= _GOOD_BIAS[0]
        and max(-score.bias_low, score.bias_high) <= _GOOD_BIAS[1]
    )


def _covered(score: Score) -> str:
    return f"{score.coverage:.0%} of {score.readings:,} later readings fell inside their 95% range"


def _pace(score: Score) -> str:
    if not abs(score.bias) >= 0.005:
        return "damage grew as forecast" if abs(score.bias) < 1 else "no growth was forecast"
    return f"damage grew {abs(score.bias):.0%} {'faster' if score.bias > 0 else 'slower'} than forecast"


def _does_better(score: Score, other: Score) -> bool:
    """Two scores that are nearly alike may still fall on either side of a bound."""
    return (
        abs(other.bias) - abs(score.bias) > _MOST_BIAS / 2
        or score.coverage - other.coverage > _BETTER_COVERAGE
        or other.failures_forecast * _MORE_FAILURES + _FEWEST_EXPECTED < score.failures_forecast
    )


def judge_refitted(refitted: Score, as_written: Score, far: list[str]) -> Judgement:
    """The planner's own forecasts use the scenario's values, so a refit that does well is not enough."""
    fresh, own = judge(refitted), judge(as_written)
    if fresh.trust == NO or refitted.parts < FEWEST_PARTS:
        return fresh
    differs = f"the scenario's {listed(far)} {'are' if len(far) > 1 else 'is'} far from the refit"
    if own.trust == NO:
        cure = ""
        if fresh.trust == YES:
            cure = "; a refit does well, so fit the model again"
            if not far and not _does_better(refitted, as_written):
                cure = "; a refit does little better, so ask what has changed since the earlier records"
        return Judgement(
            NO, f"{f'{differs}, and ' * bool(far)}with the scenario's own values {own.reason}{cure}"
        )
    if far:
        return Judgement(UNCLEAR, f"after a refit {fresh.reason}, but {differs}, so fit the model again")
    if fresh.trust == YES and own.trust != YES:
        return Judgement(UNCLEAR, f"a refit does well, but with the scenario's own values {own.reason}")
    return fresh


def conclude(judgements: dict[str, Judgement], pooled: Score, kept: list[str]) -> tuple[str, str]:
    """The trust and the sentence for the whole scenario. One bad component is not averaged away."""
    for trust, opening in (
        (NO, "Do not trust the forecasts"),
        (UNCLEAR, "This test cannot tell whether to trust the forecasts"),
    ):
        if names := [name for name, own in judgements.items() if own.trust == trust]:
            which = f"for {names[0]}, " * (len(names) > 1)
            return trust, f"{opening} for {listed(names, 4)}: {which}{judgements[names[0]].reason}."
    figures = f"{_covered(pooled)}, and {_pace(pooled)}"
    if kept:
        return UNCLEAR, (
            f"The forecasts held, as {figures}, but the model of {listed(kept, 4)} was not refitted, so trust "
            "that only if the model was made without those readings."
        )
    return (
        YES,
        f"The forecasts for {listed(list(judgements), 4)} can be trusted as far ahead as this test looked: {figures}.",
    )
