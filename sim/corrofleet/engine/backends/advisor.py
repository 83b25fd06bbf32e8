"""Calling a policy written in Python."""

import math

from corrofleet.engine._numba.jit import compiled
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.codes import PREVENTIVE, REPAIR
from corrofleet.engine.custom import CustomPolicy, Decision, Reading, Visit
from corrofleet.engine.rules import jobs
from corrofleet.engine.rules.clock import TICK, snap
from corrofleet.engine.state import World
from corrofleet.errors import InputError, quote
from corrofleet.units import DAY


class Advisor:
    """Stands between a custom policy and the world, passing only the logbook one way and orders the other."""

    def __init__(self, policy: CustomPolicy, plan: Plan, world: World) -> None:
        self.policy, self.plan, self.world = policy, plan, world
        self.histories: dict[int, tuple[float, tuple[tuple[float, float], ...]]] = {}

    def advise(self, assembly_id: int, now: float) -> float | None:
        """Pass on a visit's readings and record the verdicts. Gives the time asked for the next visit."""
        assembly = self.world.assemblies[assembly_id]
        installation, first = self.plan.installations[assembly.installation], int(assembly.first)
        parts = self.world.parts[first : assembly.last]
        serving = [n for n, part in enumerate(parts) if not (part.in_work or part.found)]
        readings = tuple(self._reading(first + n, n + 1, now) for n in serving)
        asset, limit = self.plan.asset_names[assembly.hold.asset], installation.component.model.failure_level
        decision = self.policy.decide(Visit(now / DAY, asset, installation.component_name, limit, readings))
        if not isinstance(decision, Decision):
            raise self._error(f"returned {quote(decision)}, not a Decision")
        if decision.repair and not installation.component.repair:
            raise self._error(f"asked to repair {installation.component_name}, which has no repair job")
        for job, positions in ((REPAIR, decision.repair), (PREVENTIVE, decision.replace)):
            for position in positions:
                if position not in range(1, len(parts) + 1):
                    raise self._error(f"named position {quote(position)}; they run from 1 to {len(parts)}")
                compiled(jobs.condemn)(parts[position - 1], job)
        assembly.advised = decision.next_visit_days is not None
        if (days := decision.next_visit_days) is None:
            return None
        if not days > 0:
            raise self._error(f"asked for the next visit in {quote(days)} days; it must be more than zero")
        return max(float(snap(now + days * DAY)), now + TICK) if days < math.inf else math.inf

    def _reading(self, part_id: int, position: int, now: float) -> Reading:
        logbook = self.world.logbooks[part_id]
        installed, history = self.histories.get(part_id, (math.nan, ()))
        history = history if installed == logbook.installed else ()
        level = float(logbook.reading) if logbook.read_at == now else None
        if level is not None:
            history = (*history, (now / DAY, level))
        self.histories[part_id] = (float(logbook.installed), history)
        return Reading(position, level, float(now - logbook.installed) / DAY, history, float(logbook.limit))

    def _error(self, message: str) -> InputError:
        return InputError(f"{type(self.policy).__name__}.decide {message}")
