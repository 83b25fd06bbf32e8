"""A table as a scenario names it."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, SerializationInfo, field_serializer

from corrofleet.errors import InputError
from corrofleet.schema import Section, Text
from corrofleet.tables.table import Dialect, Table, read_table


class TableFile(Section):
    file: Text
    sheet: Text | None = None
    dates: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: Text | None = None

    @field_serializer("file")
    def _in_full(self, file: str, info: SerializationInfo) -> str:
        return str(info.context / file) if isinstance(info.context, Path) else file

    @property
    def dialect(self) -> Dialect:
        return Dialect(self.sheet, self.dates, self.decimal, self.encoding)

    def path(self, folder: Path) -> Path:
        if not (path := folder / self.file.replace("\\", "/")).is_file():
            raise InputError(f"there is no file {path}")
        return path

    def read(self, folder: Path) -> Table:
        return read_table(self.path(folder), self.dialect, self.file)


def _named(value: Any) -> Any:
    return {"file": str(value)} if isinstance(value, str | Path) else value


File = Annotated[TableFile, BeforeValidator(_named)]
