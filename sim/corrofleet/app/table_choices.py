"""What a planner has said about how to read one table."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from corrofleet.errors import InputError
from corrofleet.files import read_bytes
from corrofleet.tables import cells, workbook
from corrofleet.tables.grid import MOST_BYTES
from corrofleet.tables.source import RecordsFile, TableFile

IGNORE, ITEM = "ignore", "item"  # the roles that several columns may have
DIALECT = ("sheet", "dates", "decimal", "hidden", "encoding")
_OTHER_NAMES = {"value": "level", "item": "asset", "group": "base"}  # of a fit's roles
_OF_THE_FLEET = {"start", "register"}
_SAMPLES = 3


class Glance(NamedTuple):
    sheets: list[str]
    samples: dict[str, str]  # a few cells under each heading


@dataclass
class TableChoices:
    file: str | None = None
    roles: dict[str, str] = field(default_factory=dict)  # by heading
    words: dict[str, str] = field(default_factory=dict)
    where: dict[str, str] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)  # those of DIALECT, and those of the study

    @classmethod
    def of(cls, written: Any) -> "TableChoices":
        """From a table as a scenario names it."""
        try:
            source = RecordsFile.model_validate({"file": written} if isinstance(written, str) else written)
        except ValueError:
            return cls()
        roles = {heading: role for role, heading in source.columns.items()} | dict.fromkeys(
            source.ignore, IGNORE
        )
        settings = {key: value for key in (*DIALECT, "component") if (value := getattr(source, key))}
        return cls(source.file, roles, dict(source.words), dict(source.where), settings)

    def choose_file(self, name: str | None) -> None:
        """What was said of another file, such as its limit, does not carry over."""
        if name != self.file:
            self.file, self.roles, self.words, self.where = name, {}, {}, {}
            for key in self.settings.keys() - _OF_THE_FLEET:
                del self.settings[key]

    def give_role(self, heading: str, role: str | None) -> None:
        if role == self.roles.get(heading):
            return
        self.roles = {
            own: given
            for own, given in self.roles.items()
            if own != heading and (given != role or role in (IGNORE, ITEM))
        }
        self.roles |= {heading: role} if role else {}

    def only(self, roles: Collection[str]) -> "TableChoices":
        """For reading the same file as another kind of table, which has these roles."""
        given = {heading: _OTHER_NAMES.get(role, role) for heading, role in self.roles.items()}
        once = [role for role in roles if list(given.values()).count(role) == 1]
        kept = {heading: role for heading, role in given.items() if role in (IGNORE, *once)}
        settings = {key: value for key, value in self.settings.items() if key in DIALECT}
        return TableChoices(self.file, kept, dict(self.words), dict(self.where), settings)

    def dialect(self) -> dict[str, Any]:
        """The keys that go beside `file` in a scenario, which `fit` takes as arguments too."""
        given = {key: self.settings.get(key) for key in DIALECT} | {
            "columns": {role: heading for heading, role in self.roles.items() if role != IGNORE},
            "ignore": [heading for heading, role in self.roles.items() if role == IGNORE],
            "words": dict(self.words),
            "where": dict(self.where),
        }
        return {key: value for key, value in given.items() if value}

    def source(self) -> dict[str, Any]:
        return {"file": self.file, **self.dialect()}


def glance(folder: Path, source: dict[str, Any]) -> Glance:
    """Whatever can be shown of a table, even one that a study refuses."""
    plain = TableFile.model_validate({key: source[key] for key in ("file", *DIALECT) if key in source})
    sheets: list[str] = []
    try:
        if (data := read_bytes(plain.path(folder), MOST_BYTES)).startswith(workbook.SIGNATURES):
            sheets = [grid.title for grid in workbook.read_workbook(data, plain.file, None)[0]]
        table = plain.read(folder, ())
    except InputError:
        return Glance(sheets, {})
    distinct = {column: dict.fromkeys(map(cells.clean, table.sample(column))) for column in table.columns}
    return Glance(
        sheets, {column: ", ".join(list(filter(None, own))[:_SAMPLES]) for column, own in distinct.items()}
    )
