"""What every command's answer has in common."""

from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Self

import pandas as pd

from corrofleet import notebook
from corrofleet.version import __version__

RESULTS_FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """Tables, with a conclusion in plain words and anything to beware of.

    Attributes
    ----------
    verdict : str
        The conclusion in plain words.
    warnings : list of str
        Anything to beware of.
    columns : list of dict
        How each column of the user's tables was read: its `file`, `heading`, `role`, `unit`, `note` and
        `table`.
    """

    kind: ClassVar[str]
    verdict: str
    warnings: list[str]
    columns: list[dict[str, Any]] = field(default_factory=list, kw_only=True)

    def __post_init__(self) -> None:
        """An answer about a scenario shows how that scenario's tables were read."""
        scenario = getattr(getattr(self, "comparison", self), "scenario", None)
        if not self.columns:
            object.__setattr__(self, "columns", list(getattr(scenario, "columns_read", [])))

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that are saved as CSV files."""
        values = {own.name: getattr(self, own.name) for own in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, pd.DataFrame)}

    def completed(self) -> Self:
        """With anything that only a report needs worked out."""
        return self

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        head = {"kind": self.kind, "format": RESULTS_FORMAT, "version": __version__}
        return head | {"verdict": self.verdict, "warnings": self.warnings, "columns": self.columns}

    def _repr_html_(self) -> str:
        return notebook.as_html(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.verdict}>"
