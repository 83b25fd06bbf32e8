"""The SimPy engine: the same rules, scheduled by a process for each part, visit and job."""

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
from corrofleet.engine.backends.resources import Claim, Moment, Pool, Process
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.codes import (
    DELIVERY,
    FAILURE,
    JOB_END,
    NONE,
    OPPORTUNITY,
    RETIREMENT,
    VISIT_DUE,
    VISIT_END,
    WASH_DUE,
    WASH_END,
    EventKind,
)
from corrofleet.engine.records import Floats, Key
from corrofleet.engine.rules import jobs, pools, replication, visits
from corrofleet.engine.state import World


def run(
    layout: Layout, world: World, seed: Key, first: int, tallies: Floats, downs: Floats, costs: Floats
) -> None:
    """Fill one row of each array for each replication from `first` on."""
    pointer = handle(world)
    for n in range(len(tallies)):
        compiled(replication.reset)(pointer, seed, first + n, n)
        custom = layout.plan.custom
        Fleet(world, pointer, Advisor(copy.deepcopy(custom), layout.plan, world) if custom else None).run()
        compiled(replication.close)(pointer)
        tallies[n], downs[n], costs[n] = world.tally, world.down_series, world.cost_series


class Fleet:
    """One replication."""

    def __init__(self, world: World, pointer: World, advisor: Advisor | None) -> None:
        self.env = simpy.Environment(0.0)
        self.world, self.pointer, self.advisor = world, pointer, advisor
        self.pools = [
            Pool(self.env, index, int(size), partial(self.apply, pools.next_opening, index))
            for index, size in enumerate(self.world.pools["capacity"])
        ]
        self.timers: dict[int, list[simpy.Process]] = {}
        self.orders: dict[int, simpy.Process] = {}

    def run(self) -> None:
        for part_id in range(len(self.world.parts)):
            self.serve(part_id)
        for assembly_id in range(len(self.world.assemblies)):
            self.env.process(self.inspections(assembly_id))
            self.env.process(self.washes(assembly_id))
        horizon, stop = float(self.world.settings[0].horizon), self.world.settings["stop"]
        while self.env.peek() <= horizon and not stop[0]:
            self.env.step()

    def apply(self, rule: Callable[..., Any], *numbers: int) -> Any:
        return compiled(rule)(self.pointer, *numbers, self.env.now)

    def until(self, time: float, kind: EventKind, index: int) -> Process:
        """Work that takes no time is over at once."""
        if time > self.env.now:
            yield Moment(self.env, time, kind, index)

    def release(self, crew: int) -> None:
        if crew != NONE:
            compiled(pools.update)(self.pointer, crew, self.env.now, 1, 0)
            self.pools[crew].put(1)

    def serve(self, part_id: int) -> None:
        """A part serves until it fails, reaches its age, or is taken out."""
        part = self.world.parts[part_id]
        ends = ((part.fails_at, FAILURE, jobs.fail), (part.retires_at, RETIREMENT, jobs.retire))
        self.timers[part_id] = [
            self.env.process(self.timer(part_id, *end)) for end in ends if end[0] < math.inf
        ]

    def timer(self, part_id: int, time: float, kind: EventKind, rule: Callable[..., Any]) -> Process:
        try:
            yield Moment(self.env, float(time), kind, part_id)
        except simpy.Interrupt:
            return
        if self.apply(rule, part_id):
            self.order(part_id)

    def inspections(self, assembly_id: int) -> Process:
        assembly = self.world.assemblies[assembly_id]
        first, due = int(assembly.first), float(assembly.due)
        verdicts = self.world.parts["verdict"][first : assembly.last]
        while True:
            yield Moment(self.env, due, VISIT_DUE, assembly_id)
            if (crew := self.apply(visits.request_crew, assembly_id)) != NONE:
                yield Claim(
                    self.pools[crew], (self.env.now + jobs.ROUTINE, len(self.world.parts) + assembly_id)
                )
            end = self.apply(visits.start_visit, assembly_id)
            asked = self.advisor.advise(assembly_id, self.env.now) if self.advisor else None
            yield from self.until(end, VISIT_END, assembly_id)
            due = self.apply(visits.end_visit, assembly_id)
            if asked is not None:
                due = assembly.due = max(asked, self.env.now)
            self.release(crew)
            for position in np.flatnonzero(verdicts):
                self.order(first + int(position))

    def washes(self, assembly_id: int) -> Process:
        while (due := self.apply(visits.next_wash, assembly_id)) < math.inf:
            yield Moment(self.env, due, WASH_DUE, assembly_id)
            yield from self.until(self.apply(visits.start_wash, assembly_id), WASH_END, assembly_id)
            self.apply(visits.end_wash, assembly_id)

    def order(self, part_id: int) -> None:
        """Start a job, in place of any lighter one that is still waiting."""
        if part_id in self.orders and self.orders[part_id].is_alive:
            self.orders[part_id].interrupt()
        self.orders[part_id] = self.env.process(self.job(part_id))

    def job(self, part_id: int) -> Process:
        self.apply(jobs.request, part_id)
        try:
            crew = yield from self.gather(part_id)
            while self.apply(jobs.discover_failure, part_id):
                self.release(crew)
                crew = yield from self.gather(part_id)
        except simpy.Interrupt:
            return
        for timer in self.timers[part_id]:
            if timer.is_alive:
                timer.interrupt()
        end = self.apply(jobs.start_job, part_id)
        if (asset := self.apply(jobs.offer_opportunity, part_id)) != NONE:
            self.env.process(self.opportunity(asset))
        yield from self.until(end, JOB_END, part_id)
        self.release(crew)
        self.apply(jobs.end_job, part_id)
        self.serve(part_id)

    def gather(self, part_id: int) -> Process:
        """Take the spare, then the crew. Gives the crew."""
        while (pool := self.apply(jobs.next_pool, part_id)) != NONE:
            key, arrives = self.apply(jobs.join_queue, part_id, pool)
            if arrives < math.inf:
                self.env.process(self.delivery(pool, arrives))
            with Claim(self.pools[pool], (key, part_id)) as claim:
                yield claim
            self.apply(jobs.grant, part_id)
            if self.world.pools[pool].is_crew:
                break
        return pool

    def delivery(self, pool: int, time: float) -> Process:
        yield Moment(self.env, time, DELIVERY, pool)
        self.apply(pools.deliver, pool)
        self.pools[pool].put(1)

    def opportunity(self, asset_id: int) -> Process:
        yield Moment(self.env, self.env.now, OPPORTUNITY, asset_id)
        for part_id in range(self.world.assets[asset_id].first, self.world.assets[asset_id].last):
            if self.apply(jobs.take_opportunity, part_id):
                self.order(part_id)
