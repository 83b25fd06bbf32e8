"""Policies written in Python."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from corrofleet.engine._numba.jit import compiled
from corrofleet.engine.rules import jobs
from corrofleet.engine.rules.clock import TICK, snap
from corrofleet.engine.state import PREVENTIVE, REPAIR, World
from corrofleet.errors import InputError, quote
from corrofleet.units import DAY

if TYPE_CHECKING:
    from corrofleet.engine.build.plan import Plan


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


class Advisor:
    """Stands between a custom policy and the world, passing only the logbook one way and orders the other."""

    def __init__(self, policy: CustomPolicy, plan: "Plan", world: World) -> None:
        self.policy, self.plan, self.world = policy, plan, world
        self.histories: dict[int, tuple[float, tuple[tuple[float, float], ...]]] = {}

    def advise(self, s: int, now: float) -> float | None:
        """Pass on a visit's readings and record the verdicts. Gives the time asked for the next visit."""
        station = self.world.stations[s]
        slot, first = self.plan.slots[station["slot"]], int(station["first"])
        parts = self.world.parts[first : station["last"]]
        serving = [n for n, part in enumerate(parts) if not (part["in_work"] or part["found"])]
        readings = tuple(self._reading(first + n, n + 1, now) for n in serving)
        asset, limit = self.plan.asset_names[station["asset"]], slot.component.model.failure_level
        decision = self.policy.decide(Visit(now / DAY, asset, slot.component_name, limit, readings))
        if not isinstance(decision, Decision):
            raise self._error(f"returned {quote(decision)}, not a Decision")
        if decision.repair and not slot.component.repair:
            raise self._error(f"asked to repair {slot.component_name}, which has no repair job")
        for job, positions in ((REPAIR, decision.repair), (PREVENTIVE, decision.replace)):
            for position in positions:
                if position not in range(1, len(parts) + 1):
                    raise self._error(f"named position {quote(position)}; they run from 1 to {len(parts)}")
                compiled(jobs.condemn)(parts[position - 1], job)
        if (days := decision.next_visit_days) is None:
            return None
        if not days > 0:
            raise self._error(f"asked for the next visit in {quote(days)} days; it must be more than zero")
        return max(float(snap(now + days * DAY)), now + TICK) if days < math.inf else math.inf

    def _reading(self, p: int, position: int, now: float) -> Reading:
        book = self.world.books[p]
        installed, history = self.histories.get(p, (math.nan, ()))
        history = history if installed == book["installed"] else ()
        level = float(book["reading"]) if book["read_at"] == now else None
        if level is not None:
            history = (*history, (now / DAY, level))
        self.histories[p] = (float(book["installed"]), history)
        return Reading(position, level, float(now - book["installed"]) / DAY, history, float(book["limit"]))

    def _error(self, message: str) -> InputError:
        return InputError(f"{type(self.policy).__name__}.decide {message}")
