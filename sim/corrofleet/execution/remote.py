"""What a cluster's worker does with a chunk that it is sent."""

import pickle
from functools import lru_cache

from corrofleet.execution.batch import Batch, Experiment


@lru_cache(maxsize=4)
def _experiment(recipe: bytes) -> Experiment:
    return Experiment(*pickle.loads(recipe))


def run_chunk(recipe: bytes, first: int, count: int) -> Batch:
    return _experiment(recipe).batch(first, count)
