"""What there is to keep track of, built from a scenario dictionary."""

import math
from collections import Counter

from naive.lives import Life
from naive.times import INSTANT, hours


class Fleet:
    def __init__(self, scenario, policy, rng):
        self.scenario, self.policy, self.rng = scenario, scenario["policies"][policy], rng
        self.now, self.horizon = 0, hours(scenario["horizon"])
        self.totals = Counter()  # By scope, name and quantity.
        self.jobs = []  # Waiting or under way.
        self.deliveries = []  # Time and component.
        self.crews = {
            name: {**crew, "count": self.policy.get("crews", {}).get(name, crew.get("count", 1))}
            for name, crew in scenario.get("crews", {}).items()
        }
        self.stock = {
            name: self.policy.get("stock", {}).get(name, component["spares"]["stock"])
            for name, component in scenario["components"].items()
            if "spares" in component
        }
        self.assets = [
            Asset(self, name, spec, number)
            for name, spec in scenario["assets"].items()
            for number in range(1, spec.get("count", 1) + 1)
        ]
        self.groups = [group for asset in self.assets for group in asset.groups]
        self.parts = [part for group in self.groups for part in group.parts]

    def due(self, time):
        return time <= self.now + INSTANT


class Asset:
    def __init__(self, fleet, name, spec, number):
        self.name, self.spec, self.number = name, spec, number
        self.schedule = spec.get("schedule") or [{"environment": spec["environment"]}]
        self.phase, self.phase_ends = 0, hours(self.schedule[0].get("duration"))
        self.set_up = self.opportunity = False
        self.groups = [Group(fleet, self, *entry) for entry in spec["components"].items()]


class Group:
    """All positions of one component on one asset."""

    def __init__(self, fleet, asset, name, positions):
        self.asset, self.name, self.spec = asset, name, fleet.scenario["components"][name]
        rules = {**fleet.policy, **fleet.policy.get("components", {}).get(name, {})}
        self.rules = {key: value for key, value in rules.items() if value != "never"}
        self.needed = asset.spec.get("needed", {}).get(name, positions)
        self.visit_every = hours(self.rules.get("inspect_every"))
        self.wash_every = hours(self.rules.get("wash_every")) if "washing" in self.spec else math.inf
        # Member i of n makes its first visit at i/n of the interval.
        share = asset.number / asset.spec.get("count", 1) if self.rules.get("stagger") else 1
        self.next_visit, self.next_wash = share * self.visit_every, self.wash_every
        self.washed_until = 0
        self.parts = [Part(fleet, self) for _ in range(positions)]


class Part:
    def __init__(self, fleet, group):
        self.group = group
        self.renew(fleet)

    def renew(self, fleet):
        self.life, self.fitted = Life(fleet.rng, self.group.spec), fleet.now
        self.failed = self.found = False
        self.job = None
        self.finding = None  # The work that a visit under way will ask for.
        self.last_read = -math.inf  # As a share of the limit.
        self.repair_began = None
        self.age_limit = fleet.now + hours(self.group.rules.get("replace_after"))

    def in_work(self):
        return self.job is not None and self.job.state == "work"


class Job:
    """`kind` is a key of the component. `state` goes from "spare" to "crew" to "work"."""

    def __init__(self, kind, group, part, asked):
        self.kind, self.group, self.part, self.asked = kind, group, part, asked
        self.state, self.has_spare, self.ends = None, False, math.inf

    @property
    def spec(self):
        return self.group.spec.get(self.kind, {})
