"""SimPy events and resources that keep a defined order within one instant."""

import math
from collections.abc import Callable, Generator
from typing import Any

import simpy
from simpy.events import NORMAL, EventPriority
from simpy.resources.container import ContainerGet
from simpy.resources.resource import SortedQueue

from corrofleet.engine.codes import DISPATCH, EventKind

Process = Generator[simpy.Event, Any, Any]
_INDEX_BITS = 32  # a priority is the kind of event, and then the number of its part, assembly or pool


class Moment(simpy.Event):
    """A timeout with a defined place among the events of its instant.

    It ranks after SimPy's own events, so all that one event sets off is over before the next begins.
    """

    def __init__(self, env: simpy.Environment, time: float, kind: EventKind, index: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, EventPriority(NORMAL + 1 + (kind << _INDEX_BITS) + index), time - env.now)


class Claim(ContainerGet):
    """A request for one unit. The lowest key is served first."""

    def __init__(self, pool: "Pool", key: tuple[float, int]) -> None:
        self.key = key
        super().__init__(pool, 1)


class Pool(simpy.Container):
    """Crews or spares.

    A plain container serves whoever asks first. This one waits for the end of the instant, and for a shift,
    so that a corrective job is not beaten by routine work that happened to be requested a moment before.
    """

    GetQueue = SortedQueue

    def __init__(self, env: simpy.Environment, index: int, size: int, opening: Callable[[], float]) -> None:
        super().__init__(env, init=size)
        self.index, self.opening = index, opening
        self.called = self.serving = False

    def _do_get(self, event: ContainerGet) -> None:
        if self.serving:
            super()._do_get(event)
        elif self.level > 0 and not self.called:
            self.called = True
            self._env.process(self.dispatch())

    def dispatch(self) -> Process:
        yield Moment(self._env, self.opening(), DISPATCH, self.index)
        self.serving = True
        self._trigger_get(None)
        self.called = self.serving = False
        self._trigger_get(None)


class Alarms:
    """Moments that can be moved or called off. There is at most one for each kind of event and number."""

    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self.pending: dict[tuple[EventKind, int], tuple[float, Moment]] = {}

    def set(self, kind: EventKind, index: int, time: float, action: Callable[[], object]) -> None:
        key = kind, index
        if time == self.pending.get(key, (math.inf,))[0]:
            return
        self.pending.pop(key, None)
        if time < math.inf:
            moment = Moment(self.env, float(time), kind, index)
            moment.callbacks.append(lambda _: self._ring(key, moment, action))
            self.pending[key] = float(time), moment

    def _ring(self, key: tuple[EventKind, int], moment: Moment, action: Callable[[], object]) -> None:
        if key in self.pending and self.pending[key][1] is moment:
            del self.pending[key]
            action()
