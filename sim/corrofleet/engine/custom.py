"""Policies written in Python."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Reading:
    """One position at a visit. `level` is None if nothing was seen; `history` is this part's (day, level) so far."""

    position: int
    level: float | None
    age_days: float
    history: tuple[tuple[float, float], ...]
    limit: float = field(
        default=math.nan, compare=False
    )  # this position's, which the records may set apart from the component's


@dataclass(frozen=True)
class Visit:
    """All that a policy is told. Parts found failed, or being worked on, are already seen to and are left out."""

    day: float
    asset: str
    component: str
    limit: float
    readings: tuple[Reading, ...]


@dataclass(frozen=True)
class Decision:
    """Positions to replace or repair, and days to the next visit. None keeps to the scenario's interval."""

    replace: Collection[int] = ()
    repair: Collection[int] = ()
    next_visit_days: float | None = None


class CustomPolicy(ABC):
    """Decides at each visit. Every replication works on a copy of its own, so it may keep notes on itself."""

    @abstractmethod
    def decide(self, visit: Visit) -> Decision:
        """What to do about these readings."""
