"""A scenario with its tables read and its climates worked out. Only this kind can be simulated."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
from pydantic import ConfigDict, Field, SkipValidation

from corrofleet.environment.place import Place
from corrofleet.scenario.document import Document
from corrofleet.scenario.spec import Scenario
from corrofleet.tables.table import ColumnUse


def _found(default: Any = None) -> Any:
    """A field that comes from resolving, and so is never written out."""
    return Field(default, exclude=True, repr=False)


class ResolvedScenario(Scenario):
    model_config = ConfigDict(arbitrary_types_allowed=True)

    register_table: pd.DataFrame | None = _found()  # a row for each asset
    records_table: pd.DataFrame | None = _found()  # a row for each reading, failure or replacement
    own_limits: pd.DataFrame | None = _found()  # a row for each position whose records give its limit
    places: SkipValidation[dict[str, Place]] = _found({})
    columns_read: SkipValidation[list[ColumnUse]] = _found([])
    # With a register or records: the fleet as it stood until the start, with only the policy that it followed.
    before: SkipValidation["ResolvedScenario | None"] = _found()
    known: SkipValidation[dict[Any, Any]] = _found()  # what has been worked out from those tables so far
    resolve: Callable[[Document], "ResolvedScenario"] = (
        _found()
    )  # what made it, and so can make a changed copy

    @classmethod
    def begin(
        cls, written: Scenario, resolve: Callable[[Document], "ResolvedScenario"]
    ) -> "ResolvedScenario":
        """With nothing yet read."""
        scenario = cls.model_construct(written.model_fields_set, **dict(written), resolve=resolve, known={})
        scenario._document = written._document
        return scenario

    def with_changes(self, changes: Mapping[str, Any]) -> "ResolvedScenario":
        return self.resolve(self._document.changed(changes))
