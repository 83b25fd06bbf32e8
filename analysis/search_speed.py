"""The benchmark's part `optimize`: the search's time and answer, beside release 0.1.0's."""

import json
import tempfile
from pathlib import Path

import yaml

import corrofleet
import versions
from corrofleet.execution.progress import Progress
from corrofleet.execution.workers import Compute, cores
from corrofleet.studies.loading import resolved
from corrofleet.studies.long_run import LongRun
from engine_speed import WING

UNSEEN = 99  # a seed that neither search has used


def smaller_wing(components, folder):
    wing = yaml.safe_load(WING.read_text())
    names = list(wing["components"])[:components]
    wing["components"] = {name: wing["components"][name] for name in names}
    wing["assets"]["jet"]["components"] = dict.fromkeys(names, 2)
    (path := Path(folder, f"wing-{components}.yaml")).write_text(yaml.safe_dump(wing, sort_keys=False))
    return path


def search(version, path, options, folder):
    """Seconds by the clock, and the policy found."""
    with (printed := Path(folder, "answer.json")).open("w") as output:
        seconds, _ = version.command("optimize", path, *options, "--json", output=output)
    return seconds, json.loads(printed.read_text())["best"]["policy"]


def report(path, options, replications, pair, folder):
    """This code then costs every answer, on the same histories."""
    found = {version.name: search(version, path, options, folder) for version in pair}
    scenario = corrofleet.load(path, {"policies": {name: policy for name, (_, policy) in found.items()}})
    within = corrofleet.run(scenario, replications, UNSEEN).summary["mean"]
    lasting = (
        LongRun(resolved(scenario), UNSEEN)
        .costs(Compute(cores(), Progress()), range(replications))
        .mean(axis=0)
    )
    for (name, (seconds, _)), long_run in zip(found.items(), lasting, strict=True):
        print(
            f"{path.stem:14}{name:12}{seconds:10.1f}{within[name, 'cost_per_year']:16,.0f}{long_run:16,.0f}",
            flush=True,
        )


def optimize():
    pair = this, _ = versions.both()
    print(f"{'Fleet':14}{'Version':12}{'seconds':>10}{'cost a year':>16}{'in the long run':>16}")
    with tempfile.TemporaryDirectory() as folder:
        report(versions.MIXED_FLEET, [], 2000, pair, folder)
        report(smaller_wing(12, folder), ["-n", 200], 200, pair, folder)
        report(WING, [], 30, [this], folder)
