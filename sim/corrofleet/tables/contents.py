"""A table's cells, read on demand, with errors that name the row."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.errors import InputError, quote, suggest
from corrofleet.tables import cells, dates, headings, roles
from corrofleet.tables.dialect import Advice, Dialect
from corrofleet.tables.headings import Heading, plain, squeeze
from corrofleet.tables.measures import scaled_unit

MARKS = {"point": ".", "comma": ",", None: None}
# A wide table made long has these columns: each cell, the heading that it stood under, and what that gives.
CELL, HEADING = "(cells)", "(headings)"
WHEN, WHICH = "(time in the heading)", "(name in the heading)"
BLANK, UNDAMAGED = "blank", "undamaged"  # meanings that a user's word can have
_SAMPLE = 200


@dataclass
class Contents:
    """`frame` holds the cells as they were, indexed by row number. `units` are those given under the headings."""

    name: str
    frame: pd.DataFrame
    dialect: Dialect = Dialect()
    advice: Advice = Advice()
    notes: list[str] = field(default_factory=list)
    encoding_note: str = field(default="", kw_only=True)
    units: dict[str, str] = field(default_factory=dict)
    titles: list[str] = field(default_factory=list)  # text above the headings, and in the footer
    melted: list[str] = field(default_factory=list)  # the headings that CELL stands for
    is_file: bool = True

    @property
    def columns(self) -> list[str]:
        return list(self.frame.columns)

    @property
    def rows(self) -> Any:
        return self.frame.index.to_numpy()

    # Errors and notes

    def error(self, row: int, column: str | None, message: str) -> InputError:
        place = f"{self.name}, row {row}" + (f", column {column}" if column else "")
        return InputError(
            f"{place}: {self._with_guess(message)}", file=self.file, line=row, key=column or None
        )

    def fault(self, message: str, column: str | None = None) -> InputError:
        """An error about the whole table, or a whole column, which the message then names."""
        heading = None if column in (CELL, HEADING, WHEN, WHICH) else column
        return InputError(f"{self.name}: {self._with_guess(message)}", file=self.file, key=heading)

    def _with_guess(self, message: str) -> str:
        """Where an error quotes text that a wrong guess at the encoding could have spoilt, it says so."""
        return message if message.isascii() or not self.encoding_note else f"{message}\n{self.encoding_note}"

    @property
    def file(self) -> str | None:
        return self.name if self.is_file else None

    def _error_at(self, place: int, column: str, message: str) -> InputError:
        heading = self.frame[HEADING].iloc[place] if column in (CELL, HEADING, WHEN, WHICH) else column
        return self.error(self.rows[place], heading, message)

    def refuse(self, bad: Any, column: str, message: str | Callable[[str], str]) -> None:
        """Raise for the first bad row, quoting its cell. The message may depend on that cell."""
        if np.any(bad):
            text = cells.clean(self.frame[column].iloc[place := int(np.argmax(bad))])
            cause = message if isinstance(message, str) else message(text)
            raise self._error_at(place, column, f"{quote(text) if text else 'the empty cell'} {cause}")

    def note(self, message: str) -> None:
        if (note := f"{self.name}: {message}") not in self.notes:
            self.notes.append(note)

    def skip(self, unwanted: Any, why: str) -> None:
        """Leave rows out, and say so."""
        if np.any(unwanted):
            self.note(f"left out {describe_rows(self.rows[unwanted])}: {why}.")
            self.frame = self.frame[~unwanted]
        if self.frame.empty:
            raise self.fault(f"every row has {why}" if np.any(unwanted) else "has headings but no rows")

    def label(self, column: str) -> str:
        """A column as a message names it."""
        return f"columns {self.melted[0]} to {self.melted[-1]}" if column == CELL else f"column {column}"

    def heading(self, column: str) -> Heading:
        """A column's heading, with any unit from the row under it."""
        parsed = headings.parse(column)
        if not self.units.get(column):
            return parsed
        multiple, unit = scaled_unit(self.units[column])
        return parsed._replace(unit=unit or parsed.unit, multiple=multiple)

    # Cells

    def _parse(self, column: str, parse: Callable[[Sequence[Any]], tuple[Any, ...]]) -> list[Any]:
        codes, distinct = pd.factorize(self.frame[column].to_numpy(object), use_na_sentinel=False)
        try:
            _refuse_broken(distinct)
            return [values[codes] for values in parse(list(distinct))]
        except cells.BadCell as error:
            raise self._error_at(int(np.argmax(codes == error.index)), column, str(error)) from None

    def peek(self, column: str) -> Any:
        """Text to compare by, for a column that may never be used and so may hold error cells."""
        codes, distinct = pd.factorize(self.frame[column].to_numpy(object), use_na_sentinel=False)
        return np.array([plain(cells.clean(cell)) for cell in distinct], object)[codes]

    def texts(self, column: str) -> Any:
        return self._parse(column, lambda distinct: (np.array(list(map(cells.clean, distinct)), object),))[0]

    def keys(self, column: str) -> Any:
        """Text to compare by, without regard to case or width."""
        return self._parse(
            column, lambda distinct: (np.array([plain(cells.clean(cell)) for cell in distinct], object),)
        )[0]

    def blank_errors(self, column: str) -> None:
        """For readings, where an error cell can only mean that there is none: empty it, and say so."""
        broken = self.frame[column].isin(cells.ERRORS).to_numpy()
        if broken.any():
            self.note(
                f"{describe_rows(self.rows[broken])}: an error cell in {self.label(column)} is no reading."
            )
            self.frame = self.frame.assign(**{column: self.frame[column].mask(broken, "")})

    def meanings(self, known: Collection[str]) -> dict[str, str]:
        """The user's words whose meaning is one of these."""
        lookup = {plain(name): name for name in known}
        return {
            plain(word): lookup[plain(said)] for word, said in self.dialect.words if plain(said) in lookup
        }

    def spellings(self, names: Collection[str]) -> dict[str, str]:
        """Each name, by its own squeezed spelling and by those of the user's words for it."""
        return {
            squeeze(word): name
            for word, name in [*((own, own) for own in names), *self.meanings(names).items()]
        }

    def _respelt(self, distinct: Sequence[Any], numeric: bool) -> list[Any]:
        meant: dict[str, Any] = {_spelling(word): "" for word in self.meanings([BLANK, UNDAMAGED])}
        for word, said in self.dialect.words:
            if numeric and cells.looks_like_number(said):
                meant[_spelling(word)] = (
                    float(said) if cells.is_plain_number(said) and "," not in said else said
                )
            elif not numeric and dates.looks_like_date(said):
                meant[_spelling(word)] = said
        return [meant.get(_spelling(cell), cell) for cell in distinct] if meant else list(distinct)

    def holds_word(self, column: str, meaning: str) -> Any:
        """The rows whose cell is one of the user's words for this."""
        if not (words := set(map(_spelling, self.meanings([meaning])))):
            return np.zeros(len(self.frame), bool)
        return self._parse(
            column, lambda distinct: (np.array([_spelling(cell) in words for cell in distinct]),)
        )[0]

    def quantities(self, column: str) -> list[Any]:
        """Each cell's number, and the unit typed after it."""

        def parse(distinct: Sequence[Any]) -> tuple[Any, Any]:
            elsewhere = cells.decimal_mark(self.frame.iloc[:300, :40].to_numpy().ravel())
            try:
                return cells.parse_numbers(
                    self._respelt(distinct, True), MARKS[self.dialect.decimal], elsewhere
                )
            except cells.BadCell as error:
                if str(error).endswith(("is not a number", "not a measurement")):
                    mend = self.advice.word(cells.clean(distinct[error.index]), "MEANING")
                    message = f"{error}; say what it means with {mend}: a number, {UNDAMAGED} or {BLANK}"
                    raise cells.BadCell(error.index, message) from None
                raise

        return self._parse(column, parse)

    def numbers(self, column: str) -> Any:
        """For a column that has one unit throughout. One that is typed in the cells becomes the column's."""
        values, units = self.quantities(column)
        if typed := [unit for unit in pd.unique(units) if unit]:
            self.refuse(
                (units != typed[0]) & (values != 0) & ~np.isnan(values),
                column,
                f"is not in {quote(typed[0])}, as other cells are; write them alike",
            )
            self.units[column] = typed[0]
        return values

    def peek_numbers(self, column: str) -> Any:
        """The numbers of a column that may never be used; all NaN if it cannot be read."""
        try:
            return self.quantities(column)[0]
        except InputError:
            return np.full(len(self.frame), np.nan)

    def needed(self, column: str) -> Any:
        values = self.numbers(column)
        self.refuse(np.isnan(values), column, "is not a number, and one is needed")
        return values

    def dates(self, column: str) -> Any:
        order = self.dialect.dates
        return self._parse(column, lambda found: (dates.parse_dates(self._respelt(found, False), order),))[0]

    def choices(self, column: str, known: Iterable[str], kind: str, blank: bool = False) -> Any:
        """Each cell as the known name it stands for."""
        names, texts = list(known), self.texts(column)
        lookup = {squeeze(name): name for name in names} | {plain(name): name for name in names}
        lookup, exact, found = lookup | self.meanings(names), set(names), {}
        for text in pd.unique(texts):
            found[text] = text if text in exact else lookup.get(plain(text)) or lookup.get(squeeze(text))
            if found[text] is None and (text or not blank):
                mend = f"{suggest(text, names[:5000]).rstrip('?')}, or say which with {self.advice.word(text, 'NAME')}"
                self.refuse(texts == text, column, f"is not {kind}; {mend if text else 'fill it in'}")
        return pd.Series(texts).map(found).to_numpy(object)

    def words(self, column: str, vocabulary: Mapping[str, str]) -> Any:
        """What each cell means: by the user's words, or else by the vocabulary; None where neither knows."""
        own, keys = self.meanings(set(vocabulary.values())), self.keys(column)
        own |= dict.fromkeys(self.meanings([BLANK]), vocabulary[""]) if "" in vocabulary else {}
        known = {
            key: own.get(key) or vocabulary.get(key) or vocabulary.get(squeeze(key) or key)
            for key in set(keys)
        }
        return np.array([known[key] for key in keys], object)

    # What a column holds

    def sample(self, column: str) -> list[Any]:
        """Some of a column's filled cells, from top to bottom."""
        values = self.frame[column].to_numpy(object)
        values = values[values != ""]
        spread = values[:: len(values) // _SAMPLE + 1]
        empty = {*cells.MISSING, *(error.casefold() for error in cells.ERRORS), *self.meanings([BLANK])}
        return [cell for cell in spread if cells.clean(cell).casefold() not in empty]

    def holds_dates(self, column: str) -> bool:
        sample = self.sample(column)
        return 2 * sum(map(dates.looks_like_date, sample)) > len(sample)

    def holds_years(self, column: str) -> bool:
        return bool(sample := self.sample(column)) and all(map(dates.is_year, sample))

    def may_hold_dates(self, column: str) -> bool:
        if roles.suggests(column, "time") and not self.holds_years(column):
            return self.holds_dates(column)
        sample = self.sample(column)
        return 2 * sum(map(dates.could_be_date, sample)) > len(sample)

    def holds_numbers(self, column: str) -> bool:
        """Words such as NCF may stand among numbers, so a third is enough."""
        sample = self._respelt(self.sample(column), True)
        numbers = sum(cells.looks_like_number(cell) or cell in ("", cells.UNSAVED) for cell in sample)
        return 3 * numbers >= len(sample) > 0 and not self.holds_dates(column)

    def varies(self, column: str) -> bool:
        return len(set(self.peek(column)) - {""}) > 1


def _spelling(cell: Any) -> str:
    """-999.0 is the word -999."""
    return re.sub(r"(?<=\d)[.,]0+$", "", plain(cells.clean(cell)))


def _refuse_broken(distinct: Any) -> None:
    for index in np.flatnonzero(pd.Series(distinct, dtype=object).isin({*cells.ERRORS, cells.UNSAVED}))[:1]:
        if distinct[index] == cells.UNSAVED:
            message = "a formula with no saved value; open the file in a spreadsheet and save it again"
        else:
            message = f"an error cell ({distinct[index]}); mend it or empty it"
        raise cells.BadCell(int(index), message)


def describe_rows(rows: Sequence[int]) -> str:
    rows = list(dict.fromkeys(rows))
    listed = ", ".join(map(str, rows[:8])) + (f" and {len(rows) - 8:,} more" if len(rows) > 8 else "")
    return f"row{'s' if len(rows) > 1 else ''} {listed}"
