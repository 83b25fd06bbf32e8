"""Readings against time, from a long or a wide table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from corrofleet.errors import quote
from corrofleet.fitting import columns, effects, items
from corrofleet.fitting.births import births
from corrofleet.fitting.columns import Clock, time_label
from corrofleet.fitting.doubts import settle_readings
from corrofleet.fitting.effects import Effects
from corrofleet.fitting.options import Options
from corrofleet.fitting.register import Register, read_register
from corrofleet.fitting.setbacks import setbacks, without_setbacks
from corrofleet.models.lives import Array
from corrofleet.tables import events, levels, times, unused, walls
from corrofleet.tables.contents import BLANK, CELL, describe_rows
from corrofleet.tables.headings import parse
from corrofleet.tables.measures import unit_name
from corrofleet.tables.table import ColumnUse, Table
from corrofleet.tables.wide import Layout, lengthen

ROLES = ("date", "item", "asset", "component", "position", "event", "installed", *levels.ROLES)


@dataclass(frozen=True)
class Readings:
    """`frame` has item (a number), time, level, row, stress, group, nominal and minimum, in order of item and time.

    A level is the reading itself, unless nominal thicknesses differ. It is then what has been lost.
    """

    table: Table
    frame: pd.DataFrame
    items: list[str]
    clock: Clock
    axes: tuple[str, str]
    unit: str
    sense: str | None
    limit: float | None  # the reading at which a part has failed
    start: float | None  # the level of a new part, if the user or the table gives it
    start_is_sure: bool
    nominal: float | None
    ageless: bool  # time is counted from each item's first reading
    destructive: bool
    unnamed: bool  # no column says which readings are of one item
    effects: Effects
    other_tables: list[ColumnUse]


def read_readings(table: Table, options: Options) -> Readings:
    if value := table.chosen.pop("value", None):
        table.chosen["level"] = value
    levels.name_level(table)
    named = items.take_named(table, options)
    layout = lengthen(table, options.wide)
    if options.destructive or "count" in table.chosen:
        columns.repeat_rows(table)
    clock_column = table.require("time", times.find_clock(table))
    action = events.take_events(table)
    naming = named or items.take_items(table, layout)
    register = read_register(table, options)
    found = _levels(table, options, naming, clock_column, layout)
    naming = naming or items.guess_items(table, clock_column, options.destructive)
    stress, law = effects.read_stress(
        table, options, unaged=table.peek_numbers(clock_column) == 0 if "stress" in table.chosen else False
    )
    names = items.names_of(table, naming, layout)
    frame, unit = _converted(table, found, options)
    frame = walls.fill_by_part(frame, names.key.to_numpy())
    frame = pd.concat([frame, names], axis=1).assign(row=table.rows, stress=stress, undamaged=found.undamaged)
    frame["group"] = (
        register.groups if register and register.groups is not None else effects.read_groups(table)
    )
    frame["time"], frame["born"], clock = _times(table, clock_column, options, register, frame.key.to_numpy())
    done = _events(table, action, frame, layout)
    frame["renewed"], frame["repaired"] = done == events.REPLACED, done == events.REPAIRED
    frame["failed"] = done == events.FAILED
    unnamed = not naming and layout == "long"
    if _is_dated(table, clock_column, options):
        frame = items.without_ages_of_successors(table, frame, naming)
    elif naming and not options.destructive:
        frame = items.split_at_restarts(table, frame)
    twice = frame[~frame.renewed & ~frame.repaired].duplicated(["key", "stress", "group", "time"]).any()
    destructive = options.destructive or bool(unnamed and law and twice)
    if destructive and not options.destructive:
        table.note(
            "no column names the items, and some times come twice, so each reading is taken as its own sample."
        )
    if not destructive:
        frame = items.split(table, frame)
    spent = np.zeros(len(frame), bool) if destructive and unnamed else _after_repairs(table, frame)
    frame = frame.assign(reading=frame.reading.mask(spent), undamaged=frame.undamaged & ~spent)
    limit = options.level("limit", unit)
    if (
        limit is not None
        and not isinstance(options.limit, str)
        and levels.are_shares(table, found, frame.reading, limit)
    ):
        limit *= 100
    frame, start, nominal = _from_new(table, frame, found, options, unit)
    settle_readings(table, frame, found, naming, destructive, options.level("limit", unit))
    walls.require_steady(table, frame, frame.key)
    _note_overruled(table, found, options)
    if not destructive:
        is_guessed = nominal is not None and options.nominal is None and "nominal" not in found.beside
        frame = without_setbacks(table, frame, None if is_guessed else start or 0.0)
    kept = frame.level.notna().to_numpy()
    levels.skip_blanks(table, found, ~kept & ~spent & ~(frame.renewed | frame.repaired).to_numpy())
    frame, ageless = _aged(table, frame[kept], destructive)
    found_effects = effects.effects_of(
        table, options, law, frame.stress.to_numpy(), _rough_paces(frame, start)
    )
    frame, item_names = _in_order(table, frame, found_effects, destructive)
    label = "Lost" if nominal is not None and not start else _label(found.column)
    label += ", as if new when first read" * ageless
    return Readings(
        table,
        frame,
        item_names,
        clock,
        (time_label(clock), f"{label} ({unit})" if unit else label),
        unit,
        found.sense,
        limit,
        start,
        options.start_level is not None,
        nominal,
        ageless,
        destructive,
        unnamed,
        found_effects,
        register.columns if register else [],
    )


def _levels(table: Table, options: Options, naming: list[str], clock: str, layout: Layout) -> levels.Levels:
    """Of two unknown columns of numbers, the one that repeats itself names the items."""
    numbers = [column for column in table.free if table.holds_numbers(column) and unused.is_unknown(column)]
    is_unclear = not naming and layout == "long" and len(numbers) == 2 and not levels.find_level(table)
    if is_unclear and table.frame[clock].duplicated().any() and not options.destructive:
        table.chosen["level"] = max(numbers, key=lambda column: table.frame[column].nunique())
    return levels.take_levels(table, options.nominal is not None, takes_limit=options.limit is None)


def _converted(table: Table, found: levels.Levels, options: Options) -> tuple[pd.DataFrame, str]:
    """Shares of a wall become lengths if --nominal is one."""
    unit, nominal = unit_name(options.unit or ""), None
    if options.nominal is not None and (found.units == "%").all():
        unit = unit or options.unit_of("nominal")
        nominal = options.level("nominal", unit) if unit else None
    if options.nominal is not None and found.sense == "loss":
        table.note(
            f"column {found.column} is what is lost, so --limit is the most that may be lost, and not a thickness."
        )
    return levels.convert(table, found, np.ones(len(found.readings), bool), unit, nominal)


def _note_overruled(table: Table, found: levels.Levels, options: Options) -> None:
    """A position's own figures come before an option, which only fills their gaps."""
    for role, option in (("nominal", "nominal"), ("minimum", "limit"), ("limit", "limit")):
        if role in found.beside and getattr(options, option) is not None:
            column = found.beside[role][0]
            table.note(
                f"--{option} is not used where column {column} has a value. To use it for every item, add "
                f"{table.advice.ignore(column)}."
            )


def _label(column: str) -> str:
    return "Level" if column == CELL else parse(column).words.capitalize() if parse(column).unit else column


def _is_dated(table: Table, column: str, options: Options) -> bool:
    return times.is_dated(table, column, options.time_unit and unit_name(options.time_unit))


def _times(
    table: Table, column: str, options: Options, register: Register | None, keys: Array
) -> tuple[Array, Array, Clock]:
    """Each row's time, and the time at which its item was new: NaN where that is not known."""
    if not _is_dated(table, column, options):
        ages, clock = columns.ages_of(table, column, options)
        table.refuse(np.isnan(ages), column, "is not a number, and one is needed")
        table.refuse(ages < 0, column, "is a negative time")
        return ages, np.zeros(len(ages)), clock
    read = times.read_dates(table, column)
    table.refuse(np.isnat(read.values), column, "is not a date, and one is needed")
    born = births(table, read.values, keys, register)
    if read.by_year:
        born = np.where(
            born.astype("datetime64[Y]") == read.values.astype("datetime64[Y]"), read.values, born
        )
    table.refuse(read.values < born, column, "is before its item was new")
    (now, clock), (then, _) = (
        columns.spans_of(dates - read.values.min(), read.by_year, options) for dates in (read.values, born)
    )
    return now, then, clock


def _events(table: Table, column: str | None, frame: pd.DataFrame, layout: Layout) -> Array:
    """Each row's event. An unknown word is allowed, so long as the level does not drop after it."""
    found = events.read_events(table, column)
    if (column := column or events.repairs_column(table)) is None:
        return found
    ordered = frame.sort_values("time", kind="stable").assign(renewed=False, repaired=False)
    back = setbacks(ordered, "reading")
    jumps = (back | back.groupby(ordered.key).shift(-1, fill_value=False)).sort_index().to_numpy()
    words, unknown = table.keys(column), pd.isna(found)
    doubtful = unknown & (jumps | events.speaks_of_replacing(words) | frame.reading.isna().to_numpy())
    table.refuse(doubtful, column, lambda word: events.unknown_event(table, word))
    if unknown.any():
        table.note(
            f"{', '.join(map(quote, sorted(set(words[unknown]))[:6]))} in column {column} is taken to "
            "leave the part as it was."
        )
    message = "has no date, since each date has a column; give the table one row for each reading"
    changed = (found == events.REPLACED) | (found == events.REPAIRED)
    table.refuse(changed & (layout == "times across"), column, message)
    return found


def _after_repairs(table: Table, frame: pd.DataFrame) -> Array:
    """The rows that are no longer on their item's path from new. On the day, the repair's own level comes first."""
    if not frame.repaired.any():
        return np.zeros(len(frame), bool)
    repaired = frame.time.where(frame.repaired).groupby(frame.key).transform("min")
    that_day, has_level = frame.time == repaired, frame.reading.notna() | frame.undamaged
    has_own = (that_day & frame.repaired & has_level).groupby(frame.key).transform("any")
    spent = (frame.time > repaired) | (that_day & has_own & ~frame.repaired)
    if (spent & has_level).any():
        table.note(
            f"left out {describe_rows(list(frame.row[spent & has_level]))}: after a repair, a part is no longer on "
            "its path from new."
        )
    return spent.to_numpy()


def _from_new(
    table: Table, frame: pd.DataFrame, found: levels.Levels, options: Options, unit: str
) -> tuple[pd.DataFrame, float | None, float | None]:
    """The frame with its levels; the level of a new part, if that is known; and the commonest nominal."""
    given, start = options.level("nominal", unit), options.level("start_level", unit)
    frame = frame.assign(nominal=frame.nominal.fillna(np.nan if given is None else given))
    is_left = found.sense != "loss" and (frame.nominal.notna().any() or found.sense == "thickness")
    if is_left and frame.nominal.isna().all() and start is None:
        frame = _first_readings_as_nominal(table, frame)
    if not is_left or frame.nominal.isna().all():
        new = frame.reading[frame.time == frame.born].mean() if is_left else 0.0
        level = frame.reading.mask(frame.undamaged, new if start is None else start)
        return frame.assign(level=level), start, None
    table.refuse(
        frame.nominal.isna().to_numpy() & frame.reading.notna().to_numpy(),
        found.column,
        "has no nominal thickness; fill it in, or set --nominal",
    )
    table.refuse(
        ((frame.reading < 0) | (frame.reading > 2 * frame.nominal)).to_numpy()
        & (frame.nominal > 0).to_numpy(),
        found.column,
        lambda word: (
            f"cannot be the thickness of this wall; if it stands for none, set {table.advice.word(word, BLANK)}"
        ),
    )
    table.use(found.column, "level", note="what is left: level = nominal − reading")
    nominal, left = float(frame.nominal.mode().iloc[0]), frame.reading.mask(frame.undamaged, frame.nominal)
    if frame.nominal.nunique() == 1:
        return frame.assign(level=left), nominal, nominal
    return frame.assign(level=frame.nominal - left), 0.0, nominal


def _first_readings_as_nominal(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Walls of plainly different thicknesses cannot share one start. One that was read late had worn by then."""
    by_item = frame.dropna(subset="reading").sort_values("time", kind="stable").groupby("key")
    first, last = (getattr(by_item[["reading", "time", "born"]], end)() for end in ("first", "last"))
    falls, spans = first.reading - last.reading, last.time - first.time
    if not falls.mean() > 0:
        return frame
    rates = (falls / spans.where(spans > 0)).clip(lower=0).fillna(falls.sum() / max(spans.sum(), 1e-300))
    worn = rates * (first.time - first.born).fillna(0)
    # Each way of looking at them must show a difference, since a rate from a few readings is rough.
    starts, least = first.reading + worn, max(2 * falls.mean(), 0.15 * first.reading.max(), worn.mean())
    if not min(np.ptp(first.reading), np.ptp(starts)) > least:
        return frame
    table.note(
        "the items differ in thickness and no column gives the nominal, so each one's first reading"
        + ", taken back to when it was new," * bool(worn.any())
        + " stands for it. If they were alike when new, the lives are wrong; set --nominal."
    )
    return frame.assign(nominal=frame.key.map(starts))


def _aged(table: Table, frame: pd.DataFrame, destructive: bool) -> tuple[pd.DataFrame, bool]:
    """Time from when each item was new or, if any lacks that date, from each one's first reading."""
    if frame.empty:
        raise table.fault("holds no readings")
    if frame.born.notna().all():
        return frame.assign(time=frame.time - frame.born), False
    if destructive:
        table.notes.append("Time is counted from the first date, which is taken as the start of the test.")
        return frame, False
    table.notes.append(
        "Time is counted from each item's first reading, since dates do not say when it was new."
    )
    if (once := ~frame.key.duplicated(keep=False)).any() and not once.all():
        table.note(
            f"{describe_rows(list(frame.row[once]))}: the only reading of its item, so it shows no change "
            "and counts for nothing."
        )
    return frame.assign(time=frame.time - frame.time.groupby(frame.key).transform("min")), True


def _rough_paces(frame: pd.DataFrame, start: float | None) -> pd.Series:
    if not (frame.group != "").any():
        return pd.Series(dtype=float)
    ordered = frame.sort_values("time", kind="stable")
    steps = ordered.groupby("key")[["time", "level"]].diff()
    if steps.time.isna().mean() > 0.5 or (steps.time == 0).any():
        steps = pd.DataFrame({"time": ordered.time, "level": ordered.level - (start or 0.0)})
    sums = steps.groupby(ordered.group).sum()
    return (sums.level / sums.time).abs().round(12)


def _in_order(
    table: Table, frame: pd.DataFrame, found: Effects, destructive: bool
) -> tuple[pd.DataFrame, list[str]]:
    codes = pd.factorize(frame.key, sort=True)[0]
    names = list(frame.name.groupby(codes).first())
    groups = frame.group.map({name: place for place, name in enumerate(found.groups or [""])})
    frame = frame.assign(item=codes, group=groups.astype(int))
    frame = frame.iloc[
        np.lexsort((*[frame.level, frame.stress] * destructive, frame.time, frame.item))
    ].reset_index(drop=True)
    twice = np.flatnonzero((np.diff(frame.item) == 0) & (np.diff(frame.time) == 0))
    if len(twice) and not destructive:
        item, (one, other) = names[frame.item[twice[0]]], sorted(frame.row[twice[0] : twice[0] + 2])
        mend = f" of {quote(item)}; keep one" if item else "; name the items with --item"
        raise table.error(
            other, None, f"a second reading at the same time as row {one}{mend}, or use --destructive"
        )
    return frame[["item", "time", "level", "row", "stress", "group", "nominal", "minimum", "limit"]], names
