"""Writing an answer to a folder, and reading it back."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from corrofleet.answer import Answer
from corrofleet.errors import InputError
from corrofleet.files import check_writable, refuse_overwrite, write_file, write_files
from corrofleet.report.storage.archive import as_damage, pack, read_archive, without_history
from corrofleet.report.storage.export import to_csv, to_xlsx
from corrofleet.report.text.printable import printable
from corrofleet.version import __version__

if TYPE_CHECKING:
    from corrofleet.report.plots.drawings import Drawings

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
    """Write report.html, results.json, CSV files and plots.

    Parameters
    ----------
    answer : Answer
        What `run`, `fit`, `forecast` or another study returned.
    folder : str or path
        Where to write. It is made if need be.
    force : bool, default False
        Replace files that are already there.
    command : str, optional
        Shown in the report as the way to reproduce it.

    Returns
    -------
    list of Path
        The files written.

    Raises
    ------
    InputError
        If a file is in the way or cannot be written; the folder is then as it was. Also if a plot or the
        report cannot be made; the other files are then saved.

    Examples
    --------
    >>> import tempfile, corrofleet
    >>> answer = corrofleet.environments(temperature=20, humidity=80, chloride=60, so2=5)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     "report.html" in [path.name for path in save(answer, folder)]
    True
    """
    return save_using(1, answer, folder, force, command)


def save_using(
    workers: int | None, answer: Answer, folder: Folder, force: bool, command: str | None
) -> list[Path]:
    """`save` on so many cores, or on all. It may fork, so it is for the command line, whose process is ours."""
    failures: list[str] = []
    shown = without_history(answer)
    with _noting(failures, "the sample history"):
        shown = answer.completed()
    makers = _makers(shown, command, failures, workers)
    # A file that cannot be made stays None, which takes away an earlier run's file of that name.
    files: dict[str, bytes | None] = dict.fromkeys(makers)
    for name, make in makers.items():
        with _noting(failures, name):
            files[name] = make()
    write_files(Path(folder), files | {RESULTS: _results(shown, command)}, force)
    if failures:
        raise InputError(f"the results are saved in {folder}, but without {'; '.join(failures)}")
    return [Path(folder, name) for name in (*files, RESULTS)]


@contextmanager
def _noting(failures: list[str], what: str) -> Iterator[None]:
    """No fault in a plot or a page is worth the numbers behind it."""
    try:
        yield
    except Exception as error:
        failures.append(f"{what} ({type(error).__name__}: {error})")


def _makers(
    answer: Answer, command: str | None, failures: list[str], workers: int | None
) -> dict[str, Callable[[], bytes]]:
    """How to make each file but results.json."""
    tables = {name: table for name, table in answer.tables().items() if len(table.columns)}
    if "by_year" in tables:
        from corrofleet.report.text.years import for_spreadsheets

        tables["by_year"] = for_spreadsheets(getattr(answer, "comparison", answer))  # type: ignore[arg-type]
    makers: dict[str, Callable[[], bytes]] = {
        f"{name}.csv": partial(to_csv, table) for name, table in tables.items()
    }
    drawings = None
    with _noting(failures, "the plots"):
        drawings, plots = _plots(answer, workers)
        makers |= plots
    if answer.kind == "forecast":
        makers["parts.xlsx"] = partial(to_xlsx, answer.tables()["parts"], "Work list")
        if len(answer.tables()["checks"]):
            makers["checks.xlsx"] = partial(to_xlsx, answer.tables()["checks"], "Next checks")
    if "requirements" in tables:
        makers["requirements.xlsx"] = partial(to_xlsx, tables["requirements"], "Requirements")
    if "by_year" in tables:
        makers["by_year.xlsx"] = partial(to_xlsx, tables["by_year"], "By year")
    if yaml := getattr(answer, "yaml", None):
        makers["model.yaml" if answer.kind == "fit" else "policy.yaml"] = printable(yaml).encode
    if environments := getattr(answer, "environments_yaml", None):
        makers["environments.yaml"] = printable(environments).encode
    return makers | {REPORT: partial(_page, answer, command, __version__, drawings)}


def _plots(answer: Answer, workers: int | None) -> tuple["Drawings", dict[str, Callable[[], bytes]]]:
    """The drawings that the report shares, and how to make each PNG from them."""
    from corrofleet.report.plots.drawings import Drawings
    from corrofleet.report.plots.figures import figures

    drawings, plots = Drawings(with_png=True), figures(answer)
    drawings.draw_ahead(plots, workers)
    return drawings, {f"{plot.name}.png": partial(drawings.file, plot, "png") for plot in plots}


def _page(answer: Answer, command: str | None, version: str, drawings: "Drawings | None" = None) -> bytes:
    from corrofleet.report.html.page import render_page

    return render_page(answer, command, version, drawings).encode()


def _results(answer: Answer, command: str | None) -> bytes:
    """The readable part is indented; the bulky part that only this program reads is not."""
    readable = to_json(answer.to_dict() | {"command": command}).removesuffix("\n}")
    return f'{readable},\n "data": {json.dumps(pack(answer), allow_nan=False)}\n}}\n'.encode()


def load_results(folder: Folder) -> Any:
    """Open the answer that `save` or `--out` wrote. Nothing is simulated, and no other file is read.

    Parameters
    ----------
    folder : str or path
        The folder that holds results.json.

    Returns
    -------
    Answer
        Of the kind that was saved, such as a `Result` or a `Fit`.

    Raises
    ------
    InputError
        If results.json is missing, damaged, or of a newer format.

    Examples
    --------
    >>> import tempfile, corrofleet
    >>> answer = corrofleet.environments(temperature=20, humidity=80, chloride=60, so2=5)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     files = save(answer, folder)
    ...     load_results(folder).verdict == answer.verdict
    True
    """
    return read_archive(Path(folder, RESULTS))[0]


def write_report(folder: Folder) -> Path:
    """Rebuild report.html from the results saved in a folder. Nothing is simulated.

    Parameters
    ----------
    folder : str or path
        The folder that holds results.json. Its report.html is replaced.

    Returns
    -------
    Path
        The report.

    Raises
    ------
    InputError
        If results.json is missing, damaged, or of a newer format, or the report cannot be written.

    Examples
    --------
    >>> import tempfile, corrofleet
    >>> answer = corrofleet.environments(temperature=20, humidity=80, chloride=60, so2=5)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     files = save(answer, folder)
    ...     write_report(folder).name
    'report.html'
    """
    answer, document = read_archive(Path(folder, RESULTS))
    with as_damage(Path(folder, RESULTS)):
        page = _page(answer, document.get("command"), document.get("version", "?"))
    write_file(Path(folder, REPORT), page, force=True)
    return Path(folder, REPORT)
