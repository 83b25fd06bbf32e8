"""What a policy decides. These functions are handed the logbook, never the part, so they cannot see the truth."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.rules.clock import set_back, time_of_wear, wear_at
from corrofleet.engine.state import (
    GAMMA,
    NO_JOB,
    PREVENTIVE,
    REPAIR,
    RISK_AGES,
    RISK_GAPS,
    RISK_WIDEST,
    Record,
    Table,
)


@inlined
def open_book(book: Record, now: float) -> None:
    book.installed = book.start.time = now
    book.start.exposure = book.start.load = 0.0
    book.reading = book.read_at = math.nan


@inlined
def verdict(slot: Record, book: Record) -> int:
    if book.reading >= slot.replace_at * book.limit:
        return PREVENTIVE
    return REPAIR if book.reading >= slot.repair_at * book.limit else NO_JOB


@inlined
def worth_taking(slot: Record, book: Record, now: float) -> bool:
    """Whether to replace a part because its asset is down anyway."""
    return book.reading >= slot.opportunity_at * book.limit or now - book.installed >= slot.opportunity_after


@rule
def safe_until(segments: Table, risks: Table, slot: Record, book: Record, now: float, kept: float) -> float:
    """When the chance of failing from now reaches the policy's risk. Work on order will keep `kept` of the wear."""
    model, clock = slot.planned_model, slot.planned_clock
    wear = wear_at(segments, clock, model, book.start, now)
    level = _believed_level(segments, slot, book, wear) * kept if kept > 0 else math.nan
    if model.kind != GAMMA and model.noise == 0 and level > 0:
        # A steady path is known from one reading; stop short of its end by the share `risk` of the way.
        extra = (1 - slot.risk) * wear * kept * max(book.limit / level - 1, 0.0)
    else:
        steady = model.kind != GAMMA and model.noise == 0
        extra = _safe_wear(risks[book.risk_table], wear * kept, math.nan if steady else book.limit - level)
    if kept == 1:
        return time_of_wear(segments, clock, model, book.start, wear + extra)
    return _after_work(segments, slot, book, now, kept, extra)


@inlined
def _after_work(segments: Table, slot: Record, book: Record, now: float, kept: float, extra: float) -> float:
    start = book.start
    before = (start.time, start.exposure, start.load)
    wear = set_back(segments, slot.planned_clock, slot.planned_model, start, now, kept)
    time = time_of_wear(segments, slot.planned_clock, slot.planned_model, start, wear + extra)
    start.time, start.exposure, start.load = before
    return time


@inlined
def _believed_level(segments: Table, slot: Record, book: Record, wear: float) -> float:
    """The last reading, carried forward at the usual pace if later visits saw nothing."""
    if math.isnan(book.reading):
        return math.nan
    model = slot.planned_model
    pace = model.amplitude * (model.shape if model.kind == GAMMA else 1.0)
    return book.reading + pace * (
        wear - wear_at(segments, slot.planned_clock, model, book.start, book.read_at)
    )


@inlined
def _safe_wear(table: Record, wear: float, to_limit: float) -> float:
    """The table holds square roots, which are nearly straight in the gap."""
    roots, age = table.roots, min(math.sqrt(wear / table.wear), 1.0) * (RISK_AGES - 1)
    row = min(int(age), RISK_AGES - 2)
    down = age - row
    if math.isnan(to_limit):
        return ((1 - down) * roots[row, RISK_GAPS] + down * roots[row + 1, RISK_GAPS]) ** 2
    gap = min(max(to_limit / table.limit, 0.0) / RISK_WIDEST, 1.0) * (RISK_GAPS - 1)
    column = min(int(gap), RISK_GAPS - 2)
    left = (1 - down) * roots[row, column] + down * roots[row + 1, column]
    right = (1 - down) * roots[row, column + 1] + down * roots[row + 1, column + 1]
    return (left + (gap - column) * (right - left)) ** 2
