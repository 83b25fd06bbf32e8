"""A noisy level as a chain on equal cells, of which the last ends at the limit."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import gammainc, gammaincc, log_ndtr, ndtr

from corrofleet.intervals.part import Path
from corrofleet.models.lives import Array

_DEPTH = (
    2.5  # in squares of the noise; a Wiener level is further below zero under 1% as often as below it at all
)
_TINY = 1e-300


@dataclass(frozen=True)
class Cells:
    """A step of the level is given by its mean and variance, as arrays of one shape, in shares of the limit."""

    above: int  # how many cells lie between zero and the limit
    below: int
    jumps: bool

    @classmethod
    def of(cls, path: Path, above: int) -> "Cells":
        depth = 0.0 if path.jumps else _DEPTH * path.noise**2 * math.exp(1.5 * path.spread)
        return cls(above, 1 + math.ceil(depth * above), path.jumps)

    @property
    def count(self) -> int:
        return self.above + self.below

    @property
    def new(self) -> slice:
        """A new part lies half in each of these."""
        return slice(self.below - 1, self.below + 1)

    @cached_property
    def levels(self) -> Array:
        return (np.arange(-self.below, self.above) + 0.5) / self.above

    def failing(self, mean: Array, variance: Array, start: slice) -> Array:
        """The chance of reaching the limit within the step, on a new last axis for the cells that it starts from."""
        gaps, mean, variance = 1 - self.levels[start], mean[..., None], np.maximum(variance, _TINY)[..., None]
        if self.jumps:
            return gammaincc(np.maximum(mean**2 / variance, _TINY), gaps * np.maximum(mean / variance, _TINY))
        spread = np.sqrt(variance)
        returned = 2 * mean * gaps / variance + log_ndtr(-(mean + gaps) / spread)
        return np.minimum(ndtr((mean - gaps) / spread) + np.exp(np.minimum(returned, 0)), 1)

    def moves(self, mean: Array, variance: Array, start: slice) -> tuple[Array, Array]:
        """The chances of passing from each of these cells to each cell, and of failing instead."""
        first, last, _ = start.indices(self.count)
        at_most = self._at_most(mean[..., None], variance[..., None], np.arange(-last, self.count - first))
        chances = np.maximum(np.diff(at_most), 0)
        moves = sliding_window_view(chances, self.count, axis=-1)[..., ::-1, :].copy()
        moves[..., 0] += np.maximum(at_most[..., last - first - 1 :: -1], 0)
        failing = np.maximum(self.failing(mean, variance, start), 1 - at_most[..., : self.count - 1 : -1])
        if not self.jumps:  # a path between two levels may have touched the limit
            same = variance[:1] if np.ptp(variance) == 0 else variance
            gaps = 1 - self.levels
            moves *= -np.expm1(-2 * np.outer(gaps[start], gaps) / same[..., None, None])
        moves *= ((1 - failing) / np.maximum(moves.sum(axis=-1), _TINY))[..., None]
        return moves, failing

    def _at_most(self, mean: Array, variance: Array, offsets: Array) -> Array:
        """The chance of rising by no more than so many cells, from anywhere in one. That keeps the mean exact."""
        rises = np.append(offsets, offsets[-1] + 1) / self.above
        if self.jumps:
            rises = np.maximum(rises, 0)
            shape, scaled = mean**2 / variance, rises * mean / variance
            short = rises * gammainc(shape, scaled) - mean * gammainc(shape + 1, scaled)
        else:
            # Sharing a level between two cells adds a variance of its own.
            spread = np.sqrt(np.maximum(variance - 1 / (6 * self.above**2), variance / 4))
            scores = (rises - mean) / spread
            short = spread * (scores * ndtr(scores) + np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi))
        return np.minimum(np.diff(short) * self.above, 1)
