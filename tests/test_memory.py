"""Where memory is short, a run holds less, uses fewer workers, or is refused before it starts."""

import subprocess
import sys
import tracemalloc

import pytest

import corrofleet
from corrofleet.engine.backends import agenda
from corrofleet.engine.build.layout import Layout
from corrofleet.engine.build.plan import Plan
from corrofleet.execution import memory, workers
from corrofleet.execution.batch import Experiment
from corrofleet.statistics.metrics import Metrics
from support import WIENER, single


def fleet(count, policies=6):
    plans = {f"p{months}": {"inspect_every": f"{months} mo"} for months in range(1, policies + 1)}
    return single(WIENER, horizon="1 y", asset={"count": count, "components": {"part": 2}}, policies=plans)


def leave(monkeypatch, room):
    monkeypatch.setattr(memory, "room", lambda at_a_pinch=False: room)
    for name in ("_SLIGHT", "_SPARE", "_THREAD"):
        monkeypatch.setattr(memory, name, 0)


def test_the_estimate_is_near_what_is_taken():
    needs = memory.Needs.of(scenario := fleet(5000, policies=1))
    Plan(scenario, "p1")
    tracemalloc.start()
    try:
        layout = Layout(Plan(scenario, "p1"))
        world = layout.world()
        events = agenda.blank(world, layout.queue_room)
        taken = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert len(events.deferred) == needs.parts
    assert 0.8 * taken < needs.plans + needs.layout + needs.worker <= taken  # more would refuse what can run


def test_holding_less_changes_no_number(monkeypatch):
    needs, roomy = memory.Needs.of(scenario := fleet(200)), corrofleet.run(scenario, 200, workers=4)
    pools, pool = [], workers.ThreadPoolExecutor
    monkeypatch.setattr(workers, "ThreadPoolExecutor", lambda count: pools.append(count) or pool(count))
    leave(monkeypatch, 2.5 * (needs.layout + needs.worker))
    assert not Experiment(scenario, 1, "compiled", {}, Metrics).layouts_kept
    assert corrofleet.run(scenario, 200, workers=4).to_dict() == roomy.to_dict()
    assert pools == [2]


@pytest.mark.parametrize("study", [corrofleet.run, corrofleet.sensitivity, corrofleet.trace])
def test_what_cannot_fit_is_refused_before_it_is_built(monkeypatch, study):
    leave(monkeypatch, 1000)
    monkeypatch.setattr(Layout, "__init__", lambda *arguments: pytest.fail("began to build"))
    with pytest.raises(corrofleet.InputError, match=r"400 parts under .* need at least"):
        study(fleet(200))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_limit_on_the_process_is_seen():
    code = "import resource as r; r.setrlimit(r.RLIMIT_AS, (2 * 10**9,) * 2); import corrofleet.execution.memory as m"
    done = subprocess.run(
        [sys.executable, "-c", f"{code}; print(m.room(True))"], capture_output=True, check=True
    )
    assert 0 < float(done.stdout) < 2e9


@pytest.mark.parametrize("command", ["run", "trace", "validate"])
def test_running_out_all_the_same_is_a_message(cli, monkeypatch, command):
    def run_out(*arguments):
        raise MemoryError

    monkeypatch.setattr(Layout, "world", run_out)
    assert "ran out of memory" in cli(command, "rudders", code=2)
