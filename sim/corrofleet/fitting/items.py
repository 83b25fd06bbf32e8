"""Which readings are of one and the same item."""

import numpy as np
import pandas as pd

from corrofleet.errors import InputError
from corrofleet.fitting import effects
from corrofleet.fitting.options import Options
from corrofleet.tables import roles, unused
from corrofleet.tables.contents import HEADING, describe_rows
from corrofleet.tables.conversion import CLOCKS, LEVELS, unit_column
from corrofleet.tables.headings import plain
from corrofleet.tables.table import Table
from corrofleet.tables.wide import Layout


def take_named(table: Table, options: Options) -> list[str]:
    """The columns that --item names."""
    names = (
        [] if not options.item else [options.item] if table.match(options.item) else options.item.split(",")
    )
    found = [table.use(table.named(name), "item") for name in names]
    if found:
        table.chosen["item"] = found[0]
    return found


def take_items(table: Table, layout: Layout) -> list[str]:
    """The columns that name the items: an asset, a component and a position, or an item, or some of each."""
    found: dict[str, str] = {}
    for role in ("asset", "component", "position", "item"):
        column = table.find(role, loosely=False)
        hinted = [] if column else table.hinted(role)
        for each in [column] if column else hinted:
            is_unit = (
                role == "item"
                and roles.suggests(each, "unit")
                and unit_column(table, LEVELS + CLOCKS) == each
            )
            if not is_unit and (role in table.chosen or _tells_apart(table, each, list(found), role)):
                found[table.use(each, role)] = role
    kinds = [column for column, role in found.items() if role == "component" and table.varies(column)]
    if kinds and (
        (len(found) > 1 and "asset" in found.values())
        or (roles.rank(kinds[0], "item") is None and len(found) > 1)
    ):
        raise table.fault(
            f"holds several components; choose one with {unused.one_value(table, kinds[0])}", kinds[0]
        )
    if not found and layout == "times across":
        spare = [
            column
            for column in table.free
            if unused.is_unknown(column) and not unused.is_stress(table, column)
        ]
        return [table.use(column, "item") for column in spare[:1]]
    return list(found)


def _tells_apart(table: Table, column: str, others: list[str], role: str) -> bool:
    """Whether a column helps to name items: it must split the items named so far, and not simply number the rows."""
    if not others:
        return True
    if role == "item" and not table.frame[column].duplicated().any():
        return False
    own, rest = table.peek(column), [table.peek(other) for other in others]
    return (roles.rank(column, role) is not None and role != "item") or pd.Series(own).groupby(
        rest
    ).nunique().max() > 1


def guess_items(table: Table, clock: str, destructive: bool) -> list[str]:
    """Where times repeat, the one column left over must name the items."""
    rest = [column for column in table.free if unused.is_unknown(column) or len(table.free) == 1]
    if len(rest) != 1 or destructive or table.melted or not table.frame[clock].duplicated().any():
        return []
    if (effects.names_an_effect(table, rest[0]) and unused.is_stress(table, rest[0])) or not table.varies(
        rest[0]
    ):
        return []
    table.notes.append(f"Took the column {rest[0]} as naming the items. To choose another, use --item.")
    return [table.use(rest[0], "item")]


def names_of(table: Table, naming: list[str], layout: Layout) -> pd.DataFrame:
    """Each row's item: `name` to show, and `key` to compare by."""
    for column in naming:
        is_blank = table.texts(column) == ""
        if table.uses[column]["role"] != "position" or not is_blank.all():
            table.refuse(is_blank, column, "should name the item")
    parts = [pd.Series(table.texts(column), dtype=object) for column in naming]
    if layout.startswith("items across"):
        parts.append(pd.Series(table.frame[HEADING].to_numpy(object)))
    elif layout == "times across" and not naming:
        parts.append(pd.Series([f"row {row}" for row in table.rows], dtype=object))
    names = parts[0] if parts else pd.Series("", range(len(table.frame)), dtype=object)
    for part in parts[1:]:
        names = names + " " + part
    codes, distinct = pd.factorize(names)
    return pd.DataFrame(
        {
            "name": names,
            "key": pd.Series(np.array([plain(name) for name in distinct], object)[codes], dtype=object),
        }
    )


def split(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """One name at two stresses, or at two bases at once, is two items. So is a part before and after replacement."""
    if frame.stress.groupby(frame.key).nunique().max() > 1:
        frame = _renamed(frame, " at " + frame.stress.map("{:g}".format))
    spans = frame.groupby(["key", "group"]).time.agg(["min", "max"]).sort_values("min")
    if (spans["min"] <= spans.groupby("key")["max"].shift()).any():
        frame = _renamed(frame, " at " + frame.group)
    elif spans.index.get_level_values("key").duplicated().any():
        table.note(
            "some items moved between bases; the time between two readings is put down to the base of the later."
        )
    if not frame.renewed.any() and frame.born.groupby(frame.key).nunique(dropna=False).max() < 2:
        return frame
    # A level on the row of a replacement belongs to the part that came out.
    order = frame.sort_values(["time", "renewed"])
    by_item = order.key
    fitted = order.time.where(order.renewed).groupby(by_item).shift().groupby(by_item).ffill()
    born = pd.concat([fitted, order.born], axis=1).max(axis=1).where(order.born.notna())
    lives = (order.renewed.groupby(by_item).cumsum() - order.renewed) + order.born.fillna(-np.inf).groupby(
        by_item
    ).rank("dense")
    return _renamed(frame.assign(born=born), ", life " + lives.astype(int).astype(str))


def without_ages_of_successors(table: Table, frame: pd.DataFrame, naming: list[str]) -> pd.DataFrame:
    """A part that took another's place is not as old as the asset whose date in service they share."""
    places = [table.peek(column) for column in naming if table.uses[column]["role"] != "item"]
    if len(places) in (0, len(naming)):
        return frame
    own = frame.assign(place=frame.groupby(places).ngroup()).groupby(["place", "born", "key"]).time
    spans = own.agg(["min", "max"])
    later = spans[spans["min"] > spans.groupby(["place", "born"])["max"].transform("min")]
    if not (follows := frame.key.isin(later.index.get_level_values("key"))).any():
        return frame
    table.note(
        f"{frame.name[follows].iloc[0]} was first read after another part in its place was last read, so it may be "
        "younger than its asset. To count from new, add a column of the dates when the parts were fitted."
    )
    return frame.assign(born=frame.born.mask(follows))


def split_at_restarts(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Where the dates show an item's age or usage going back to little, the ages are each part's own."""
    column = next(
        (column for column in table.free if roles.suggests(column, "date") and table.holds_dates(column)),
        None,
    )
    if column is None:
        return frame
    try:
        order = frame.assign(date=table.dates(column)).dropna(subset="date")
    except InputError:  # the column need not be readable, since it was not asked for
        return frame
    order = order.assign(later=-order.time).sort_values(["date", "later"], kind="stable")
    before = order.groupby("key")[["time", "renewed", "date"]].shift()
    is_new = before.renewed.eq(True) | order.renewed
    restarts = ((order.time < before.time / 2) & ((order.date > before.date) | is_new)) | (
        (order.time <= before.time) & before.renewed.eq(True) & (order.date > before.date)
    )
    if not restarts.any() or len(order) < len(frame):
        return frame
    table.use(column, "date", note="shows where the ages start again")
    table.note(
        f"{describe_rows(sorted(order.row[restarts]))}: the age starts again, so a new part is taken to begin."
    )
    return _renamed(frame, ", part " + (restarts.groupby(order.key).cumsum() + 1).astype(str))


def _renamed(frame: pd.DataFrame, ending: pd.Series) -> pd.DataFrame:
    ending = ending.astype(object)
    return frame.assign(name=frame.name + ending, key=frame.key + ending)
