"""This code and release 0.1.0, each run in processes of its own so that the benchmark can time them side by side.

Run as a script, this is such a process: it answers each line of JSON with the cost of that run.
"""

import atexit
import gc
import io
import json
import os
import resource
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "ee721aa"
MIXED_FLEET = ROOT / "tests" / "releases" / "0.1.0" / "examples" / "mixed-fleet.yaml"


class Cost(NamedTuple):
    seconds: float  # of CPU time
    readings: float  # a year, summed over the policies
    replacements: float  # a year, averaged over the policies
    megabytes: float = 0.0  # the process's peak so far


def megabytes(usage):
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def command(*words, output=subprocess.DEVNULL, **environment):
    """Wall seconds and peak megabytes."""
    start = time.perf_counter()
    quiet = {"stdout": output, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(
        [sys.executable, "-m", "corrofleet", *map(str, words)], env=os.environ | environment, **quiet
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {words}")
    return time.perf_counter() - start, megabytes(usage)


class Version:
    def __init__(self, name, root, empty_cache):
        self.name = name
        self.environment = {"PYTHONPATH": str(root / "sim"), "CORROFLEET_CACHE": str(empty_cache)}

    @cached_property
    def first_run(self):
        """Wall seconds of the run that compiles. It comes before any other, and serves every part."""
        return command("run", MIXED_FLEET, **self.environment)[0]

    def command(self, *words, **options):
        _ = self.first_run
        return command(*words, **options, **self.environment)

    @contextmanager
    def process(self):
        """Gives a function with the arguments of `measure`, which runs in one long-lived process."""
        _ = self.first_run
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(
            [sys.executable, __file__], env=os.environ | self.environment, **pipes
        ) as child:

            def ask(*arguments, **options):
                print(json.dumps([arguments, options], default=str), file=child.stdin, flush=True)
                if not (answer := child.stdout.readline()):
                    raise SystemExit(f"{self.name} failed")
                return Cost(*json.loads(answer))

            yield ask


@cache
def both():
    """This code, and the release as the repository's history has it."""
    archive = subprocess.run(
        ["git", "archive", RELEASE, "sim", "scenarios"], cwd=ROOT, stdout=subprocess.PIPE
    )
    if archive.returncode:
        raise SystemExit(f"the benchmark needs a clone whose history has release 0.1.0, commit {RELEASE}")
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return Version("this code", ROOT, folder / "cache-now"), Version("0.1.0", folder, folder / "cache-then")


def measure(source, replications, changes=None, engine="compiled"):
    """One run on one worker. Reading the scenario is not timed, and nor is the look past the horizon."""
    import corrofleet

    run = getattr(sys.modules[corrofleet.run.__module__], "compare", corrofleet.run)

    if not Path(corrofleet.__file__).is_relative_to(os.environ["PYTHONPATH"]):
        raise SystemExit(f"the wrong version was imported: {corrofleet.__file__}")
    scenario = corrofleet.load(source, changes)
    gc.collect()  # or one run would pay for the last one's garbage
    start = time.process_time()
    result = run(scenario, replications, engine=engine, workers=1)
    seconds = time.process_time() - start
    means = result.summary["mean"].unstack()
    return Cost(
        seconds,
        float(means["inspections_per_year"].sum()),
        float((means["preventive_per_year"] + means["corrective_per_year"]).mean()),
        megabytes(resource.getrusage(resource.RUSAGE_SELF)),
    )


if __name__ == "__main__":
    answers, sys.stdout = sys.stdout, sys.stderr
    for line in sys.stdin:
        arguments, options = json.loads(line)
        print(json.dumps(measure(*arguments, **options)), file=answers, flush=True)
