"""How unsure a model's parameters are, as a fit reports it."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from corrofleet.models.lives import Array
from corrofleet.schema import KeyProblem, NonNegative, Number, Section

SIGNED = ("log_mean", "beta", "exponent", "acceleration")


class Uncertainty(Section):
    """`sd` is that of a parameter's log, or of the parameter itself if it is in `SIGNED`."""

    sd: Annotated[dict[str, NonNegative], Field(min_length=1)] = Field(
        description="The standard deviation of each unsure parameter, by name: that of its log, so that 0.1 "
        "is about 10%, but that of the value itself for `exponent`, `log_mean`, `beta` and `acceleration`."
    )
    correlation: list[list[Number]] | None = Field(
        default=None,
        description="The correlations between those parameters, as a square list of rows in the order of "
        "`sd`. If it is left out, they are drawn independently.",
    )

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        size = len(self.sd)
        for name, sd in self.sd.items():
            if name not in SIGNED and sd > 20:
                raise KeyProblem(
                    "sd", f"{sd:g} for {name} is too wide to draw; it is the sd of the log, so 0.1 means 10%"
                )
        if self.correlation is not None:
            matrix = (
                np.array(self.correlation)
                if [len(row) for row in self.correlation] == [size] * size
                else None
            )
            if matrix is None or not (
                np.allclose(matrix, matrix.T, atol=1e-5)
                and np.allclose(np.diag(matrix), 1)
                and np.linalg.eigvalsh(matrix).min() > -1e-4
            ):
                raise KeyProblem(
                    "correlation", f"must be a {size} by {size} correlation matrix, in the order of sd"
                )
        return self

    def root(self) -> Array:
        """Turns independent normal draws into the parameters' errors."""
        weights, axes = np.linalg.eigh(self.correlation or np.eye(len(self.sd)))
        return np.array(list(self.sd.values()))[:, None] * ((axes * np.sqrt(weights.clip(0))) @ axes.T)
