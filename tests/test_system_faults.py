"""Pipes that close, disks that fill, links, held files and Windows: no answer is lost, and no file harmed."""

import errno
import json
import os
import shlex
import socket
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import pytest

import corrofleet
from corrofleet import files
from corrofleet.cli import quoting
from corrofleet.execution import cluster
from corrofleet.execution.batch import Experiment
from corrofleet.report.html import page
from corrofleet.report.plots import runs
from corrofleet.report.text import describe
from corrofleet.studies import result

RUN = ["run", "rudders", "-n", 5, "--set", "horizon=1y"]
PLACE = ["environment", "--temperature", 20, "--humidity", 80, "--chloride", 60, "--so2", 5]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes, links or names")


@pytest.fixture(autouse=True)
def spare(tmp_path_factory, monkeypatch):
    """Stands for the system's temporary folder."""
    folder = tmp_path_factory.mktemp("spare")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def command(words, folder, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run([sys.executable, "-m", "corrofleet", *map(str, words)], cwd=folder, **streams)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def failing(error):
    def fail(*arguments, **options):
        raise error

    return fail


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize(
    ("words", "closed"),
    [(RUN, ["stdout"]), ([*PLACE, "--json"], ["stdout", "stderr"]), (PLACE, ["stderr"])],
    ids=["out", "both", "err"],
)
def test_results_are_saved_though_a_pipe_has_closed(tmp_path, closed_pipe, words, closed):
    done = command([*words, "--out", "out"], tmp_path, **dict.fromkeys(closed, closed_pipe))
    assert done.returncode == 0 and b"Error" not in (done.stderr or b"")
    assert corrofleet.load_results(tmp_path / "out").verdict
    assert not (tmp_path / "out" / "unfinished").exists()


@pytest.mark.parametrize(("words", "code"), [(["--help"], 0), (["rnu"], 2), (["new", "none", "a.yaml"], 2)])
def test_a_closed_pipe_leaves_the_exit_code_alone(tmp_path, closed_pipe, words, code):
    assert command(words, tmp_path, stdout=closed_pipe, stderr=closed_pipe).returncode == code


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_output_sent_to_a_full_disk_is_an_error_after_the_work_is_done(tmp_path):
    with open("/dev/full", "wb") as full:
        done = command(["new", "rudders", "mine.yaml"], tmp_path, stdout=full)
    assert done.returncode == 2 and (tmp_path / "mine.yaml").exists()
    assert done.stderr == b"Error: cannot write to standard output: No space left on device\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "name", "missing"),
    [
        (runs, "availability_over_time", "availability.png"),
        (page, "render_page", "report.html"),
        (result, "sample_events", "the sample history"),
    ],
)
def test_the_numbers_outlive_a_failed_plot_or_report(cli, monkeypatch, module, name, missing):
    Path("out").mkdir()
    Path("out/report.html").write_text("of an earlier run")
    with monkeypatch.context() as patch:
        patch.setattr(module, name, failing(MemoryError()))
        assert f"saved in out, but without {missing}" in cli(*RUN, "--out", "out", "--force", code=2)
    saved = contents("out")
    assert "estimates.csv" in saved and missing not in saved and b"of an earlier run" not in saved.values()
    assert corrofleet.load_results("out").to_dict()["policies"] == cli(*RUN, "--json")["policies"]
    assert "Wrote" in cli("report", "out")


def test_the_numbers_outlive_a_failure_to_print_them(cli, monkeypatch):
    monkeypatch.setattr(describe, "describe", failing(MemoryError()))
    assert "out of memory" in cli(*PLACE, "--out", "out", code=2)
    assert corrofleet.load_results("out").verdict


@pytest.mark.slow
def test_a_disk_that_fills_at_the_end_costs_no_simulating(cli, monkeypatch, spare):
    write = Path.write_bytes

    def full(path, data):
        if path.name == "results.json":
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, data)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", full)
        message = cli(*RUN, "--out", "out", code=2)
    assert "No space left" in message and "--resume" in message
    assert os.listdir("out") == ["unfinished"] and not os.listdir(spare)
    monkeypatch.setattr(Experiment, "batch", failing(AssertionError("simulated again")))
    cli(*RUN, "--out", "out", "--resume")
    assert corrofleet.load_results("out").replications == 5


def hold(monkeypatch, name, error):
    replace = os.replace

    def refuse(source, target):
        if Path(name) in (Path(source), Path(target)):
            raise error
        replace(source, target)

    monkeypatch.setattr(os, "replace", refuse)


def test_a_held_file_is_named_and_nothing_is_mixed(cli, monkeypatch, spare):
    cli(*PLACE, "--out", "out")
    Path("out/places.csv").unlink()
    before = contents("out")
    hold(monkeypatch, "out/months.csv", PermissionError(errno.EACCES, "Access is denied"))
    message = cli(*PLACE, "--so2", 50, "--out", "out", "--force", code=2)
    assert str(Path("out/months.csv")) in message and "close it" in message
    assert contents("out") == before and sorted(os.listdir("out")) == sorted(before)
    (kept,) = spare.iterdir()
    assert str(kept) in message
    assert corrofleet.load_results(kept).verdict == cli(*PLACE, "--so2", 50, "--json")["verdict"]


def test_ctrl_c_while_saving_mixes_nothing(tmp_path, monkeypatch):
    files.write_files(tmp_path, {"a": b"old", "b": b"old", "c": b"old"})
    hold(monkeypatch, tmp_path / "d", KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        files.write_files(tmp_path, {"a": b"new", "b": None, "d": b"new", "c": b"new"}, force=True)
    assert contents(tmp_path) == dict.fromkeys("abc", b"old")


@pytest.fixture
def precious(tmp_path):
    """A folder that links point into, with files of the names that the program deletes."""
    folder, held = tmp_path / "precious", dict.fromkeys(["notes", "checkpoint.json", "chunk-1.npz"], b"{}")
    files.write_files(folder, held)
    yield folder
    assert contents(folder) == held


@posix
@pytest.mark.parametrize("stopped", [False, True])
def test_links_in_the_folder_are_never_followed(cli, precious, stopped):
    links = {
        "unfinished/.writing-x": "",
        "unfinished/.writing-y/inner": "",
        "unfinished/chunk-2.npz": "notes",
        "unfinished/checkpoint.json": "not-there",
        "results.json": "notes",
        "report.html": "not-there",
        "estimates.csv": "",
    }
    Path("out/unfinished/.writing-y").mkdir(parents=True)
    for link, target in links.items():
        Path("out", link).symlink_to(precious / target)
    if stopped:
        files.write_file(Path("out/unfinished/checkpoint.json"), b"{}", force=True)
    cli(*RUN, "--out", "out", "--force")
    assert not [path for path in Path("out").iterdir() if path.is_symlink() or path.is_dir()]


@posix
def test_the_unfinished_folder_may_not_be_a_link(cli, precious):
    Path("out").mkdir()
    Path("out/unfinished").symlink_to(precious)
    assert "unfinished is a link" in cli(*RUN, "--out", "out", "--force", code=2)


@pytest.mark.slow
@posix
@pytest.mark.skipif(sys.platform == "darwin", reason="its names must be UTF-8")
@pytest.mark.parametrize("words", [["run", "-n", 3], ["forecast"], ["fit", "--model", "wiener"]], ids=str)
def test_names_that_are_not_utf8(cli, words):
    folder = Path(os.fsdecode(b"caf\xe9"))
    source = corrofleet.new("todays-fleet", folder / os.fsdecode(b"\xb4\xac.yaml"))
    if words[0] == "fit":
        source = (folder / "todays-fleet-records.csv").rename(source.with_suffix(".csv"))
    cli(*words, source, "--out", folder / "out")
    cli("report", folder / "out")
    assert r"caf\xe9/\xb4\xac." in (folder / "out" / "report.html").read_text("utf-8")


def test_a_name_that_is_too_long_is_a_message(cli):
    assert "x" * 300 in cli(*RUN, "--out", "x" * 300, code=2)


@pytest.mark.parametrize(
    "address",
    ["tcp://", "://", "127.0.0.1", ":1", "tcp://[::1", "127.0.0.1:port", "tls://127.0.0.1:99999", "a\x1b:1"],
)
def test_a_malformed_scheduler_is_refused_without_connecting(cli, monkeypatch, address):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "is not an address" in cli(*RUN, "--scheduler", address, code=2)


@pytest.mark.parametrize("scheme", ["tcp", "tls", "wss", "inproc", "http", "ucx"])
def test_a_scheduler_of_the_wrong_kind_is_a_message(cli, monkeypatch, scheme):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.create_server(("127.0.0.1", 0)) as own:
        address = f"{scheme}://127.0.0.1:{own.getsockname()[1]}"
        assert f"cannot reach a Dask scheduler at {address}" in cli(*RUN, "--scheduler", address, code=2)


def test_another_program_on_the_schedulers_port(cli):
    pytest.importorskip("distributed")

    def answer():
        with own.accept()[0] as caller:
            caller.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")
            caller.recv(1)

    with socket.create_server(("127.0.0.1", 0)) as own:
        threading.Thread(target=answer, daemon=True).start()
        assert "some other program" in cli(*RUN, "--scheduler", f"127.0.0.1:{own.getsockname()[1]}", code=2)


def test_a_folder_that_refuses_is_asked_once_even_on_windows(tmp_path, monkeypatch):
    """There `os.access` cannot see access lists, and `tempfile` takes a refusal for a name in use."""
    asked, make = [], os.mkdir

    def refuse(path, mode=0o777):
        if Path(path).parent != tmp_path:
            return make(path, mode)
        asked.append(mode)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "mkdir", refuse)
    monkeypatch.setattr(tempfile, "_os", type("Windows", (), vars(os) | {"name": "nt"}))
    with pytest.raises(corrofleet.InputError, match="Access is denied"):
        files.check_writable(tmp_path)
    assert asked == [0o777]  # 0o700 would be the owner's alone


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"C:\fleet\锌.yaml", r"C:\fleet\锌.yaml"),
        ("horizon=5 y", '"horizon=5 y"'),
        ("R&D<1>.csv", '"R&D<1>.csv"'),
        ("it's", '"it\'s"'),
        ("my results\\", r'"my results\\"'),
        ("%PATH%", '^"^%PATH^%^"'),
        ('12" & up', r'^"12\^" ^& up^"'),
        ("", '""'),
    ],
)
def test_quoting_for_cmd(monkeypatch, word, typed):
    monkeypatch.setattr(quoting, "sys", type("Windows", (), {"platform": "win32"}))
    assert quoting.command_line(["run", word]) == f"run {typed}"


@pytest.mark.parametrize(("platform", "quote"), [("win32", '"{}"'.format), ("linux", shlex.quote)])
def test_the_report_quotes_for_the_machine_that_made_it(cli, monkeypatch, platform, quote):
    monkeypatch.setattr(quoting, "sys", type("System", (), {"platform": platform}))
    cli(*PLACE, "--out", "my results")
    assert json.loads(Path("my results/results.json").read_text())["command"].endswith(quote("my results"))
