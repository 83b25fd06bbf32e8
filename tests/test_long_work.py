"""Stopping and resuming, and a real Dask cluster on loopback."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import corrofleet
from corrofleet.execution import cluster
from corrofleet.execution.batch import Experiment
from support import CASES, FAULTS, ROOT, case

LONG = ["run", CASES / "speed.yaml", "-n", 1500, "--workers", 1]


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def chunks_run(monkeypatch):
    calls, batch = [], Experiment.batch
    monkeypatch.setattr(Experiment, "batch", lambda self, *chunk: calls.append(chunk) or batch(self, *chunk))
    return calls


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(("stop", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_run_resumes_to_the_same_result(cli, chunks_run, stop, code):
    command = [sys.executable, "-m", "corrofleet", *map(str, LONG), "--out", "out"]
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        # Deeper down are chunks that are still being written, in folders that come and go.
        wait_for(lambda: len(list(Path("out/unfinished").glob("chunk-*.npz"))) >= 4)
        process.send_signal(getattr(signal, stop))
    assert process.returncode == code and not Path("out/results.json").exists()
    damaged, whole, *_ = sorted(Path("out/unfinished").glob("chunk-*.npz"))
    assert np.load(whole, allow_pickle=False)["format"] == 1
    damaged.write_bytes(damaged.read_bytes()[:500])
    assert "--resume" in cli(*LONG, "--out", "out", code=2)
    resumed = cli(*LONG, "--out", "out", "--resume", "--json")
    redone = len(chunks_run)
    assert resumed == cli(*LONG, "--json")
    assert 0 < redone < len(chunks_run) - redone
    assert not Path("out/unfinished").exists()


def fill_disk_after(patch, chunks):
    write, written = Path.write_bytes, []

    def limited(path, data):
        if path.suffix == ".npz" and len(written) >= chunks:
            write(path, data[:10])
            raise OSError(28, "No space left on device")
        written.extend([path] * (path.suffix == ".npz"))
        write(path, data)

    patch.setattr(Path, "write_bytes", limited)


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        ["sweep", CASES / "wiener.yaml", "-n", 30, "--vary", "environments.site.factor=1,2,3,4"],
        ["optimize", CASES / "age-replacement.yaml", "-n", 30, "--set", "horizon=1y"],
    ],
    ids=lambda words: words[0],
)
def test_work_resumes_after_a_full_disk(cli, monkeypatch, words):
    with monkeypatch.context() as patch:
        fill_disk_after(patch, 2)
        assert "No space left" in cli(*words, "--out", "out", code=2)
    assert cli(*words, "--out", "out", "--resume", "--json") == cli(*words, "--json")


def test_resuming_other_work_is_refused(cli, monkeypatch):
    cli("new", "todays-fleet", "fleet.yaml")
    words = ["sweep", "fleet.yaml", "-n", 5, "--vary", "horizon=1y,2y", "--out", "out"]
    with monkeypatch.context() as patch:
        fill_disk_after(patch, 1)
        cli(*words, code=2)
    assert "seed was 1 and is now 2" in cli(*words, "--resume", "--seed", 2, code=2)
    assert "scenario" in cli(*words, "--resume", "--set", "discount_rate=0.1", code=2)
    records, manifest = Path("todays-fleet-records.csv"), Path("out/unfinished/checkpoint.json")
    records.write_text(records.read_text().replace(",0,", ",0.01,", 1))
    assert "a table it names has changed" in cli(*words, "--resume", code=2)
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"version": "0.0.1"}))
    assert "version was 0.0.1" in cli(*words, "--resume", code=2)


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@contextmanager
def dask(role, *words, folder, **environment):
    command = [
        sys.executable,
        "-m",
        "dask",
        role,
        *words,
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    with subprocess.Popen(
        command, cwd=folder, env=os.environ | environment, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def worker(address, folder, **environment):
    return dask("worker", address, "--nthreads", "1", "--no-nanny", folder=folder, **environment)


@pytest.fixture
def scheduler(tmp_path_factory, monkeypatch):
    address, folder = free_address(), tmp_path_factory.mktemp("cluster")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 60)
    with dask("scheduler", "--port", address.rpartition(":")[2], folder=folder):
        client = cluster.connect(address).client
        yield address, folder, client
        client.close()


@pytest.mark.slow
def test_a_cluster_gives_the_local_long_run(scheduler):
    address, folder, client = scheduler
    scenario = corrofleet.load(FAULTS / "answers" / "horizon.yaml", {"policies.often.replace_after": "2 y"})
    with worker(address, folder):
        client.wait_for_workers(1, 60)
        remote = corrofleet.run(scenario, scheduler=address)
    assert remote.horizon_decides and remote.to_dict() == corrofleet.run(scenario).to_dict()


@pytest.mark.slow
def test_a_cluster_gives_the_local_result_though_a_worker_dies(cli, scheduler):
    address, folder, client = scheduler
    with worker(address, folder) as doomed, worker(address, folder):
        client.wait_for_workers(2, 60)

        class Saboteur(corrofleet.Progress):
            def advance(self, done, total):
                if done >= total // 4:
                    doomed.kill()

        remote = corrofleet.run(case("speed"), 1200, scheduler=address, progress=Saboteur())
        assert doomed.wait(5) != 0
        assert remote.to_dict() == corrofleet.run(case("speed"), 1200).to_dict()
        # Workers read no files: these tables are gone by the time they start.
        cli("new", "todays-fleet", "fleet.yaml")
        scenario = corrofleet.load("fleet.yaml")
        Path("todays-fleet-records.csv").unlink()
        assert (
            corrofleet.run(scenario, 50, scheduler=address).to_dict()
            == corrofleet.run(scenario, 50).to_dict()
        )
        sweep = ["sweep", "rudders", "-n", 20, "--vary", "horizon=2y,3y"]
        for words in (sweep, ["optimize", CASES / "age-replacement.yaml", "-n", 20, "--set", "horizon=1y"]):
            assert cli(*words, "--scheduler", address, "--json") == cli(*words, "--json")


@pytest.mark.slow
def test_a_cluster_without_the_right_workers_says_so(cli, scheduler, monkeypatch):
    address, folder, client = scheduler
    monkeypatch.setattr(cluster, "IDLE_SECONDS", 0.5)
    assert "has no workers" in cli("run", "rudders", "--scheduler", address, code=2)
    package = shutil.copytree(ROOT / "sim" / "corrofleet", folder / "old" / "corrofleet")
    (package / "version.py").write_text('__version__ = "0.0.1"\n')
    with worker(address, folder, PYTHONPATH=str(package.parent)):
        client.wait_for_workers(1, 60)
        assert "has corrofleet 0.0.1" in cli("run", "rudders", "--scheduler", address, code=2)


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    assert "cannot reach a Dask scheduler" in cli("run", "rudders", "--scheduler", free_address(), code=2)
