"""A scenario under one policy, laid out for the engines."""

import math
from collections.abc import Collection

import numpy as np

from corrofleet.engine import state
from corrofleet.engine.clock import snap
from corrofleet.engine.encode import encode_job, encode_model, fill
from corrofleet.engine.state import Record, Table, World
from corrofleet.engine.streams import name_key
from corrofleet.engine.timeline import Clocks, unroll
from corrofleet.intervals.schedule import interval_in
from corrofleet.scenario.document import Keys
from corrofleet.scenario.fleet import Slot, slots
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.rules import resolve
from corrofleet.scenario.spec import Scenario, fault
from corrofleet.units import YEAR

MOST_EVENTS = 1e9
MOST_PHASES = 2e6


class Plan:
    """The rules and intervals in force, and a maker of worlds to run them in."""

    def __init__(self, scenario: Scenario, policy: str) -> None:
        self.scenario, self.policy = scenario, policy
        self.slots = slots(scenario)
        self.horizon = float(snap(scenario.horizon))
        self.rules = [
            resolve(scenario.policies[policy], s.component_name, s.component)[0] for s in self.slots
        ]
        self.intervals = [
            self._intervals(slot, rule) for slot, rule in zip(self.slots, self.rules, strict=True)
        ]
        # Whole years where that is enough to show a trend, since they even out seasons and visits.
        self.bins = min(round(self.horizon / YEAR), 120) if self.horizon >= 8 * YEAR else 24
        self.events = self._count_events()
        self.asset_names = [f"{name}-{n + 1}" for name, a in scenario.assets.items() for n in range(a.count)]
        self._world = self._lay_out()
        self.islands = self._islands()

    def world(self, watched: Collection[int] = (), log: int = 0) -> World:
        """Fresh arrays for one worker. The log keeps the events of the watched assets."""
        world = World(*(array.copy() for array in self._world))
        world.assets["watched"][list(watched)] = True
        return world._replace(log=np.zeros(log, state.ENTRY))

    def _key(self, slot: Slot, key: str) -> Keys:
        """Where the scenario sets this for the slot."""
        own = self.scenario.policies[self.policy].components.get(slot.component_name)
        under = ("components", slot.component_name) if own and getattr(own, key) else ()
        return ("policies", self.policy, *under, key)

    def _intervals(self, slot: Slot, rule: Rule) -> list[float]:
        hours = [interval_in(slot, rule, stay) for stay in slot.stays]
        if min(hours) == 0:
            message = (
                f"{rule.inspect_every} cannot apply to {slot.component_name}: its inspections cost nothing, so "
                "more often is always better; give it an inspection cost, or a fixed interval"
            )
            raise fault(self.scenario, self._key(slot, "inspect_every"), message)
        return hours

    def _count_events(self) -> float:
        """A rough count for one replication, to refuse work that would never end."""
        counts: dict[Keys, float] = {}
        phases = 0.0
        for slot, hours in zip(self.slots, self.intervals, strict=True):
            parts, cycle = slot.members * slot.positions, sum(stay.hours for stay in slot.stays)
            rate = (
                sum(stay.hours / interval for stay, interval in zip(slot.stays, hours, strict=True)) / cycle
            )
            keys = self._key(slot, "inspect_every")
            counts[keys] = counts.get(keys, 0.0) + parts * (1 + self.horizon * rate)
            if slot.component.failure == "evident":
                keys = ("components", slot.component_name, "model")
                median = float(slot.life(slot.average()).time_at(np.array(0.5)))
                counts[keys] = counts.get(keys, 0.0) + parts * self.horizon / median
            phases += len(slot.stays) * self.horizon / cycle
            if phases > MOST_PHASES:
                message = (
                    f"{phases:,.0f} changes of phase are over the limit of {MOST_PHASES:,.0f}; lengthen them"
                )
                raise fault(self.scenario, ("assets", slot.asset_name, "schedule"), message)
        if (total := sum(counts.values())) > MOST_EVENTS:
            message = (
                f"leads to about {total:.2g} events a replication, over the limit of {MOST_EVENTS:.0e}; "
                "check the units, or shorten the horizon"
            )
            raise fault(self.scenario, max(counts, key=lambda keys: counts[keys]), message)
        return total

    def _lay_out(self) -> World:
        settings = np.zeros(1, state.SETTINGS)
        fill(settings, horizon=self.horizon, bin_hours=self.horizon / self.bins, year_hours=YEAR)
        fill(settings, discount=math.log1p(self.scenario.discount_rate) / YEAR)
        clocks = Clocks()
        records = np.zeros(len(self.slots), state.SLOT)
        jobs = np.zeros((len(self.slots), state.JOB_KINDS), state.JOB)
        for index in range(len(self.slots)):
            self._encode_slot(index, records[index], jobs[index], clocks)
        assets, stations = self._assets_and_stations()
        parts = np.zeros(stations["last"][-1], state.PART)
        parts["station"] = np.repeat(np.arange(len(stations)), stations["last"] - stations["first"])
        tally = np.zeros((len(self.slots) + len(self.scenario.assets), state.MEASURES))
        series = np.zeros(self.bins), np.zeros(max(math.ceil(self.horizon / YEAR), 1))
        log = np.zeros(0, state.ENTRY)
        return World(settings, clocks.segments(), records, jobs, assets, stations, parts, tally, *series, log)

    def _encode_slot(self, index: int, record: Record, jobs: Table, clocks: Clocks) -> None:
        slot, rule = self.slots[index], self.rules[index]
        component = slot.component
        encode_model(record, component.model)
        fill(record, evident=component.failure == "evident", needs_level=rule.replace_at is not None)
        record["replace_level"] = float(rule.replace_at or math.inf) * component.model.failure_level
        starts, phase = unroll([stay.hours for stay in slot.stays], self.horizon)
        speeds, loads = np.array([(stay.speed, stay.load) for stay in slot.stays])[phase].T
        record["clock"] = clocks.add(starts, speeds, loads)
        record["calendar"] = clocks.add(starts, 1 / np.array(self.intervals[index])[phase])
        encode_job(jobs[state.INSPECTION], component.inspection)
        encode_job(jobs[state.PREVENTIVE], component.preventive)
        encode_job(jobs[state.CORRECTIVE], component.corrective)

    def _assets_and_stations(self) -> tuple[Table, Table]:
        assets = np.zeros(len(self.asset_names), state.ASSET)
        blocks, first = [], 0
        for row, (name, asset) in enumerate(self.scenario.assets.items(), len(self.slots)):
            members = np.arange(first, first := first + asset.count)
            own = [index for index, slot in enumerate(self.slots) if slot.asset_name == name]
            fill(assets[members[0] : first], row=row, stations=len(own), downtime_cost=asset.downtime_cost)
            block = np.zeros((asset.count, len(own)), state.STATION)
            fill(block, asset=members[:, None], slot=own)
            keys = np.array([name_key(self.asset_names[member]) for member in members])
            block["identity"] = keys[:, None] ^ np.array(
                [name_key("part", part) for part in asset.components]
            )
            blocks.append(block.ravel())
        stations = np.concatenate(blocks, dtype=state.STATION)
        positions = np.array([slot.positions for slot in self.slots])[stations["slot"]]
        fill(stations, first=np.cumsum(positions) - positions, last=np.cumsum(positions))
        return assets, stations

    def _islands(self) -> Table:
        counts = self._world.assets["stations"]
        islands = np.zeros(len(counts), state.ISLAND)
        fill(islands, first=np.cumsum(counts) - counts, last=np.cumsum(counts))
        return islands
