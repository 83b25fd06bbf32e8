"""What stands in a table but is not data: totals, means, footers, comments and headings printed again."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.tables import cells, dates, roles
from corrofleet.tables.contents import describe_rows
from corrofleet.tables.headings import parse
from corrofleet.tables.table import Table

_SURE = (
    r"(?:grand |sub ?)?totals?|sum|summe|gesamt|mean|average|avg|ave|median|(?:alarm|alert|action) level|"
    r"worst case|[ul]cl|mittelwert|moyenne|mtbf|mttf|平均寿命|合计|总计|小计|总和|平均值?|均值"
)
# These may also be the name of a part or a person.
_LIKELY = (
    r"max|maximum|min|minimum|worst|highest|lowest|b1|b10|b50|alarm|alert|target|sd|s d|"
    r"st ?d(?:ev)?(?: dev)?|st dev|standard deviation|variance|cv|se|sem|"
    r"range|count|n|all|overall|summary|最大值?|最小值?|标准差"
)
_OF_WHAT = (
    r"(?: (?:of|for|across|over)(?: \w+){1,3}| all| values?| parts| items| units| hours| depth| loss|"
    r" life| level| readings?)?"
)
_SURE_LABEL = re.compile(rf"(?!above|below)(?:\w+ ){{0,3}}(?:{_SURE}){_OF_WHAT}")
_LIKELY_LABEL = re.compile(rf"(?:{_LIKELY}){_OF_WHAT}")
_MAY_BE_LABEL = re.compile(rf"(?i){_SURE}|^\W*(?:{_LIKELY.replace(' ', '.')})")
_STATISTICS: list[Callable[[Any], Any]] = [
    np.sum,
    np.mean,
    np.median,
    np.max,
    np.min,
    np.ptp,
    np.std,
    lambda x: x.std(ddof=1),
]
_LONGEST_FOOTER = 60


def drop_repeats(table: Table, names: list[str]) -> None:
    """Take out headings printed again, comments, and rows of nothing but spaces."""
    codes, distinct = pd.factorize(table.frame.iloc[:, 0].to_numpy(object), use_na_sentinel=False)
    starts = list(map(cells.clean, distinct))
    odd = np.flatnonzero(np.array([s in ("", names[0]) or s.startswith("# ") for s in starts], bool)[codes])
    texts = [[cells.clean(cell) for cell in row] for row in table.frame.iloc[odd].to_numpy()]
    blank, repeats = np.zeros((2, len(codes)), bool)
    blank[odd] = [not any(row) for row in texts]
    repeats[odd] = [row == names or row[0].startswith("# ") for row in texts]
    table.frame = table.frame[~blank]
    table.skip(repeats[~blank], "headings or comments")


def _is_value(cell: Any) -> bool:
    return cells.looks_like_number(cell) or (dates.looks_like_date(cell) and len(cells.clean(cell)) < 30)


def drop_footer(table: Table, width: int) -> None:
    """The last rows are a footer while they hold prose or a label, and no value where the data have them."""
    grid = table.frame.to_numpy()
    data = grid[: max(len(grid) // 2, 1)][:50]
    valued = [any(_is_value(cell) for cell in column) for column in data.T[:width]]
    count = 0
    while count < min(len(grid) - 1, _LONGEST_FOOTER) and _is_footer(grid[-count - 1], data, valued):
        count += 1
    if count:
        table.titles += [" ".join(filter(None, map(cells.clean, row))) for row in grid[-count:]]
        table.skip(np.arange(len(grid)) >= len(grid) - count, "a footer")


def _is_footer(row: Any, data: Any, valued: list[bool]) -> bool:
    filled = [(place, text) for place, cell in enumerate(row) if (text := cells.clean(cell))]
    if not filled:
        return True
    place, first = filled[0]
    if first.endswith((":", "：")) and len(filled) <= 4 and not is_summary(first):
        return True
    values = [text for n, text in filled if n < len(valued) and valued[n] and _is_value(text)]
    is_signed = len(filled) == 2 < len(valued) and all(map(dates.looks_like_date, values))
    if place >= len(valued) or (values and not is_signed):
        return False
    longest = max(len(cells.clean(cell)) for cell in data[:, place])
    is_prose = (
        len(first.split()) >= 3 or re.search(r"[:：=©]|^[*\-_=]", first) or not (first.isascii() or values)
    )
    return bool(is_prose and len(first) > longest + 2) or (
        valued[place] and not values and len(filled) == 1 < len(valued)
    )


def is_summary(text: str) -> bool:
    """Whether a heading or a row's label names a total, a mean or the like."""
    words = parse(text).words
    return bool(_SURE_LABEL.fullmatch(words) or _LIKELY_LABEL.fullmatch(words))


def drop_summaries(table: Table) -> None:
    """Leave out the rows that sum up others. A label alone is not enough: an inspector may be called Max."""
    labels = {column: _labels(table.frame[column].to_numpy(object)) for column in table.columns}
    suspects = np.any([np.zeros(len(table.frame), bool), *(found != "" for found in labels.values())], axis=0)
    summaries = np.zeros(len(suspects), bool)
    if suspects.any() and not suspects.all():
        data = Table(table.name, table.frame[~suspects])
        for column in table.columns:
            if (labels[column] != "").any():
                summaries |= _summaries(table, data, column, labels[column])
    table.skip(summaries, "a total, a mean or the like")
    _check_last_row(table)


def _labels(values: Any) -> Any:
    """For each cell, whether it is a sure label, a likely one, or neither."""
    with suppress(TypeError):  # a quick way past a long column of numbers
        if not "".join(values).strip("0123456789.,+-eE:/ "):
            return np.full(len(values), "")
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    kinds = np.full(len(distinct), "", "U6")
    for index, cell in enumerate(distinct):
        if isinstance(cell, str) and _MAY_BE_LABEL.search(cell) and is_summary(cell):
            kinds[index] = "sure" if _SURE_LABEL.fullmatch(parse(cell).words) else "likely"
    return kinds[codes] if (kinds[codes] == "").any() else np.full(len(values), "")


def _summaries(table: Table, data: Table, column: str, labels: Any) -> Any:
    found, sample = labels != "", data.sample(column)
    if sample and all(cells.is_plain_number(cell) or dates.looks_like_date(cell) for cell in sample):
        return found
    empty = table.frame.to_numpy() == ""
    gaps = empty & ((data.frame.to_numpy() != "").mean(axis=0) >= 0.9)
    names_rows = roles.suggests(column, "item", "asset", "position") or (
        (column == table.columns[0] or not data.frame[column].duplicated().any())
        and not roles.suggests(column, "remark", "status", "event")
    )
    if not names_rows:
        return found & gaps[:, 0]
    summaries = found & gaps.any(axis=1) | (labels == "sure")
    if summaries.any():  # Max and SD follow Mean
        return summaries | np.cumprod(found[::-1])[::-1].astype(bool)
    for place in np.flatnonzero(found)[-20:]:
        matches, numbers = _matches(data.frame, table.frame.iloc[place], _STATISTICS)
        is_alone = np.sum(table.frame[column] == table.frame[column].iloc[place]) == 1
        summaries[place] = is_alone and matches == numbers > 0
    return summaries


def _floats(values: Any) -> Any:
    texts = pd.Series(values, dtype=object).map(cells.clean).str.replace(",", ".").str.rstrip("%")
    numbers = pd.to_numeric(texts, errors="coerce").to_numpy(float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _matches(data: pd.DataFrame, row: pd.Series, statistics: list[Callable[[Any], Any]]) -> tuple[int, int]:
    """How many of a row's numbers are one and the same statistic of their columns, and how many it has."""
    hits, own = np.zeros(len(statistics), int), _floats(row)
    for place in np.flatnonzero(~np.isnan(own)):
        values = _floats(data.iloc[:, place])
        if np.count_nonzero(values := values[~np.isnan(values)]) >= 2:
            decimals = len(cells.clean(row.iloc[place]).replace(",", ".").partition(".")[2])
            hits += [
                abs(statistic(values) - own[place]) <= 0.51 * 10.0**-decimals for statistic in statistics
            ]
    return int(hits.max()), int(np.sum(~np.isnan(own)))


def _check_last_row(table: Table) -> None:
    """A total may have no label, or one in another language."""
    if not 3 < len(table.frame) < 20_000:
        return
    data, last = table.frame.iloc[:-1], table.frame.iloc[-1]
    matches, numbers = _matches(data, last, [np.sum])
    has_gap = ((last.to_numpy() == "") & (data.to_numpy() != "").all(axis=0)).any()
    is_mean = (
        numbers >= 3
        and _matches(data, last, [np.mean])[0] == numbers
        and len(data.iloc[:, 1:].drop_duplicates()) > 2
    )
    if is_mean and not (data.iloc[:, 1:] == last.iloc[1:]).all(axis=1).any():
        table.skip(np.arange(len(table.frame)) == len(data), "the mean of the rows above")
    elif matches and (matches == numbers >= 3 or (has_gap and matches == numbers)):
        table.skip(np.arange(len(table.frame)) == len(data), "the total of the rows above")
    elif matches == numbers > 0:
        table.note(
            f"{describe_rows(table.rows[-1:])} equals the sum of the rows above. If it is a total, remove it."
        )


def sums_up(table: Table, column: str, others: list[str]) -> bool:
    """Whether a column of a wide table sums up the others, by its heading or by its numbers.

    SE among NE, NW and SW is one more specimen, unless the numbers say otherwise.
    """
    if _is_labelled(column, others):
        return True
    items = [other for other in others if not _is_labelled(other, [column, *others])]
    is_last = table.columns.index(column) > max(map(table.columns.index, items), default=0)
    if not (is_last and 3 <= len(items) <= 200 and 3 <= len(table.frame) < 20_000):
        return False
    matches, numbers = _matches(
        table.frame[items].T, table.frame[column], _STATISTICS if is_summary(column) else _STATISTICS[:2]
    )
    return matches >= max(numbers - 1, 3) and (is_summary(column) or not _is_like(column, items))


def _is_labelled(column: str, others: list[str]) -> bool:
    items = [other for other in others if not is_summary(other)]
    return bool(_SURE_LABEL.fullmatch(parse(column).words)) or (
        is_summary(column) and not _is_like(column, items)
    )


def _is_like(heading: str, others: list[str]) -> bool:
    """Whether a heading has the form of most of the others."""
    return 2 * sum(
        (len(other), other.isascii()) == (len(heading), heading.isascii()) for other in others
    ) > len(others)
