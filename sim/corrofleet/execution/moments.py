"""Means and standard errors gathered chunk by chunk, so that memory does not grow with replications."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from corrofleet.engine.records import Array


@dataclass(frozen=True)
class Moments:
    count: int
    mean: Array
    squares: Array  # about the mean

    @classmethod
    def of(cls, samples: Array) -> "Moments":
        """From samples along the first axis. Working from the first keeps a constant exact."""
        # The order in which NumPy adds depends on the layout in memory, which a copy from elsewhere may change.
        shifted = np.ascontiguousarray(samples - samples[0])
        mean = shifted.mean(axis=0)
        return cls(len(samples), samples[0] + mean, ((shifted - mean) ** 2).sum(axis=0))

    def __add__(self, other: "Moments") -> "Moments":
        count, gap = self.count + other.count, other.mean - self.mean
        squares = self.squares + other.squares + gap**2 * (self.count * other.count / count)
        return Moments(count, self.mean + gap * (other.count / count), squares)

    @property
    def se(self) -> Array:
        if self.count < 2:
            return np.full(np.shape(self.mean), np.nan)
        return np.sqrt(self.squares / (self.count * (self.count - 1)))

    @property
    def margin(self) -> Array:
        """Half the width of Student's 95% interval."""
        return self.se * self.student

    @property
    def student(self) -> float:
        return float(stdtrit(max(self.count - 1, 1), 0.975))
