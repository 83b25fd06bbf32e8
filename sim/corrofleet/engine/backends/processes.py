"""The SimPy engine: the same rules, scheduled by a process for each visit and job, and alarms for the rest."""

import copy
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import simpy

from corrofleet.engine._numba.handle import handle
from corrofleet.engine._numba.jit import compiled
from corrofleet.engine.backends.advisor import Advisor
from corrofleet.engine.backends.resources import Alarms, Claim, Moment, Pool, Process
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.codes import (
    AWAY,
    CHECK_DUE,
    CHECK_MOVE,
    CHECK_REVIEW,
    DELIVERY,
    FAILURE,
    GRACE_END,
    JOB_END,
    JOB_MOVE,
    LOT_DUE,
    NONE,
    OPPORTUNITY,
    READING,
    RETIREMENT,
    USAGE_SWITCH,
    VISIT_DUE,
    VISIT_END,
    VISIT_MOVE,
    WASH_DUE,
    WASH_END,
    EventKind,
)
from corrofleet.engine.records import Floats, Key
from corrofleet.engine.rules import checks, jobs, lots, pools, replication, stoppages, usage, visits
from corrofleet.engine.state import World


def run(
    layout: Layout, world: World, seed: Key, first: int, tallies: Floats, downs: Floats, years: Floats
) -> None:
    """Fill one row of each array for each replication from `first` on."""
    pointer = handle(world)
    for n in range(len(tallies)):
        compiled(replication.reset)(pointer, seed, first + n, n)
        custom = layout.plan.custom
        Fleet(world, pointer, Advisor(copy.deepcopy(custom), layout.plan, world) if custom else None).run()
        compiled(replication.close)(pointer)
        tallies[n], downs[n], years[n] = world.tally, world.down_series, world.years


class Fleet:
    """One replication."""

    def __init__(self, world: World, pointer: World, advisor: Advisor | None) -> None:
        self.env = simpy.Environment(0.0)
        self.world, self.pointer, self.advisor = world, pointer, advisor
        self.pools = [
            Pool(self.env, index, int(size), partial(self.apply, pools.next_opening, index))
            for index, size in enumerate(self.world.pools["capacity"])
        ]
        self.alarms = Alarms(self.env)
        self.orders: dict[int, simpy.Process] = {}
        self.waiting_checks: dict[int, Claim] = {}

    def run(self) -> None:
        for part_id in range(len(self.world.parts)):
            self.serve(part_id)
        for assembly_id in range(len(self.world.assemblies)):
            self.plan_visit(assembly_id)
            self.env.process(self.washes(assembly_id))
        for check_id in range(len(self.world.checks)):
            self.follow_check(check_id)
        settings = self.world.settings
        horizon, stop, touched = float(settings[0].horizon), settings["stop"], settings["touched"]
        while self.env.peek() <= horizon and not stop[0]:
            self.env.step()
            if (asset_id := int(touched[0])) != NONE:
                touched[0] = NONE
                self.follow_asset(asset_id)

    def apply(self, rule: Callable[..., Any], *numbers: int) -> Any:
        return compiled(rule)(self.pointer, *numbers, self.env.now)

    def ask(self, rule: Callable[..., Any], *numbers: int) -> Any:
        """For a rule that does not depend on the time."""
        return compiled(rule)(self.pointer, *numbers)

    def alarm(self, kind: EventKind, index: int, time: float, action: Callable[[int], object]) -> None:
        self.alarms.set(kind, index, time, partial(action, index))

    def until(self, time: float, kind: EventKind, index: int) -> Process:
        """Work that takes no time is over at once."""
        if time > self.env.now:
            yield Moment(self.env, time, kind, index)

    def queue(self, pool: int, key: tuple[float, int], kind: EventKind, index: int, moves: float) -> Process:
        """Wait at a pool, or AWAY, until the asset moves. Says whether the pool served it first."""
        moved = [Moment(self.env, float(moves), kind, index)] if moves < math.inf else []
        if pool == AWAY:
            yield moved[0] if moved else self.env.event()
            return False
        with Claim(self.pools[pool], key) as claim:
            yield claim | moved[0] if moved else claim
            return claim.triggered

    def release(self, crew: int) -> None:
        if crew != NONE:
            compiled(pools.update)(self.pointer, crew, self.env.now, 1, 0)
            self.pools[crew].put(1)

    def serve(self, part_id: int) -> None:
        """A part serves until it fails, reaches its age, or is taken out."""
        self.alarm(FAILURE, part_id, self.world.parts[part_id].fails_at, self.fail)
        self.alarm(RETIREMENT, part_id, self.world.parts[part_id].retires_at, self.retire)

    def fail(self, part_id: int) -> None:
        if self.apply(jobs.lasts_longer, part_id):
            self.alarm(FAILURE, part_id, self.world.parts[part_id].fails_at, self.fail)
        elif self.apply(jobs.fail, part_id):
            self.order(part_id)

    def retire(self, part_id: int) -> None:
        if self.apply(jobs.retire, part_id):
            self.order(part_id)

    def plan_visit(self, assembly_id: int) -> None:
        due = self.world.assemblies[assembly_id].due
        self.alarm(VISIT_DUE, assembly_id, due, lambda index: self.env.process(self.visit(index)))

    def visit(self, assembly_id: int) -> Process:
        assembly = self.world.assemblies[assembly_id]
        key = (assembly.due + jobs.ROUTINE, len(self.world.parts) + assembly_id)
        while True:
            crew, moves = self.apply(visits.seek, assembly_id)
            if crew == NONE or (yield from self.queue(crew, key, VISIT_MOVE, assembly_id, moves)):
                break
        end = self.apply(visits.start_visit, assembly_id)
        asked = self.advisor.advise(assembly_id, self.env.now) if self.advisor else None
        yield from self.until(end, VISIT_END, assembly_id)
        self.apply(visits.end_visit, assembly_id)
        if asked is not None:
            assembly.due = max(asked, self.env.now)
        self.release(crew)
        for position in np.flatnonzero(self.world.parts["verdict"][assembly.first : assembly.last]):
            self.order(int(assembly.first + position))
        self.plan_visit(assembly_id)

    def washes(self, assembly_id: int) -> Process:
        while (due := self.apply(visits.next_wash, assembly_id)) < math.inf:
            yield Moment(self.env, due, WASH_DUE, assembly_id)
            yield from self.until(self.apply(visits.start_wash, assembly_id), WASH_END, assembly_id)
            self.apply(visits.end_wash, assembly_id)

    def order(self, part_id: int, is_new: bool = True) -> None:
        """Start a job in place of any that is still waiting, or have that one look again at what it waits for."""
        if part_id in self.orders and self.orders[part_id].is_alive:
            self.orders[part_id].interrupt()
        self.orders[part_id] = self.env.process(self.job(part_id, is_new))

    def job(self, part_id: int, is_new: bool) -> Process:
        if is_new:
            self.apply(jobs.request, part_id)
        try:
            crew = yield from self.gather(part_id)
            while self.apply(jobs.proves_graver, part_id):
                self.release(crew)
                crew = yield from self.gather(part_id)
        except simpy.Interrupt:
            return
        self.alarm(FAILURE, part_id, math.inf, self.fail)
        self.alarm(RETIREMENT, part_id, math.inf, self.retire)
        end = self.apply(jobs.start_job, part_id)
        if (asset := self.apply(jobs.offer_opportunity, part_id)) != NONE:
            self.alarm(OPPORTUNITY, asset, self.env.now, self.opportunity)
        yield from self.until(end, JOB_END, part_id)
        self.release(crew)
        self.apply(jobs.end_job, part_id)
        self.serve(part_id)

    def gather(self, part_id: int) -> Process:
        """Take the spare, wait for the place, and take the crew. Gives the crew."""
        while (pool := self.apply(jobs.next_pool, part_id)) != NONE:
            key, arrives = (0.0, math.inf) if pool == AWAY else self.apply(jobs.join_queue, part_id, pool)
            if arrives < math.inf:
                self.env.process(self.delivery(pool, arrives))
            moves = self.world.parts[part_id].moves
            if (yield from self.queue(pool, (key, part_id), JOB_MOVE, part_id, moves)):
                self.apply(jobs.grant, part_id)
                if self.world.pools[pool].is_crew:
                    break
        return pool

    def delivery(self, pool: int, time: float) -> Process:
        yield Moment(self.env, time, DELIVERY, pool)
        self.apply(pools.deliver, pool)
        self.pools[pool].put(1)

    def opportunity(self, asset_id: int) -> None:
        for part_id in range(self.world.assets[asset_id].first, self.world.assets[asset_id].last):
            if self.apply(jobs.take_opportunity, part_id):
                self.order(part_id)

    def follow_asset(self, asset_id: int) -> None:
        """Bring the alarms and queues into step with an asset's checks, usage and visits."""
        switch = self.env.now if self.ask(usage.must_switch, asset_id) else math.inf
        self.alarm(USAGE_SWITCH, asset_id, switch, self.switch_usage)
        for check_id in range(
            self.world.assets[asset_id].first_check, self.world.assets[asset_id].last_check
        ):
            self.follow_check(check_id)
        if self.world.assets[asset_id].replanned:
            self.follow_visits(asset_id)

    def follow_visits(self, asset_id: int) -> None:
        asset = self.world.assets[asset_id]
        asset.replanned = False
        for assembly_id in range(asset.first_assembly, asset.last_assembly):
            if (assembly := self.world.assemblies[assembly_id]).replanned:
                assembly.replanned = False
                self.plan_visit(assembly_id)

    def switch_usage(self, asset_id: int) -> None:
        self.apply(stoppages.switch, asset_id)
        asset = self.world.assets[asset_id]
        for assembly_id in range(asset.first_assembly, asset.last_assembly):
            if not self.world.assemblies[assembly_id].visiting:
                self.plan_visit(assembly_id)
        for part_id in range(asset.first, asset.last):
            part = self.world.parts[part_id]
            if not part.in_work and part.retires_at > self.env.now:
                self.alarm(RETIREMENT, part_id, part.retires_at, self.retire)
            if not part.in_work and not part.failed:
                self.alarm(FAILURE, part_id, part.fails_at, self.fail)

    def follow_check(self, check_id: int) -> None:
        check = self.world.checks[check_id]
        self.alarm(CHECK_DUE, check_id, check.interval.due, partial(self.apply, checks.fall_due))
        self.alarm(GRACE_END, check_id, check.grace.due, partial(self.apply, checks.run_out_of_grace))
        self.alarm(CHECK_MOVE, check_id, check.moves, self.seek_check)
        self.alarm(CHECK_REVIEW, check_id, check.reviewed, self.review_check)
        if (lot_id := int(check.lot)) != NONE:
            self.alarm(LOT_DUE, lot_id, self.ask(lots.due, lot_id), self.draw_sample)
        if check.queued and check_id not in self.waiting_checks:
            key = (
                check.fell_due + jobs.ROUTINE,
                len(self.world.parts) + len(self.world.assemblies) + check_id,
            )
            claim = self.waiting_checks[check_id] = Claim(
                self.pools[self.world.check_types[check.type].job.crew], key
            )
            claim.callbacks.append(lambda _: self.start_check(check_id))
        elif not check.queued and check_id in self.waiting_checks:
            self.waiting_checks.pop(check_id).cancel()

    def draw_sample(self, lot_id: int) -> None:
        self.apply(lots.fall_due, lot_id)
        lot = self.world.lots[lot_id]
        for check_id in range(lot.first, lot.last, lot.step):
            self.follow_check(check_id)

    def seek_check(self, check_id: int) -> None:
        if self.apply(checks.seek, check_id):
            self.start_check(check_id)

    def start_check(self, check_id: int) -> None:
        self.apply(checks.start, check_id)
        if self.advisor:
            self.advise_at_check(self.advisor, check_id)
        self.apply(checks.judge_samples, check_id)

    def advise_at_check(self, advisor: Advisor, check_id: int) -> None:
        check = self.world.checks[check_id]
        first = self.world.assets[check.hold.asset].first_assembly
        for assembly_id in (first + np.flatnonzero(self.world.inspects[check.type])).tolist():
            asked, assembly = advisor.advise(assembly_id, self.env.now), self.world.assemblies[assembly_id]
            if asked is not None and not assembly.visiting:
                assembly.due = asked
                self.plan_visit(assembly_id)

    def review_check(self, check_id: int) -> None:
        check = self.world.checks[check_id]
        if check.stage != READING or not self.apply(checks.end_reading, check_id):
            self.release(self.apply(checks.review, check_id))
            return
        asset = self.world.assets[check.hold.asset]
        for part_id in range(asset.first, asset.last):
            stirred, is_new = self.ask(checks.stirs_job, check_id, part_id)
            if stirred:
                self.order(part_id, is_new)
