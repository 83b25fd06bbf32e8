"""What is counted: down time, money, and the log of events."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.codes import (
    ALONE_HOURS,
    AWAITING_CREW,
    AWAITING_SPARE,
    CAUSE_CHANGED,
    DOWN_HOURS,
    DOWNTIME_COST,
    KNOWN_DOWN_HOURS,
    NONE,
    PRESENT_VALUE,
    SETUP_COST,
    SHORTFALL_HOURS,
    SHORTFALLS,
    UNDETECTED,
    UP,
    USAGE_LOST,
    WORK,
    YEAR_CASH,
    YEAR_DOWN_HOURS,
    YEAR_DOWNTIME_COST,
    Cause,
    JobKind,
    LogEvent,
)
from corrofleet.engine.records import Floats
from corrofleet.engine.rules.clock import value_at
from corrofleet.engine.rules.worth import present_hours, worth
from corrofleet.engine.state import Asset, AssetType, Hold, World


@inlined
def log_event(
    world: World, now: float, event: LogEvent, assembly_id: int, part_id: int, job: JobKind, value: float
) -> None:
    if len(world.log) > 0:
        _log(world, now, event, world.assemblies[assembly_id].hold.asset, assembly_id, part_id, job, value)


@inlined
def log_check(world: World, now: float, event: LogEvent, check_id: int) -> None:
    if len(world.log) > 0:
        _log(world, now, event, world.checks[check_id].hold.asset, NONE, NONE, check_id, math.nan)


@rule
def _log(
    world: World,
    now: float,
    event: LogEvent,
    asset_id: int,
    assembly_id: int,
    part_id: int,
    detail: int,
    value: float,
) -> None:
    """Log an event on a traced asset. Events are still counted once the log is full, to show the size needed."""
    if world.assets[asset_id].traced:
        settings = world.settings[0]
        if settings.logged < len(world.log):
            entry = world.log[settings.logged]
            entry.time, entry.event, entry.asset, entry.assembly = now, event, asset_id, assembly_id
            entry.part, entry.detail, entry.value = part_id, detail, value
        settings.logged += 1


@inlined
def year_at(world: World, year: int, time: float) -> int:
    """Counting on from a year that is no later. What happens just as a year ends belongs to that year."""
    while time > world.year_ends[year]:
        year += 1
    return year


@inlined
def count_in_year(world: World, asset: Asset, series: int, amount: float, now: float) -> None:
    asset.year = year_at(world, asset.year, now)
    world.years[series, asset.year] += amount


@rule
def spread_over_years(world: World, series: int, year: int, start: float, end: float, rate: float) -> None:
    """`year` is the one that `end` lies in."""
    while year > 0 and start < world.year_ends[year - 1]:
        world.years[series, year] += rate * (end - world.year_ends[year - 1])
        year, end = year - 1, world.year_ends[year - 1]
    world.years[series, year] += rate * (end - start)


@inlined
def charge(world: World, asset: Asset, row: int, column: int, amount: float, now: float) -> None:
    if amount > 0:
        world.tally[row, column] += amount
        world.tally[row, PRESENT_VALUE] += amount * worth(world.settings[0], now)
        count_in_year(world, asset, YEAR_CASH, amount, now)


@rule
def _spread_over(series: Floats, width: float, start: float, end: float, rate: float) -> None:
    """Add a rate between two times to a series of periods, each `width` hours long."""
    index = min(int(start / width), len(series) - 1)
    while index < len(series) - 1 and (index + 1) * width < end:
        series[index] += rate * ((index + 1) * width - start)
        index += 1
        start = index * width
    series[index] += rate * (end - start)


@inlined
def update_cause(world: World, assembly_id: int, now: float) -> None:
    """Work out whether and why an assembly holds its asset down, after its parts or work have changed."""
    assembly = world.assemblies[assembly_id]
    redundancy = world.installations[assembly.installation].redundancy
    if assembly.working > 0:
        cause = WORK
    elif assembly.failed <= redundancy:
        cause = UP
    elif assembly.mending > 0:
        cause = WORK
    elif assembly.awaiting_spare > 0:
        cause = AWAITING_SPARE
    else:
        cause = AWAITING_CREW if assembly.found > 0 else UNDETECTED
    # One part may wait for a spare while a second has failed unseen. The asset is then down, but believed up.
    known_down = assembly.working > 0 or assembly.found > redundancy
    set_hold(world, assembly.hold, cause, known_down, now)


@inlined
def set_hold(world: World, hold: Hold, cause: Cause, known_down: bool, now: float) -> None:
    if cause != hold.cause or known_down != hold.known_down:
        _change_hold(world, hold, cause, known_down, now)


@rule
def _change_hold(world: World, hold: Hold, cause: Cause, known_down: bool, now: float) -> None:
    asset = world.assets[hold.asset]
    _count_asset_down_time(world, asset, now)
    _count_hold_down_time(world.tally, hold, asset, now)
    if known_down != hold.known_down:
        _change_known_down(world, hold.asset, 1 if known_down else -1, now)
    asset.by_cause[hold.cause] -= 1
    asset.by_cause[cause] += 1
    hold.cause, hold.known_down = cause, known_down
    gravest = max(cause, asset.cause)
    while asset.by_cause[gravest] == 0:
        gravest -= 1  # type: ignore[assignment]
    if gravest != asset.cause:
        if world.types[asset.type].required > 0 and (asset.cause == UP or gravest == UP):
            _count_ready(world.tally, world.types[asset.type], 1 if gravest == UP else -1, now)
        asset.cause = gravest
        if len(world.log) > 0:
            _log(world, now, CAUSE_CHANGED, hold.asset, NONE, NONE, gravest, math.nan)


@inlined
def _change_known_down(world: World, asset_id: int, change: int, now: float) -> None:
    """A new spell out of service begins only if the asset was back in service for some time since the last."""
    asset = world.assets[asset_id]
    if asset.known_down == 0:
        asset.setup_paid, asset.withdrawn = asset.setup_paid and now == asset.returned, now
    asset.known_down += change
    if asset.known_down == 0:
        asset.returned = now
        for index in range(asset.first_meter, asset.last_meter):
            meter = world.meters[index]
            before = value_at(world.segments, meter.clock, asset.withdrawn)
            world.tally[meter.row, USAGE_LOST] += value_at(world.segments, meter.clock, now) - before
    if asset.follows_usage:
        world.settings[0].touched = asset_id


@inlined
def _count_hold_down_time(tally: Floats, hold: Hold, asset: Asset, now: float) -> None:
    if hold.cause != UP:
        row, hours = hold.row, now - hold.since
        tally[row, DOWN_HOURS + hold.cause] += hours
        tally[row, KNOWN_DOWN_HOURS] += hours if hold.known_down else 0.0
        tally[row, DOWNTIME_COST] += asset.cost_each - hold.cost_each
        tally[row, PRESENT_VALUE] += asset.present_cost_each - hold.present_cost_each
        tally[row, ALONE_HOURS] += asset.alone - hold.alone if hold.cause == WORK else 0.0
    hold.since, hold.alone = now, asset.alone
    hold.cost_each, hold.present_cost_each = asset.cost_each, asset.present_cost_each


@inlined
def _count_ready(tally: Floats, type: AssetType, change: int, now: float) -> None:
    """Count any shortfall of ready assets since the last change, then make this one."""
    if type.up < type.required and now > type.since:
        tally[type.row, SHORTFALLS] += 1
        tally[type.row, SHORTFALL_HOURS] += now - type.since
    type.up += change
    type.since = now


@inlined
def charge_setup(world: World, asset: Asset, now: float) -> float:
    """The set-up cost falls once for each spell out of service, however many jobs it holds. Gives what was paid."""
    type, paid = world.types[asset.type], 0.0
    if type.setup_cost > 0:
        if asset.known_down == 0:  # work that takes no time is a spell that begins and ends now
            asset.setup_paid, asset.returned = asset.setup_paid and now == asset.returned, now
        paid, asset.setup_paid = 0.0 if asset.setup_paid else type.setup_cost, True
        charge(world, asset, type.row, SETUP_COST, paid, now)
    return paid


@inlined
def _count_asset_down_time(world: World, asset: Asset, now: float) -> None:
    """Overlaps count once, and their cost is shared equally by the components and checks that hold the asset down."""
    if asset.cause != UP and now > asset.since:
        settings, hours = world.settings[0], now - asset.since
        world.tally[world.types[asset.type].row, DOWN_HOURS + asset.cause] += hours
        world.tally[world.types[asset.type].row, KNOWN_DOWN_HOURS] += hours if asset.known_down else 0.0
        _spread_over(world.down_series, settings.bin_hours, asset.since, now, 1.0)
        asset.year = year_at(world, asset.year, now)
        spread_over_years(world, YEAR_DOWN_HOURS, asset.year, asset.since, now, 1.0)
        asset.alone += hours if asset.by_cause[WORK] == 1 else 0.0
        if asset.downtime_cost > 0:
            each = asset.downtime_cost / (asset.holders - asset.by_cause[UP])
            asset.cost_each += each * hours
            asset.present_cost_each += each * present_hours(settings, asset.since, now)
            spread_over_years(world, YEAR_DOWNTIME_COST, asset.year, asset.since, now, asset.downtime_cost)
    asset.since = now


@rule
def close_assets(world: World) -> None:
    """Count the down time still running at the horizon. The changes that this makes are kept out of the log."""
    logged = world.settings[0].logged
    for assembly_id in range(len(world.assemblies)):
        set_hold(world, world.assemblies[assembly_id].hold, UP, False, world.settings[0].horizon)
    for check_id in range(len(world.checks)):
        set_hold(world, world.checks[check_id].hold, UP, False, world.settings[0].horizon)
    world.settings[0].logged = logged
