"""The SimPy engine: the same rules, scheduled by processes that read like the story of a run."""

from collections.abc import Generator
from typing import Any

import numpy as np
import simpy
from simpy.events import EventPriority

from corrofleet.engine import ledger, rules
from corrofleet.engine.jit import compiled
from corrofleet.engine.plan import Plan
from corrofleet.engine.state import FAILURE, JOB_END, VISIT_DUE, VISIT_END, Table, World
from corrofleet.engine.streams import Key

Process = Generator[simpy.Event, Any, None]


class Moment(simpy.Event):
    """A timeout with a defined place among the events of its instant.

    It ranks after SimPy's own events, so all that one event sets off is over before the next begins.
    """

    def __init__(self, env: simpy.Environment, time: float, kind: int, index: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, EventPriority(2 + (kind << 32) + index), time - env.now)


class Fleet:
    """One replication."""

    def __init__(self, world: World) -> None:
        self.env = simpy.Environment(0.0)
        self.world = world
        self.lives: dict[int, simpy.Process] = {}

    def run(self) -> None:
        for p in range(len(self.world.parts)):
            self.lives[p] = self.env.process(self.life(p))
        for s in range(len(self.world.stations)):
            self.env.process(self.visits(s))
        horizon, stop = float(self.world.settings["horizon"][0]), self.world.settings["stop"]
        while self.env.peek() <= horizon and not stop[0]:
            self.env.step()

    def apply(self, rule: Any, index: int) -> Any:
        return compiled(rule)(self.world, index, self.env.now)

    def until(self, time: float, kind: int, index: int) -> Process:
        """Work that takes no time is over at once."""
        if time > self.env.now:
            yield Moment(self.env, time, kind, index)

    def life(self, p: int) -> Process:
        """A part serves until it fails or is taken out."""
        part = self.world.parts[p]
        try:
            yield Moment(self.env, float(part["fails_at"]), FAILURE, p)
        except simpy.Interrupt:
            return
        self.apply(rules.fail, p)
        if part["found"]:
            self.env.process(self.replacement(p))

    def visits(self, s: int) -> Process:
        station = self.world.stations[s]
        first, due = int(station["first"]), float(station["due"])
        verdicts = self.world.parts["verdict"][first : station["last"]]
        while True:
            yield Moment(self.env, due, VISIT_DUE, s)
            yield from self.until(self.apply(rules.start_visit, s), VISIT_END, s)
            due = self.apply(rules.end_visit, s)
            for position in np.flatnonzero(verdicts):
                self.env.process(self.replacement(first + int(position)))

    def replacement(self, p: int) -> Process:
        self.apply(rules.request, p)
        if self.lives[p].is_alive:
            self.lives[p].interrupt()
        yield from self.until(self.apply(rules.start_job, p), JOB_END, p)
        self.apply(rules.end_job, p)
        self.lives[p] = self.env.process(self.life(p))


class SimpyEngine:
    def __init__(self, plan: Plan, world: World) -> None:
        self.plan, self.world = plan, world

    def run(self, seed: Key, first: int, tallies: Table, downs: Table, costs: Table) -> None:
        """Fill one row of each array for each replication from `first` on."""
        world = self.world
        for n in range(len(tallies)):
            compiled(rules.reset)(world, seed, first + n)
            Fleet(world).run()
            compiled(ledger.close)(world)
            tallies[n], downs[n], costs[n] = world.tally, world.down_series, world.cost_series
