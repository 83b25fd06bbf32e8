"""Compiled code: its cache, its bounds checks, and the types that guard its source."""

import shutil
from pathlib import Path

import pytest
from mypy import api as mypy

from corrofleet.engine._numba import cache, jit
from corrofleet.engine.records import Record
from corrofleet.engine.rules import clock
from support import ROOT, python


def test_an_edit_to_a_called_file_is_not_hidden_by_the_cache(tmp_path):
    package = shutil.copytree(ROOT / "sim" / "corrofleet", tmp_path / "corrofleet")
    code = (
        "from corrofleet.engine._numba import jit\nfrom corrofleet.engine.backends import heap\n"
        "print(jit.compiled(heap.probe)(1.3))"
    )
    with (package / "engine" / "backends" / "heap.py").open("a") as file:
        file.write(
            "from corrofleet.engine.rules.clock import snap\ndef probe(time):\n    return snap(time)\n"
        )
    environment = {"PYTHONPATH": str(tmp_path), "CORROFLEET_CACHE": str(tmp_path / "cache")}
    assert python(code, **environment).startswith("1.3")
    assert list((tmp_path / "cache").rglob("*.nbc")) and not list(package.rglob("*.nbc"))
    source = package / "engine" / "rules" / "clock.py"
    source.write_text(source.read_text().replace("TICK = 2.0**-20", "TICK = 0.5"))
    assert python(code, **environment).startswith("1.5")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"


def compiles_again():
    """Call a small rule as a new process would. Says whether it had to be compiled."""
    snap = jit._dispatcher.__wrapped__(clock.snap)
    assert snap(1.5) == 1.5
    return bool(snap._cache_misses)


def zero_the_middle(data):
    return data[: len(data) // 2] + bytes(200) + data[len(data) // 2 + 200 :]


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-100], zero_the_middle])
def test_damaged_code_is_compiled_again_and_replaced(folder, damage):
    assert compiles_again() and not compiles_again()
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert compiles_again() and not compiles_again()


def test_a_full_disk_only_means_compiling_each_time(folder, monkeypatch):
    def fill(path, data):
        path.touch()
        raise OSError("No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    assert compiles_again() and compiles_again()
    assert not list(folder.iterdir())


def test_it_runs_with_nowhere_to_keep_a_cache(folder):
    folder.write_text("a file where the folder should be")
    assert compiles_again() and not cache.FunctionCache(clock.snap).has_files()


def test_with_bounds_checks_an_index_out_of_range_raises_from_inside_a_rule(tmp_path):
    code = """
import numpy as np
from corrofleet.engine import state
from corrofleet.engine._numba.jit import compiled
from corrofleet.engine.rules import clock
run = state.Clock.zeros(1)[0]
run.first = run.last = 1
try:
    print(compiled(clock.exposure_at)(state.Segment.zeros(1), run, state.Anchor.zeros(1)[0], 0.0))
except IndexError:
    print("raised")
"""
    assert python(code, NUMBA_BOUNDSCHECK="1", CORROFLEET_CACHE=str(tmp_path)).strip() == "raised"


def test_a_field_may_not_take_the_name_of_one_of_numpys_attributes():
    with pytest.raises(TypeError, match="size"):

        class Crew(Record):
            size: int


@pytest.mark.slow
def test_mypy_sees_a_misspelt_field_and_a_code_of_the_wrong_family(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("MYPYPATH", "sim")
    code = """
from corrofleet.engine import codes, state
def rule(world: state.World) -> None:
    world.parts[0].start.time = 0.0
    world.parts[0].start.tiem = 0.0
    world.parts[0].job = codes.FAILURE
"""
    (source := tmp_path / "probe.py").write_text(code)
    report = mypy.run([str(source)])[0]
    assert (
        '"Anchor" has no attribute "tiem"' in report
        and '"EventKind"' in report
        and "Found 2 errors" in report
    )
