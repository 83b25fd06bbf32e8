"""Finding the headings among title rows, and the rows that belong under them."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from corrofleet.tables import cells, dates, furniture, headings, roles
from corrofleet.tables.table import Table

_HEAD = 40  # the rows in which to look
_TELLING = ("level", "date", "time", "asset", "position", "nominal", "minimum", "temperature", "humidity")


class Header(NamedTuple):
    place: int
    known: int  # how many of its headings are recognised
    wide: bool
    has_data: bool


def _texts(row: Any) -> list[str]:
    return [cells.clean(cell) for cell in row]


def _is_datum(text: str) -> bool:
    return cells.is_plain_number(text) or dates.looks_like_date(text)


def _known(row: list[str], wanted: Collection[str]) -> int:
    """A label in a title block ends with a colon. Among data, only a whole name counts as a heading."""
    is_data = any(cells.is_plain_number(text) and not dates.is_year(text) for text in row)
    return sum(
        headings.squeeze(text) in wanted
        or roles.is_named(text)
        or (not is_data and len(text) < 60 and roles.suggests(text, *_TELLING) and len(text) > 1)
        for text in set(row)
        if not text.endswith((":", "："))
    )


def find_header(grid: pd.DataFrame, wanted: Collection[str] = (), longest: bool = False) -> Header:
    """The first of the full rows with the most known headings; with `longest`, the one over the most rows."""
    head = [[text for text in _texts(row) if text] for row in grid.head(_HEAD).to_numpy()]
    head = [
        [] if row and row[0].startswith("# ") and not (len(row) > 1 and _known(row[1:], ()) > 1) else row
        for row in head
    ]
    widest, names, scores = max(map(len, head)), {headings.squeeze(name) for name in wanted}, []
    for above, row in zip([[], *head], head, strict=False):
        known = _known(row, names)
        under_headings = len(above) >= len(row) and not any(map(_is_datum, above)) and known < 2
        is_data = under_headings and any(map(_is_datum, row))
        scores.append(known if not is_data and (known > 2 or len(row) >= 0.6 * widest) else -1)
    places = [place for place, score in enumerate(scores) if score == max(scores)]
    if longest:
        ends = [next((n for n in range(place, len(head)) if not head[n]), len(grid)) for place in places]
        places = [places[int(np.argmax(np.subtract(ends, places)))]]
    has_data = any(_is_datum(text) for row in head[places[0] + 1 :] for text in row)
    return Header(places[0], max(scores), widest > 1, has_data)


def take_header(table: Table, grid: pd.DataFrame, sections: bool) -> dict[str, int]:
    """Fill the table's frame. Gives the place in the grid of each of its columns."""
    at = find_header(grid, [heading for _, heading in table.dialect.columns], sections).place
    first, last, names = _both_tiers(grid, at)
    if all(dates.looks_like_date(name) or not any(map(str.isalpha, name)) for name in names):
        raise table.error(
            grid.index[at], None, "there are no column headings; add a row of them above the data"
        )
    above = [_texts(row) for row in grid.iloc[:first].to_numpy()]
    table.titles = [" ".join(filter(None, row)) for row in above if any(row)]
    if any(
        sum(any(map(str.isdigit, text)) for text in row) >= max(sum(map(bool, names)), 2) for row in above
    ):
        table.note(f"took row {grid.index[at]} as the headings, and left out the rows above it.")
    width = max(index for index, name in enumerate(names) if name) + 1
    body = _first_section(table, grid.iloc[last + 1 :], names, sections)
    table.frame = body[(body.to_numpy() != "").any(axis=1)]
    furniture.drop_footer(table, width)
    filled = table.frame.to_numpy() != ""
    if (beyond := filled[:, width:].any(axis=1)).any():
        message = "has more cells than there are headings; is a comma unquoted?"
        raise table.error(table.rows[beyond.argmax()], None, message)
    kept = [index for index in range(width) if names[index] or filled[:, index].any()]
    table.frame = table.frame.iloc[:, kept].set_axis(_distinct([names[index] for index in kept]), axis=1)
    _take_units(table)
    furniture.drop_repeats(table, [names[index] for index in kept])
    return dict(zip(table.columns, kept, strict=True))


def _both_tiers(grid: pd.DataFrame, at: int) -> tuple[int, int, list[str]]:
    """The first and last row of the headings, and the headings. One such as Thickness may span several years."""
    for first in (at, at - 1):
        if 0 <= first < len(grid) - 2 and (
            names := _joined(*map(_texts, grid.iloc[first : first + 2].to_numpy()))
        ):
            return first, first + 1, names
    return at, at, _texts(grid.iloc[at])


def _joined(upper: list[str], lower: list[str]) -> list[str] | None:
    own = [bool(low) and low != high for high, low in zip(upper, lower, strict=True)]
    spanned = [n for n, high in enumerate(upper) if own[n] and not high]
    labels = [n for n, high in enumerate(upper) if high and not own[n]]
    is_heading = [not cells.is_plain_number(low) or dates.is_year(low) for low in lower]
    if not (spanned and any(upper[: spanned[0]]) and all(is_heading)):
        return None
    if all(headings.is_unit(lower[n]) for n in np.flatnonzero(own)):
        return None
    if not labels and (upper[0] or not all(own[n - 1] for n in spanned if n and any(upper[:n]))):
        return None  # a title above the headings
    if labels and any(own[n] and not own[n + 1] and upper[n] for n in range(len(own) - 1)):
        return None  # a title block, or data
    spans = pd.Series(upper, dtype=object).mask(lambda names: names == "").ffill().fillna("")
    return [f"{spans[n]} {lower[n]}".strip() if own[n] else upper[n] for n in range(len(upper))]


def _first_section(table: Table, body: pd.DataFrame, names: list[str], sections: bool) -> pd.DataFrame:
    """Another table begins where, after a blank row, there are other headings with data under them."""
    filled = (body.to_numpy() != "").any(axis=1)
    for place in np.flatnonzero(filled[1:-1] & ~filled[:-2] & filled[2:])[:1000] + 1:
        row, below = ([text for text in _texts(body.iloc[n]) if text] for n in (place, place + 1))
        is_header = len(row) > 1 and not any(map(_is_datum, row)) and any(map(_is_datum, below))
        if is_header and filled[:place].any() and _known(row, ()) and row != list(filter(None, names)):
            if not sections and set(row) & set(names):
                message = (
                    "a second table begins here, with other headings; give it a sheet or a file of its own"
                )
                raise table.error(body.index[place], None, message)
            table.note(f"left out everything from row {body.index[place]} on: another table begins there.")
            return body.iloc[:place]
    return body


def _distinct(names: list[str]) -> list[str]:
    names = [" ".join(name.split()) or f"column {index + 1}" for index, name in enumerate(names)]
    return [
        name if name not in names[:index] else f"{name} ({index + 1})" for index, name in enumerate(names)
    ]


def _take_units(table: Table) -> None:
    if len(table.frame) > 1:
        texts = [
            re.sub(r"(?i)^(units?|单位)\b\s*[:：]?\s*", "", text) for text in _texts(table.frame.iloc[0])
        ]
        if all(headings.is_unit(text) or not text for text in texts):
            table.units = {
                column: text.strip("()[]- ")
                for column, text in zip(table.columns, texts, strict=True)
                if not re.fullmatch(r"(?i)\W*[ymd/. -]{8,}\W*", text)
            }
            table.frame = table.frame.iloc[1:]
