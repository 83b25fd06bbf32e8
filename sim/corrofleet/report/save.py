"""Writing a result to a folder."""

import json
import os
from pathlib import Path
from typing import Any

from corrofleet.answer import Answer
from corrofleet.files import check_writable, refuse_overwrite, write_files
from corrofleet.report.export import to_csv, to_xlsx

RESULTS = "results.json"


def to_json(document: Any) -> str:
    return json.dumps(document, indent=1, allow_nan=False)


def check_folder(folder: Path, force: bool) -> None:
    """Refuse before the work, not after it, a folder that holds earlier results or cannot be written."""
    refuse_overwrite(folder / RESULTS, force)
    check_writable(folder)


def save(answer: Answer, folder: str | os.PathLike[str], *, force: bool = False) -> list[Path]:
    """Write results.json, tidy CSV files and plots. Files already there are replaced only with `force`."""
    from corrofleet.fitting.result import Fit
    from corrofleet.report.figures import figures
    from corrofleet.report.style import render
    from corrofleet.study.forecast import Forecast

    files = {f"{name}.csv": to_csv(table) for name, table in answer.tables().items() if len(table.columns)}
    files |= {f"{figure.name}.png": render(figure.draw, "png", figure.size) for figure in figures(answer)}
    if isinstance(answer, Forecast):
        files["parts.xlsx"] = to_xlsx(answer.parts, "Work list")
    if isinstance(answer, Fit):
        files["model.yaml"] = answer.yaml.encode()
    files[RESULTS] = to_json(answer.to_dict()).encode()
    write_files(Path(folder), files, force)
    return [Path(folder, name) for name in files]
