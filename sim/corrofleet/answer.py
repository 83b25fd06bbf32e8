"""What every command's answer has in common."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import pandas as pd

from corrofleet.version import __version__

RESULTS_FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """Tables, with a conclusion in plain words and anything to beware of."""

    kind: ClassVar[str]
    verdict: str
    warnings: list[str]

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that are saved as CSV files."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, pd.DataFrame)}

    def completed(self) -> Self:
        """With anything that only a report needs worked out."""
        return self

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        head = {"kind": self.kind, "format": RESULTS_FORMAT, "version": __version__}
        return head | {"verdict": self.verdict, "warnings": self.warnings}

    def _repr_html_(self) -> str:
        from corrofleet.report.describe import describe
        from corrofleet.report.html import blocks_as_html

        return blocks_as_html(describe(self))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.verdict}>"
