"""How much memory a run needs, and how much there is."""

import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from corrofleet.engine import state
from corrofleet.engine.backends import agenda
from corrofleet.engine.backends.heap import Entry
from corrofleet.errors import InputError
from corrofleet.scenario.resolved import ResolvedScenario

_SLIGHT = 50e6  # bytes; not worth asking the system about
_SPARE = 300e6  # for compiling, the results and the errors of these estimates
_THREAD = 80e6  # its stack and its own heap
_PROCESS = 250e6
_NUMBER = 8
_NAME = 75  # of an asset, in each plan
_SIMPY_PROCESS = 1500
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def room(at_a_pinch: bool = False) -> float:
    """The bytes that this process can still take; at a pinch, by crowding other programs out to swap."""
    import psutil

    used, machine = psutil.Process().memory_info(), psutil.virtual_memory()
    rooms = [machine.total + psutil.swap_memory().total - used.rss if at_a_pinch else machine.available]
    if sys.platform == "linux":
        import resource

        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                rooms.append(limit - taken)
        for path in _CONTAINER_LIMITS:
            with suppress(OSError, ValueError):
                rooms.append(int(Path(path).read_text()) - used.rss)
    return max(min(rooms), 0)


@dataclass(frozen=True)
class Needs:
    """Estimates in bytes, from the counts alone, so that they can be had before anything is built."""

    assets: int
    assemblies: int
    parts: int
    checks: int
    policies: int

    @classmethod
    def of(cls, scenario: ResolvedScenario) -> "Needs":
        types = scenario.assets.values()
        return cls(
            sum(asset.count for asset in types),
            sum(asset.count * len(asset.positions) for asset in types),
            sum(asset.count * sum(asset.positions.values()) for asset in types),
            sum(asset.count for asset in types) * len(scenario.checks),
            len(scenario.policies),
        )

    @property
    def plans(self) -> int:
        return self.policies * self.assets * _NAME

    @property
    def layout(self) -> int:
        part = state.Part.dtype.itemsize + state.Logbook.dtype.itemsize + 2 * _NUMBER
        assemblies = self.assemblies * state.Assembly.dtype.itemsize
        checks = self.checks * (state.Check.dtype.itemsize + state.Pool.dtype.itemsize)
        counts = (
            self.assemblies + 2 * self.checks
        ) * state.Count.dtype.itemsize  # taking one for each interval
        return self.parts * part + assemblies + checks + counts + self.assets * state.Asset.dtype.itemsize

    @property
    def worker(self) -> int:
        """Its own copy of a layout, and the queue of events."""
        timers = sum(agenda.most_events(self.parts, self.assemblies, self.assets, self.checks))
        places = agenda.ENTRY_KINDS << self.parts.bit_length()
        return self.layout + timers * Entry.dtype.itemsize + _NUMBER * (places + self.parts)

    def require(self) -> None:
        """Refuse what would not fit even with one worker, and one policy laid out at a time."""
        least = self.plans + self.layout + self.worker
        if least > _SLIGHT and least > (free := room(at_a_pinch=True)):
            raise InputError(
                f"assets: {self.parts:,} parts under {self.policies} {'policies' if self.policies > 1 else 'policy'} "
                f"need at least {least / 1e9:.2f} GB more memory, and {free / 1e9:.2f} GB is free; "
                "lower the assets' counts, compare fewer policies at a time, or use a machine with more"
            )

    def all_layouts_fit(self) -> bool:
        held = self.plans + self.policies * self.layout + self.worker
        return self.policies == 1 or held < _SLIGHT or held + _THREAD + _SPARE < room()

    def workers(self, wanted: int, layouts_kept: bool, in_python: bool) -> int:
        """As many of those wanted as there is room for, and at least one."""
        each: float = self.worker + (0 if layouts_kept else self.layout)
        if in_python:  # a process, which is sent its own copy of everything
            each += self.plans + self.policies * self.layout * layouts_kept
            each += (self.parts + self.assemblies) * _SIMPY_PROCESS
        if wanted == 1 or wanted * each < _SLIGHT:
            return wanted
        each += _PROCESS if in_python else _THREAD
        return int(min(max((room() - _SPARE) // each, 1), wanted))

    def exhausted(self) -> InputError:
        return InputError(
            f"ran out of memory simulating {self.parts:,} parts; close other programs, use fewer --workers, "
            "lower the assets' counts, or compare fewer policies at a time"
        )
