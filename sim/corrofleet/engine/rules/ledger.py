"""What is counted: down time, money, and the log of events."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.state import (
    AWAITING_CREW,
    AWAITING_SPARE,
    CAUSES,
    CHANGED,
    DOWN_HOURS,
    DOWNTIME_COST,
    NONE,
    PRESENT_VALUE,
    SETUP_COST,
    SHORTFALL_HOURS,
    SHORTFALLS,
    UNDETECTED,
    UP,
    WORK,
    Record,
    Table,
    World,
)


@inlined
def note(w: World, now: float, event: int, s: int, p: int, detail: int, value: float) -> None:
    """Log an event on a watched asset. The count runs on past a full log, to show the size needed."""
    if len(w.log) > 0 and w.assets[w.assemblies[s].asset].watched:
        settings = w.settings[0]
        if settings.logged < len(w.log):
            entry = w.log[settings.logged]
            entry.time, entry.event, entry.assembly = now, event, s
            entry.part, entry.detail, entry.value = p, detail, value
        settings.logged += 1


@inlined
def charge(w: World, row: int, column: int, amount: float, now: float) -> None:
    if amount > 0:
        settings = w.settings[0]
        w.tally[row, column] += amount
        w.tally[row, PRESENT_VALUE] += amount * (
            math.exp(-settings.discount * now) if settings.discount else 1
        )
        year = min(max(math.ceil(now / settings.year_hours) - 1, 0), len(w.cost_series) - 1)
        w.cost_series[year] += amount


@rule
def spread_over(series: Table, width: float, start: float, end: float, rate: float) -> None:
    index = min(int(start / width), len(series) - 1)
    while index < len(series) - 1 and (index + 1) * width < end:
        series[index] += rate * ((index + 1) * width - start)
        index += 1
        start = index * width
    series[index] += rate * (end - start)


@inlined
def present_hours(settings: Record, start: float, end: float) -> float:
    """The hours between two times, discounted to the start of the run."""
    force = settings.discount
    return -math.exp(-force * start) * math.expm1(-force * (end - start)) / force if force else end - start


@inlined
def review(w: World, s: int, now: float) -> None:
    """Bring the logbooks up to date after an assembly's parts or work have changed."""
    assembly = w.assemblies[s]
    spare = w.installations[assembly.installation].spare_positions
    if assembly.working > 0:
        cause = WORK
    elif assembly.found > spare:
        cause = AWAITING_SPARE if assembly.short > spare else AWAITING_CREW
    else:
        cause = UNDETECTED if assembly.failed > spare else UP
    if cause != assembly.cause:
        change_cause(w, s, cause, now)


@rule
def change_cause(w: World, s: int, cause: int, now: float) -> None:
    assembly = w.assemblies[s]
    asset = w.assets[assembly.asset]
    _settle_asset(w, asset, now)
    if assembly.cause != UP:
        w.tally[assembly.installation, DOWN_HOURS + assembly.cause] += now - assembly.since
        w.tally[assembly.installation, DOWNTIME_COST] += asset.share - assembly.share
        w.tally[assembly.installation, PRESENT_VALUE] += asset.present_share - assembly.present_share
    asset.holding[assembly.cause] -= 1
    asset.holding[cause] += 1
    assembly.cause, assembly.since = cause, now
    assembly.share, assembly.present_share = asset.share, asset.present_share
    worst = CAUSES - 1
    while asset.holding[worst] == 0:
        worst -= 1
    if worst != asset.cause:
        if asset.cause > UNDETECTED >= worst:
            asset.returned = now
        elif worst > UNDETECTED >= asset.cause and now > asset.returned:
            asset.set_up = False
        if w.types[asset.type].required > 0 and (asset.cause == UP or worst == UP):
            _count_ready(w.tally, w.types[asset.type], 1 if worst == UP else -1, now)
        asset.cause = worst
        note(w, now, CHANGED, s, NONE, worst, math.nan)


@inlined
def _count_ready(tally: Table, type: Record, change: int, now: float) -> None:
    if type.up < type.required and now > type.since:
        tally[type.row, SHORTFALLS] += 1
        tally[type.row, SHORTFALL_HOURS] += now - type.since
    type.up += change
    type.since = now


@inlined
def set_up(w: World, asset: Record, now: float) -> None:
    """The set-up cost falls once for each spell out of service, however many jobs it holds."""
    type = w.types[asset.type]
    if type.setup_cost > 0:
        if asset.cause <= UNDETECTED:  # work that takes no time is a spell of no length
            asset.set_up, asset.returned = asset.set_up and now == asset.returned, now
        charge(w, type.row, SETUP_COST, 0.0 if asset.set_up else type.setup_cost, now)
        asset.set_up = True


@inlined
def _settle_asset(w: World, asset: Record, now: float) -> None:
    """Overlaps count once, and their cost is shared equally by the components that hold the asset down."""
    if asset.cause != UP and now > asset.since:
        settings, hours = w.settings[0], now - asset.since
        w.tally[w.types[asset.type].row, DOWN_HOURS + asset.cause] += hours
        spread_over(w.down_series, settings.bin_hours, asset.since, now, 1.0)
        if asset.downtime_cost > 0:
            each = asset.downtime_cost / (asset.assemblies - asset.holding[UP])
            asset.share += each * hours
            asset.present_share += each * present_hours(settings, asset.since, now)
            spread_over(w.cost_series, settings.year_hours, asset.since, now, asset.downtime_cost)
    asset.since = now


@rule
def close_assets(w: World) -> None:
    """Count the down time still running at the horizon."""
    logged = w.settings[0].logged
    for s in range(len(w.assemblies)):
        if w.assemblies[s].cause != UP:
            change_cause(w, s, UP, w.settings[0].horizon)
    w.settings[0].logged = logged
