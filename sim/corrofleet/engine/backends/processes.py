"""The SimPy engine: the same rules, scheduled by processes that read like the story of a run."""

import copy
import math
from functools import partial
from typing import Any

import numpy as np
import simpy

from corrofleet.engine._numba.handle import Handle
from corrofleet.engine._numba.jit import compiled
from corrofleet.engine.backends.advisor import Advisor
from corrofleet.engine.backends.resources import Claim, Moment, Pool, Process
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.rules import jobs, pools, replication, visits
from corrofleet.engine.rules.streams import Key
from corrofleet.engine.state import (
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
    Table,
    World,
)


def run(layout: Layout, w: World, seed: Key, first: int, tallies: Table, downs: Table, costs: Table) -> None:
    """Fill one row of each array for each replication from `first` on."""
    handle = Handle(w)
    for n in range(len(tallies)):
        compiled(replication.reset)(handle, seed, first + n, n)
        custom = layout.plan.custom
        Fleet(handle, Advisor(copy.deepcopy(custom), layout.plan, w) if custom else None).run()
        compiled(replication.close)(handle)
        tallies[n], downs[n], costs[n] = w.tally, w.down_series, w.cost_series


class Fleet:
    """One replication."""

    def __init__(self, handle: Handle, advisor: Advisor | None) -> None:
        self.env = simpy.Environment(0.0)
        self.handle, self.world, self.advisor = handle, handle.arrays, advisor
        self.pools = [
            Pool(self.env, index, int(size), partial(self.apply, pools.next_opening, index))
            for index, size in enumerate(self.world.pools["size"])
        ]
        self.timers: dict[int, list[simpy.Process]] = {}
        self.orders: dict[int, simpy.Process] = {}

    def run(self) -> None:
        for p in range(len(self.world.parts)):
            self.serve(p)
        for s in range(len(self.world.assemblies)):
            self.env.process(self.inspections(s))
            self.env.process(self.washes(s))
        horizon, stop = float(self.world.settings["horizon"][0]), self.world.settings["stop"]
        while self.env.peek() <= horizon and not stop[0]:
            self.env.step()

    def apply(self, rule: Any, *numbers: int) -> Any:
        return compiled(rule)(self.handle, *numbers, self.env.now)

    def until(self, time: float, kind: int, index: int) -> Process:
        """Work that takes no time is over at once."""
        if time > self.env.now:
            yield Moment(self.env, time, kind, index)

    def release(self, crew: int) -> None:
        if crew != NONE:
            compiled(pools.change)(self.handle, crew, self.env.now, 1, 0)
            self.pools[crew].put(1)

    def serve(self, p: int) -> None:
        """A part serves until it fails, reaches its age, or is taken out."""
        part = self.world.parts[p]
        ends = ((part["fails_at"], FAILURE, jobs.fail), (part["retires_at"], RETIREMENT, jobs.retire))
        self.timers[p] = [self.env.process(self.timer(p, *end)) for end in ends if end[0] < math.inf]

    def timer(self, p: int, time: float, kind: int, rule: Any) -> Process:
        try:
            yield Moment(self.env, float(time), kind, p)
        except simpy.Interrupt:
            return
        if self.apply(rule, p):
            self.order(p)

    def inspections(self, s: int) -> Process:
        assembly = self.world.assemblies[s]
        first, due = int(assembly["first"]), float(assembly["due"])
        verdicts = self.world.parts["verdict"][first : assembly["last"]]
        while True:
            yield Moment(self.env, due, VISIT_DUE, s)
            if (crew := self.apply(visits.call_crew, s)) != NONE:
                yield Claim(self.pools[crew], (self.env.now + jobs.ROUTINE, len(self.world.parts) + s))
            end = self.apply(visits.start_visit, s)
            asked = self.advisor.advise(s, self.env.now) if self.advisor else None
            yield from self.until(end, VISIT_END, s)
            due = self.apply(visits.end_visit, s)
            if asked is not None:
                due = assembly["due"] = max(asked, self.env.now)
            self.release(crew)
            for position in np.flatnonzero(verdicts):
                self.order(first + int(position))

    def washes(self, s: int) -> Process:
        while (due := self.apply(visits.next_wash, s)) < math.inf:
            yield Moment(self.env, due, WASH_DUE, s)
            yield from self.until(self.apply(visits.start_wash, s), WASH_END, s)
            self.apply(visits.end_wash, s)

    def order(self, p: int) -> None:
        """Start a job, in place of any lighter one that is still waiting."""
        if p in self.orders and self.orders[p].is_alive:
            self.orders[p].interrupt()
        self.orders[p] = self.env.process(self.job(p))

    def job(self, p: int) -> Process:
        self.apply(jobs.request, p)
        try:
            crew = yield from self.gather(p)
            while self.apply(jobs.discover, p):
                self.release(crew)
                crew = yield from self.gather(p)
        except simpy.Interrupt:
            return
        for timer in self.timers[p]:
            if timer.is_alive:
                timer.interrupt()
        end = self.apply(jobs.start_job, p)
        if (asset := self.apply(jobs.offer, p)) != NONE:
            self.env.process(self.opportunity(asset))
        yield from self.until(end, JOB_END, p)
        self.release(crew)
        self.apply(jobs.end_job, p)
        self.serve(p)

    def gather(self, p: int) -> Process:
        """Take the spare, then the crew. Gives the crew."""
        while (pool := self.apply(jobs.need, p)) != NONE:
            key, arrives = self.apply(jobs.join, p, pool)
            if arrives < math.inf:
                self.env.process(self.delivery(pool, arrives))
            with Claim(self.pools[pool], (key, p)) as claim:
                yield claim
            self.apply(jobs.grant, p)
            if self.world.pools[pool]["is_crew"]:
                break
        return pool

    def delivery(self, pool: int, time: float) -> Process:
        yield Moment(self.env, time, DELIVERY, pool)
        self.apply(pools.deliver, pool)
        self.pools[pool].put(1)

    def opportunity(self, a: int) -> Process:
        yield Moment(self.env, self.env.now, OPPORTUNITY, a)
        for p in range(self.world.assets[a]["first"], self.world.assets[a]["last"]):
            if self.apply(jobs.take_opportunity, p):
                self.order(p)
