"""A user's table, whose columns are taken for roles.

Every column that a reader takes is written down in `uses`, so that an answer can show how its table was read.
"""

import re
from dataclasses import dataclass, field

import pandas as pd

from corrofleet.errors import quote, suggest
from corrofleet.tables import cells, headings, roles
from corrofleet.tables.contents import CELL, HEADING, WHEN, WHICH, Contents
from corrofleet.tables.headings import plain, squeeze

ColumnUse = dict[str, str | None]  # file, heading, role, unit, note and table


@dataclass
class Table(Contents):
    uses: dict[str, ColumnUse] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)
    chosen: dict[str, str] = field(default_factory=dict)  # the column that the user named for a role
    lifted: list[str] = field(default_factory=list)  # columns that were rows of a wide table
    filtered: list[pd.DataFrame] = field(default_factory=list)  # the rows that `where` left out
    order: list[str] = field(default_factory=list)  # the headings as the file had them

    @property
    def free(self) -> list[str]:
        """The columns that have no role yet, and that the user has neither named nor set aside."""
        spoken_for = {*self.uses, *self.ignored, *self.chosen.values(), CELL, HEADING, WHEN, WHICH}
        return [column for column in self.columns if column not in spoken_for]

    def match(self, name: str) -> str | None:
        """The column that the user means by this name, if there is one."""
        for same in (cells.clean, plain, squeeze, lambda text: headings.parse(text).name):
            if found := [column for column in self.columns if same(name) and same(column) == same(name)]:
                return self.only(found, f"be {quote(name)}; give the heading in full")
        return None

    def named(self, name: str) -> str:
        if (column := self.match(name)) is None:
            raise self.fault(f"there is no column {quote(name)}; {suggest(name, self.columns)}", name)
        return column

    def hinted(self, role: str) -> list[str]:
        """The free columns whose headings hold one of the role's words, and whose cells suit it."""
        holds = roles.ROLES[role].holds
        suits = self.holds_numbers if holds == "numbers" else self.may_hold_dates if holds else bool
        return [column for column in self.free if roles.hints(column, role) and suits(column)]

    def find(self, role: str, loosely: bool = True) -> str | None:
        """The column that the user named for a role, or else the one whose heading best says that it has it."""
        if role in self.chosen:
            return self.chosen[role]
        ranks = {column: rank for column in self.free if (rank := roles.rank(column, role)) is not None}
        found = [column for column in ranks if ranks[column] == min(ranks.values())]
        if not (found := found or (self.hinted(role) if loosely else [])):
            return None
        return self.only(found, f"hold the {_spaced(role)}; choose with {self.advice.column(role, found[0])}")

    def take(self, role: str, loosely: bool = True) -> str | None:
        column = self.find(role, loosely)
        return column and self.use(column, role)

    def require(self, role: str, column: str | None = None) -> str:
        """Take the role's column. `column` is one that the caller has found for it another way."""
        if (column := column or self.find(role)) is None:
            raise self.fault(
                f"cannot tell which column holds the {_spaced(role)}; name it with "
                f"{self.advice.column(role)}. The columns are {', '.join((self.order or self.columns)[:20])}"
            )
        return self.use(column, role)

    def only_numbers(self) -> str | None:
        """The one free column of numbers whose heading claims no other role."""
        found = [column for column in self.free if self.holds_numbers(column)]
        if len(found) > 1:
            found = [
                column
                for column in found
                if not roles.suggests(column, "remark", "stress", "count", "limit", "time")
            ]
        return found[0] if len(found) == 1 else None

    def use(self, column: str, role: str, unit: str | None = None, note: str | None = None) -> str:
        """Write down a column's role. Saying it again adds to what was said."""
        for heading in self.melted if column == CELL else [column]:
            said = self.uses.get(heading, {})
            notes = dict.fromkeys(filter(None, [*(said.get("note") or "").split("; "), note]))
            self.uses[heading] = {
                "role": role,
                "unit": unit or said.get("unit"),
                "note": "; ".join(notes) or None,
            }
        return column

    def only(self, found: list[str], doubt: str) -> str:
        if any(not self.frame[found[0]].equals(self.frame[other]) for other in found[1:]):
            raise self.fault(f"the columns {' and '.join(found[:6])} could each {doubt}", found[0])
        return found[0]

    def column_uses(self, purpose: str | None = None) -> list[ColumnUse]:
        """How each of the file's columns was read, such as for the register. The role of one not used is None."""
        filters = {self.match(name): f"only rows with {value}" for name, value in self.dialect.where}
        found = []
        for heading in self.order or self.columns:
            unused: ColumnUse = {"role": None, "unit": None, "note": None}
            if heading in filters:
                unused |= {"role": "filter", "note": filters[heading]}
            elif heading in self.ignored:
                unused["note"] = "ignored as asked"
            found.append(
                {"file": self.name, "heading": heading, **self.uses.get(heading, unused), "table": purpose}
            )
        return found

    def refuse_logs(self, column: str) -> None:
        if (
            re.match(r"(log|log10|lg|ln)\b", self.heading(column).words)
            and column not in self.chosen.values()
        ):
            raise self.fault(f"column {column} seems to hold logarithms; give the values themselves", column)


def _spaced(role: str) -> str:
    return role.replace("_", " ")
