"""Writing an answer to a folder, and reading it back."""

import json
import os
from pathlib import Path
from typing import Any

from corrofleet.answer import Answer
from corrofleet.files import check_writable, refuse_overwrite, write_file, write_files
from corrofleet.report.storage.archive import pack, read_archive
from corrofleet.report.storage.export import to_csv, to_xlsx
from corrofleet.version import __version__

RESULTS = "results.json"
REPORT = "report.html"
Folder = str | os.PathLike[str]


def to_json(document: Any) -> str:
    return json.dumps(document, indent=1, allow_nan=False)


def check_folder(folder: Path, force: bool) -> None:
    """Refuse before the work, not after it, a folder that holds earlier results or cannot be written."""
    for name in (RESULTS, REPORT):
        refuse_overwrite(folder / name, force)
    check_writable(folder)


def save(answer: Answer, folder: Folder, *, force: bool = False, command: str | None = None) -> list[Path]:
    """Write report.html, results.json, CSV files and plots. Files already there are replaced only with `force`.

    `command` is shown in the report as the way to reproduce it.
    """
    from corrofleet.report.html.page import render_page
    from corrofleet.report.plots.figures import figures
    from corrofleet.report.plots.style import render

    answer = answer.completed()
    files = {f"{name}.csv": to_csv(table) for name, table in answer.tables().items() if len(table.columns)}
    files |= {f"{figure.name}.png": render(figure.draw, "png", figure.size) for figure in figures(answer)}
    if answer.kind == "forecast":
        files["parts.xlsx"] = to_xlsx(answer.tables()["parts"], "Work list")
    if yaml := getattr(answer, "yaml", None):
        files["model.yaml" if answer.kind == "fit" else "policy.yaml"] = yaml.encode()
    if environments := getattr(answer, "environments_yaml", None):
        files["environments.yaml"] = environments.encode()
    files[REPORT] = render_page(answer, command, __version__).encode()
    # The readable part is indented; the bulky part that only this program reads is not.
    readable = to_json(answer.to_dict() | {"command": command}).removesuffix("\n}")
    files[RESULTS] = f'{readable},\n "data": {json.dumps(pack(answer), allow_nan=False)}\n}}\n'.encode()
    write_files(Path(folder), files, force)
    return [Path(folder, name) for name in files]


def load_results(folder: Folder) -> Any:
    """The answer that `save` or `--out` wrote."""
    return read_archive(Path(folder, RESULTS))[0]


def write_report(folder: Folder) -> Path:
    """Rebuild report.html from the results saved in a folder."""
    from corrofleet.report.html.page import render_page

    answer, document = read_archive(Path(folder, RESULTS))
    page = render_page(answer, document.get("command"), document.get("version", "?"))
    write_file(Path(folder, REPORT), page.encode(), force=True)
    return Path(folder, REPORT)
