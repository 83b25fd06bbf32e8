"""What the risk rule believes of a part whose readings do not tell all: a weighted set of guesses.

The range of the part's pace is cut into slices. Each slice has two rows of guesses: one for bare metal, and then
one for a coating that still holds. Whenever something is learnt, the ways in which that coating might have given
way meanwhile are each weighed, and then merged into the guess for bare metal.
"""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import GAMMA
from corrofleet.engine.records import Floats
from corrofleet.engine.rules import chances, guesses
from corrofleet.engine.rules.guesses import TINY, Guess, Stretch, load, store, weighted
from corrofleet.engine.state import Belief, Installation

_SPANS = 12  # into which the time when a coating may have given way is cut
# A coating is always given this chance of defying its law, so that a reading can show that it has.
_UNFORESEEN = 1e-14
_FORGOTTEN = -80.0  # the log weight below which a coating is taken to be gone
_NEGLIGIBLE = 1e-4  # a guess with less weight than this share of the risk is left out of a forecast


@rule
def begin(rows: Floats, installation: Installation, belief: Belief) -> None:
    """A new part."""
    model, slices = installation.planned_model, installation.slices
    median = model.amplitude * (model.shape_parameter if model.kind == GAMMA else 1.0)
    belief.exposure = belief.wear = belief.coated_for = 0.0
    within, coated = model.spread * slices.width, installation.coating_ends > 0
    for n in range(slices.count):
        score = slices.lowest + n * slices.step
        pace, weight = (
            median * math.exp(model.spread * score + within**2 / 2),
            -(score**2) / (2 - 2 * slices.width**2),
        )
        new = Guess(weight, 0.0, pace, 0.0, 0.0, (pace * within) ** 2, 0.0, 0.0, 0.0, 0.0)
        store(rows, belief.first + 2 * n, guesses.ruled_out() if coated else new)
        store(rows, belief.first + 2 * n + 1, new if coated else guesses.ruled_out())
    _normalise(rows, installation, belief)


@rule
def begin_bare(rows: Floats, installation: Installation, belief: Belief, reading: float) -> None:
    """Make a new belief that of a part whose coating gave way at an unknown time. Its level stands for its age."""
    model = installation.planned_model
    for row in range(belief.first, belief.first + 2 * installation.slices.count, 2):
        g = load(rows, row + 1)
        age = (reading / g.pace) ** (1 / model.exponent)
        blur = installation.error**2 + model.noise**2 * reading / g.pace
        age_var = (age / model.exponent) ** 2 * min(blur / reading**2, 1.0)
        store(
            rows,
            row,
            Guess(g.weight, reading, g.pace, age, installation.error**2, g.pace_var, age_var, 0.0, 0.0, 0.0),
        )
        store(rows, row + 1, guesses.ruled_out())


@rule
def copy(rows: Floats, installation: Installation, belief: Belief, to: Belief) -> None:
    to.exposure, to.wear, to.coated_for = belief.exposure, belief.wear, belief.coated_for
    for n in range(2 * installation.slices.count):
        store(rows, to.first + n, load(rows, belief.first + n))


@rule
def update(
    rows: Floats,
    installation: Installation,
    belief: Belief,
    exposure: float,
    wear: float,
    seen: float,
    looked: bool,
) -> None:
    """Move on to this planned exposure and wear, and learn from what was `seen` then, which is NaN for nothing."""
    stretch = _stretch(belief, exposure, wear)
    holds = max(_still_holds(installation, belief, stretch.exposure), _UNFORESEEN)
    for row in range(belief.first, belief.first + 2 * installation.slices.count, 2):
        bare, coated = load(rows, row), load(rows, row + 1)
        if bare.weight > -math.inf:
            bare = guesses.aged(installation, bare, stretch, stretch.exposure, 0.0)
            bare = _learn(installation, belief, bare, seen, looked)
        if coated.weight > _FORGOTTEN:
            for span in range(_SPANS):
                chance, length, sd = _giving_way(installation, belief, stretch.exposure, span)
                if chance > 0:
                    g = guesses.aged(
                        installation, weighted(coated, coated.weight + math.log(chance)), stretch, length, sd
                    )
                    bare = guesses.merged(bare, _learn(installation, belief, g, seen, looked))
            coated = guesses.aged(
                installation, weighted(coated, coated.weight + math.log(holds)), stretch, 0.0, 0.0
            )
            coated = _learn(installation, belief, coated, seen, looked)
        else:
            coated = guesses.ruled_out()
        store(rows, row, bare)
        store(rows, row + 1, coated)
    belief.exposure, belief.wear, belief.coated_for = exposure, wear, belief.coated_for + stretch.exposure
    _normalise(rows, installation, belief)


@inlined
def _stretch(belief: Belief, exposure: float, wear: float) -> Stretch:
    return Stretch(belief.exposure, max(exposure - belief.exposure, 0.0), max(wear - belief.wear, 0.0))


@rule
def _learn(installation: Installation, belief: Belief, g: Guess, seen: float, looked: bool) -> Guess:
    if not looked:
        return g
    if math.isnan(seen):
        return guesses.after_looking(installation, g, False, belief.limit)
    return guesses.after_reading(installation, g, seen, belief.limit)


@rule
def _still_holds(installation: Installation, belief: Belief, more: float) -> float:
    """The chance that a coating that held at the last update outlasts this much more exposure."""
    so_far = chances.outlasts(installation.coating, belief.coated_for)
    return chances.outlasts(installation.coating, belief.coated_for + more) / so_far if so_far > TINY else 0.0


@rule
def _giving_way(
    installation: Installation, belief: Belief, exposure: float, span: int
) -> tuple[float, float, float]:
    """The chance that the coating gives way in one span of this exposure, and the mean and sd of what is then left.

    The spans are finest at the two ends: the earliest holds the risk, and the latest explains a slight reading.
    """
    early, late = (
        installation.coating_begins - belief.coated_for,
        installation.coating_ends - belief.coated_for,
    )
    if early > exposure:
        return _UNFORESEEN, exposure * (span + 0.5) / _SPANS, exposure / (_SPANS * math.sqrt(12))
    early = max(early, 0.0)
    width = max(min(late, exposure) - early, 0.0)
    start, end = early + width * _eased(span / _SPANS), early + width * _eased((span + 1) / _SPANS)
    before = _still_holds(installation, belief, start) if span > 0 else 1.0
    after = _still_holds(installation, belief, end if span < _SPANS - 1 else exposure)
    return before - after, exposure - (start + end) / 2, (end - start) / math.sqrt(12)


@inlined
def _eased(share: float) -> float:
    return share * share * (3 - 2 * share)


@rule
def _normalise(rows: Floats, installation: Installation, belief: Belief) -> None:
    own, most, total = range(belief.first, belief.first + 2 * installation.slices.count), -math.inf, 0.0
    for row in own:
        most = max(most, rows[row, 0])
    for row in own:
        total += math.exp(rows[row, 0] - most)
    for row in own:
        rows[row, 0] = rows[row, 0] - most - math.log(total)


@rule
def repair(rows: Floats, installation: Installation, belief: Belief, exposure: float, wear: float) -> None:
    """Allow for a repair of a part at this planned exposure and wear."""
    model, kept = installation.planned_model, 1 - installation.removes
    update(rows, installation, belief, exposure, wear, math.nan, False)
    for row in range(belief.first, belief.first + 2 * installation.slices.count, 2):
        bare, coated = (
            guesses.repaired(model, load(rows, row), kept),
            guesses.repaired(model, load(rows, row + 1), kept),
        )
        if installation.recoats and installation.coating_ends > 0:
            bare, coated, belief.coated_for = guesses.ruled_out(), guesses.merged(bare, coated), 0.0
        store(rows, row, bare)
        store(rows, row + 1, coated)
    belief.exposure, belief.wear = exposure * kept ** (1 / model.exponent), wear * kept


@rule
def chance_failed(
    rows: Floats, installation: Installation, belief: Belief, exposure: float, wear: float
) -> float:
    """The chance that the part has failed by this planned exposure and wear."""
    stretch, first = _stretch(belief, exposure, wear), belief.first
    total = _failed_among(rows, installation, belief, first, 1.0, stretch, stretch.exposure, 0.0)
    if _may_be_coated(rows, installation, belief):
        holds = _still_holds(installation, belief, stretch.exposure)
        total += _failed_among(rows, installation, belief, first + 1, holds, stretch, 0.0, 0.0)
        for span in range(_SPANS):
            chance, length, sd = _giving_way(installation, belief, stretch.exposure, span)
            total += _failed_among(rows, installation, belief, first + 1, chance, stretch, length, sd)
    return total


@inlined
def _may_be_coated(rows: Floats, installation: Installation, belief: Belief) -> bool:
    heaviest = -math.inf
    for row in range(belief.first + 1, belief.first + 2 * installation.slices.count, 2):
        heaviest = max(heaviest, rows[row, 0])
    return math.exp(heaviest) > _NEGLIGIBLE * installation.risk


@rule
def _failed_among(
    rows: Floats,
    installation: Installation,
    belief: Belief,
    first: int,
    chance: float,
    stretch: Stretch,
    bare: float,
    bare_sd: float,
) -> float:
    """The part of the chance of failure that comes from one guess in each slice."""
    total, least = 0.0, math.log(_NEGLIGIBLE * installation.risk / max(chance, TINY))
    for row in range(first, first + 2 * installation.slices.count, 2):
        if rows[row, 0] > least:
            g = guesses.aged(installation, load(rows, row), stretch, bare, bare_sd)
            total += math.exp(g.weight) * guesses.chance_failed(installation.planned_model, g, belief.limit)
    return chance * total


@rule
def wear_to_limit(rows: Floats, installation: Installation, belief: Belief) -> float:
    """Roughly how much wear a bare part has left, as a place to start a search."""
    total = 0.0
    for row in range(belief.first, belief.first + 2 * installation.slices.count):
        if rows[row, 0] > _FORGOTTEN:
            g = load(rows, row)
            total += math.exp(g.weight) * max(belief.limit - g.level, belief.limit / 20) / g.pace
    return total
