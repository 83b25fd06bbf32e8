"""Writing a result to a folder."""

import json
import os
from functools import partial
from pathlib import Path
from typing import Any

from corrofleet.files import check_writable, refuse_overwrite, write_files
from corrofleet.report.export import to_csv
from corrofleet.study.result import Result

RESULTS = "results.json"


def to_json(document: Any) -> str:
    return json.dumps(document, indent=1, allow_nan=False)


def check_folder(folder: Path, force: bool) -> None:
    """Refuse before the work what `save` would refuse after it."""
    for name in (RESULTS, "estimates.csv", "differences.csv", "intervals.csv", "timeline.csv"):
        refuse_overwrite(folder / name, force)
    check_writable(folder)


def save(result: Result, folder: str | os.PathLike[str], *, force: bool = False) -> list[Path]:
    """Write results.json, tidy CSV files and plots. Files already there are replaced only with `force`."""
    from corrofleet.report import run_plots, style

    plots = {
        "cost-availability.png": run_plots.cost_against_availability,
        "availability.png": run_plots.availability_over_time,
    }
    files = {
        "estimates.csv": to_csv(result.estimates),
        "differences.csv": to_csv(result.paired),
        "intervals.csv": to_csv(result.intervals),
        "timeline.csv": to_csv(result.timeline),
        **{name: style.render(partial(draw, result)) for name, draw in plots.items()},
        RESULTS: to_json(result.to_dict()).encode(),
    }
    write_files(Path(folder), files, force)
    return [Path(folder, name) for name in files]
