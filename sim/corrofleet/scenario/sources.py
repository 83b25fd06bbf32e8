"""Tables that a scenario names."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from corrofleet.scenario.document import Document, Keys
from corrofleet.schema import Section, Text
from corrofleet.tables.table import Dialect, Table, read_table


class TableFile(Section):
    file: Text
    sheet: Text | None = None
    dates: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: Text | None = None

    def path(self, document: Document, keys: Keys) -> Path:
        """Relative to the scenario's folder."""
        if not (path := document.folder / self.file.replace("\\", "/")).is_file():
            raise document.error(keys, f"there is no file {path}")
        return path

    def read(self, document: Document, keys: Keys) -> Table:
        dialect = Dialect(self.sheet, self.dates, self.decimal, self.encoding)
        return read_table(self.path(document, keys), dialect, self.file)


def _named(value: Any) -> Any:
    return {"file": str(value)} if isinstance(value, str | Path) else value


File = Annotated[TableFile, BeforeValidator(_named)]
