"""A table as a scenario names it."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, SerializationInfo, field_serializer

from corrofleet.errors import InputError
from corrofleet.files import require_reachable
from corrofleet.schema import Name, Section, ShortFor, Text, WrittenAs
from corrofleet.tables.dialect import Advice, Dialect
from corrofleet.tables.reading import choose_columns, read_table
from corrofleet.tables.table import Table


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


class TableFile(Section):
    file: Annotated[Text, WrittenAs("FileName")] = Field(
        description="The path of the spreadsheet or text file, which is taken from the scenario's own folder "
        "unless it is a full path."
    )
    sheet: Text | None = Field(
        default=None,
        description="The name of the workbook's sheet to read. If it is left out, the sheet that looks most "
        "like a table is read.",
    )
    dates: Literal["dmy", "mdy"] | None = Field(
        default=None,
        description="Whether a date such as 03/04/2026 has its day first (`dmy`) or its month first (`mdy`). "
        "If it is left out, the other dates must settle it.",
    )
    decimal: Literal["point", "comma"] | None = Field(
        default=None,
        description="Whether the decimal mark is a `point` or a `comma`, which decides what 1,234 means. If "
        "it is left out, the other numbers must settle it.",
    )
    encoding: Text | None = Field(
        default=None,
        description="The encoding of a text file, such as `shift_jis`. If it is left out, the file is read as "
        "UTF-8, UTF-16, GB18030 or Windows-1252, whichever fits.",
    )
    hidden: Literal["read", "skip"] | None = Field(
        default=None,
        description="Whether to `read` or to `skip` the hidden rows and columns of an xlsx sheet. If it is "
        "left out, they are read, with a note.",
    )
    columns: dict[Text, Text] = Field(
        default={},
        description="The heading of the column that has each role, such as `{asset: BuNo}`. A role that is "
        "left out is looked for by its usual headings.",
    )
    ignore: Annotated[list[Text], BeforeValidator(_listed), WrittenAs("Texts")] = Field(
        default=[],
        description="The headings of columns that have no bearing on the answer, such as `[Inspector]`. If it "
        "is left out, an unused column that could change the answer stops the command.",
    )
    words: dict[Text, Text] = Field(
        default={},
        description="What your own words in the cells mean, such as `{NCF: undamaged, Panel swap: replaced}`. "
        "If it is left out, only the usual words are understood.",
    )
    where: dict[Text, Text] = Field(
        default={},
        description="Only the rows with these values under these headings are used, such as `{Site: A}`. If "
        "it is left out, all rows are used.",
    )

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
        require_reachable(path := folder / self.file.replace("\\", "/"))
        if not path.is_file():
            raise InputError(f"there is no file {path}")
        return path

    def read(self, folder: Path, roles: Collection[str], flags: bool = False) -> Table:
        """`roles` are those that this kind of table has. `flags` says that a command has options for it too."""
        table = read_table(self.path(folder), self.dialect, self.file, Advice(flags, keys=True))
        choose_columns(table, roles)
        return table


class RecordsFile(TableFile):
    component: Name | None = Field(
        default=None,
        description="The component that every row is for, where the table has no column that says. If it is left "
        "out, such a table is read only if each of its assets has one component.",
    )


def _named(value: Any) -> Any:
    return {"file": str(value)} if isinstance(value, str | Path) else value


File = Annotated[TableFile, BeforeValidator(_named), ShortFor("file")]
Records = Annotated[RecordsFile, BeforeValidator(_named), ShortFor("file")]
