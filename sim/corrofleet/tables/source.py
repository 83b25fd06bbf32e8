"""A table as a scenario names it."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, SerializationInfo, field_serializer

from corrofleet.errors import InputError
from corrofleet.schema import Section, Text
from corrofleet.tables.dialect import Advice, Dialect
from corrofleet.tables.reading import choose_columns, read_table
from corrofleet.tables.table import Table


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


class TableFile(Section):
    file: Text
    sheet: Text | None = None
    dates: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: Text | None = None
    hidden: Literal["read", "skip"] | None = None
    columns: dict[Text, Text] = {}
    ignore: Annotated[list[Text], BeforeValidator(_listed)] = []
    words: dict[Text, Text] = {}
    where: dict[Text, Text] = {}

    @field_serializer("file")
    def _in_full(self, file: str, info: SerializationInfo) -> str:
        return str(info.context / file) if isinstance(info.context, Path) else file

    @property
    def dialect(self) -> Dialect:
        return Dialect(
            self.sheet,
            self.dates,
            self.decimal,
            self.encoding,
            self.hidden,
            tuple(self.columns.items()),
            tuple(self.ignore),
            tuple(self.words.items()),
            tuple(self.where.items()),
        )

    def path(self, folder: Path) -> Path:
        if not (path := folder / self.file.replace("\\", "/")).is_file():
            raise InputError(f"there is no file {path}")
        return path

    def read(self, folder: Path, roles: Collection[str], flags: bool = False) -> Table:
        """`roles` are those that this kind of table has. `flags` says that a command has options for it too."""
        table = read_table(self.path(folder), self.dialect, self.file, Advice(flags, keys=True))
        choose_columns(table, roles)
        return table


def _named(value: Any) -> Any:
    return {"file": str(value)} if isinstance(value, str | Path) else value


File = Annotated[TableFile, BeforeValidator(_named)]
