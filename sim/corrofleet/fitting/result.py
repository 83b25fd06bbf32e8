"""What a fit is asked for, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from corrofleet.answer import Answer
from corrofleet.jsonable import nested, plain, records
from corrofleet.models.lives import Array
from corrofleet.scenario.writing import to_yaml

BOUNDS = ["value", "low", "high"]
NORMAL_95 = 1.96  # standard errors either side of an estimate, for 95%
SCATTERS = ("drift_cv", "coefficient_cv", "scale_cv", "error", "sigma")
_MIDDLE_OF_HALF_NORMAL = 0.674 / NORMAL_95  # its median, as a share of its 95% bound


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Answer):
    """The outcome of `fit`.

    Attributes
    ----------
    verdict : str
        The conclusion in plain words.
    warnings : list of str
        Anything to beware of.
    model : str
        The model that was fitted.
    parameters : pandas.DataFrame
        A row for each parameter, indexed by `name`: its `value`, and the `low` and `high` ends of a 95%
        interval.
    log_likelihood : float
        The logarithm of the likelihood at its maximum, or NaN where the method has none.
    aic : float
        Akaike's information criterion, or NaN. Among fits to the same data, lower is better.
    block : dict
        The keys to paste under a component of a scenario.
    details : dict of pandas.DataFrame
        Further tables by name, which depend on the model: such as `ranking` of the models tried, `life`,
        `predictions`, and the groups' `factors`.
    points : pandas.DataFrame
        The data as plotted: `series`, `x`, `y` and `residual`, and for some fits `path`.
    curves : pandas.DataFrame
        The fitted curves: `series`, `x` and `y`, and for some fits `low` and `high`.
    axes : tuple of str
        What `x` and `y` are, with their units.
    environments : dict
        Each group's factor, as a scenario writes it.
    obstacles : list of str
        Why `block` is not yet fit to paste, and what to do about it. It is empty if nothing is in the way.
    columns : list of dict
        How each column of the user's tables was read: its `file`, `heading`, `role`, `unit`, `note` and
        `table`.
    """

    kind: ClassVar[str] = "fit"
    model: str
    parameters: pd.DataFrame
    log_likelihood: float
    aic: float
    block: dict[str, Any]
    details: dict[str, pd.DataFrame]
    points: pd.DataFrame  # series, x, y, residual
    curves: pd.DataFrame  # series, x, y, and perhaps low and high
    axes: tuple[str, str]
    environments: dict[str, Any] = field(default_factory=dict)
    obstacles: list[str] = field(default_factory=list)

    @property
    def yaml(self) -> str:
        """The keys to paste under a component, as YAML."""
        return to_yaml(self.block)

    @property
    def environments_yaml(self) -> str:
        """The groups' factors as YAML, or nothing if there are no groups."""
        return to_yaml({"environments": self.environments}) if self.environments else ""

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"parameters": self.parameters.reset_index(), **self.details}

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "model": self.model,
            "parameters": nested(self.parameters.reset_index(), ["name"], BOUNDS),
            **plain({"log_likelihood": self.log_likelihood, "aic": self.aic}),
            **{name: records(table) for name, table in self.details.items()},
            "yaml": self.yaml,
            "yaml_obstacles": self.obstacles,
            **(
                {"environments": self.environments, "environments_yaml": self.environments_yaml}
                if self.environments
                else {}
            ),
        }


def parameter_table(rows: Mapping[str, Sequence[float] | Array]) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="name"), BOUNDS, dtype=float)


def rounded(value: float) -> float:
    return float(f"{value:.6g}")


def uncertainty(names: Sequence[str], covariance: Array, exponent: float = 1.0) -> dict[str, Any]:
    """The block that lets a run draw the parameters. One that the data hardly bound is left at its estimate.

    The exponent's error is turned from its log to itself, in which it trades off linearly with the log amplitude.
    """
    scales = np.array([exponent if name == "exponent" else 1 for name in names])
    covariance = covariance * np.outer(scales, scales)
    sd = np.sqrt(np.abs(np.diag(covariance)))
    kept = np.flatnonzero(
        (sd > 1e-12) & (sd < [2 if name.endswith(("_cv", "sigma")) else np.inf for name in names])
    )
    block: dict[str, Any] = {"sd": {names[int(n)]: rounded(sd[n]) for n in kept}}
    if len(kept) > 1:
        block["correlation"] = (
            (covariance[np.ix_(kept, kept)] / np.outer(sd[kept], sd[kept])).round(6).clip(-1, 1).tolist()
        )
    return {"uncertainty": block} if len(kept) else {}


def with_room_for_scatter(parameters: pd.DataFrame, covariance: Array) -> tuple[pd.Series, Array]:
    """The values and covariance to paste.

    A scatter that cannot be told from zero is often estimated at zero, though the data allow much more, and a
    forecast would then be too sure. It is pasted at the middle of what they allow, with an sd that reaches the top.
    """
    values, covariance = parameters.value.copy(), covariance.copy()
    for place, name in enumerate(parameters.index):
        if name in SCATTERS and parameters.low[name] == 0 and 0 < (high := parameters.high[name]) < np.inf:
            values[name] = max(values[name], _MIDDLE_OF_HALF_NORMAL * high)
            covariance[place, :] = covariance[:, place] = 0
            covariance[place, place] = (np.log(high / values[name]) / NORMAL_95) ** 2
    return values, covariance


def loose_warnings(parameters: pd.DataFrame, names: Sequence[str]) -> list[str]:
    wide = [
        name
        for name in names
        if name in parameters.index and not parameters.high[name] < 4 * parameters.low[name]
    ]
    return (
        [f"The data do not fix {' or '.join(wide)} to within a factor of two; get more before relying on it."]
        if wide
        else []
    )
