"""Options and output that commands share."""

import tempfile
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import corrofleet
from corrofleet.errors import InputError, quote
from corrofleet.files import WriteError, check_writable, discard, is_link, new_folder

if TYPE_CHECKING:
    from corrofleet.execution.progress import Progress
    from corrofleet.scenario.resolved import ResolvedScenario

Decorator = Callable[[Any], Any]
_PAIRS = {"columns": ("--column", "asset=BuNo"), "words": ("--word", "NCF=0"), "where": ("--where", "Site=A")}


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


changes = click.option(
    "--set", "changes", multiple=True, metavar="KEY=VALUE", help="Override a key, such as horizon=5y."
)
scenario = together(click.argument("source", metavar="SCENARIO"), changes)
optional_scenario = together(click.argument("source", metavar="[SCENARIO]", required=False), changes)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document and nothing else.")
force = click.option("--force", is_flag=True, help="Replace files that already exist.")
seed = click.option("--seed", type=int, default=1, help="The same seed gives the same numbers.")
workers = click.option("--workers", type=int, show_default="all cores", help="Cores to use.")
engine = click.option(
    "--engine",
    type=click.Choice(["compiled", "simpy"]),
    default="compiled",
    help="Both give the same result.",
)
output = together(
    click.option(
        "--out", type=click.Path(path_type=Path), metavar="DIR", help="Save results in this folder."
    ),
    force,
    as_json,
)


dialect = together(
    click.option("--sheet", help="Which sheet of a workbook."),
    click.option("--dates", type=click.Choice(["dmy", "mdy"]), help="How to read 03/04/2026."),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="How to read 1,234."),
    click.option("--encoding", help="Such as gb18030, if the guess is wrong."),
    click.option(
        "--hidden", type=click.Choice(["read", "skip"]), help="What to do with hidden rows and columns."
    ),
    click.option(
        "--column", "columns", multiple=True, metavar="ROLE=HEADING", help="Name the column for a role."
    ),
    click.option(
        "--ignore", multiple=True, metavar="HEADING", help="This column has no bearing on the answer."
    ),
    click.option(
        "--word", "words", multiple=True, metavar="WORD=MEANING", help="What a word means, such as NCF=0."
    ),
    click.option("--where", multiple=True, metavar="COL=VALUE", help="Use only these rows."),
)


def take_dialect(options: dict[str, Any]) -> dict[str, Any]:
    """Take out the options that say how to read a table, as a scenario would write them."""
    found = {key: options.pop(key) for key in ("sheet", "dates", "decimal", "encoding", "hidden")}
    found["ignore"] = list(options.pop("ignore"))
    for key, (flag, example) in _PAIRS.items():
        found[key] = dict(
            split_setting(flag, text, example, last=key == "words") for text in options.pop(key)
        )
    return {key: value for key, value in found.items() if value}


long_work = together(
    workers,
    click.option(
        "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, such as tcp://127.0.0.1:8786."
    ),
    click.option("--resume", is_flag=True, help="Go on with the unfinished work in --out."),
    output,
)


def replications(default: int) -> Decorator:
    return click.option("--replications", "-n", type=int, default=default, help="Histories to simulate.")


def split_setting(
    option: str, text: str, example: str = "environments.deck.factor=4", last: bool = False
) -> tuple[str, str]:
    key, equals, value = text.rpartition("=") if last else text.partition("=")
    if not (equals and key.strip() and value.strip()):
        raise InputError(f"{option} {quote(text)}: write it as KEY=VALUE, such as {example}")
    return key.strip(), value.strip()


def settings(texts: Iterable[str]) -> dict[str, Any]:
    from corrofleet.scenario.names import parse_setting

    pairs = [split_setting("--set", text) for text in texts]
    return {key: parse_setting(key, value) for key, value in pairs}


def load(source: str, changes: Iterable[str]) -> "ResolvedScenario":
    return corrofleet.load(source, settings(changes))


def check_out(out: Path | None, force: bool) -> None:
    from corrofleet.report.storage.save import check_folder

    if out:
        check_folder(out, force)


def print_json(document: Any) -> None:
    from corrofleet.report.storage.save import to_json

    click.echo(to_json(document))


def progress() -> "AbstractContextManager[Progress]":
    from corrofleet.report.text.terminal import progress_bar

    return progress_bar()


def present(answer: Any, as_json: bool, out: Path | None = None, force: bool = False) -> None:
    """Print and save, so that the failure of either does not lose the answer."""
    from corrofleet.report.text.describe import describe
    from corrofleet.report.text.terminal import show

    try:
        if as_json:
            print_json(answer.to_dict())
        else:
            show(describe(answer))
    finally:
        if out:
            _save(answer, out, force)


def _save(answer: Any, out: Path, force: bool) -> None:
    from corrofleet.report.storage.save import save_using

    context = click.get_current_context()
    command = context.meta["command"]
    try:
        files = save_using(context.params.get("workers"), answer, out, force, command)
    except WriteError as error:
        if spare := _save_elsewhere(answer, command):
            error.add_note(f"The results are in {spare} instead; copy them from there.")
        raise
    click.echo(f"\nSaved {len(files)} files in {out}. Open {out / 'report.html'}", err=True)


def _save_elsewhere(answer: Any, command: str) -> Path | None:
    with suppress(OSError):
        folder = new_folder(Path(tempfile.gettempdir()), "corrofleet-", mode=0o700)
        with suppress(InputError):
            corrofleet.save(answer, folder, command=command)
        if any(folder.iterdir()):
            return folder
        discard(folder)
    return None


def _unfinished(out: Path) -> Path:
    """The user named `out`, which may be a link. Nobody named this folder, and its files get deleted."""
    if is_link(folder := out / "unfinished"):
        raise InputError(f"{folder} is a link, and is not followed; delete it, or choose another --out")
    check_writable(folder)
    return folder


def work(
    study: Callable[..., Any],
    scenario: "ResolvedScenario",
    *,
    out: Path | None,
    force: bool,
    resume: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Do long work, keeping finished chunks under `out` until the answer is safely there."""
    if resume and not out:
        raise InputError("--resume needs the --out folder of the run that was stopped")
    checkpoint = (
        corrofleet.Checkpoint(_unfinished(out), scenario, options["seed"], resume=resume, force=force)
        if out
        else None
    )
    # A stop while saving may have left some of this same work's files.
    force = force or bool(checkpoint and checkpoint.resumed)
    check_out(out, force)
    try:
        with progress() as bar:
            answer = study(scenario, progress=bar, checkpoint=checkpoint, **options)
    except KeyboardInterrupt:
        if out:
            click.echo(f"Finished work is kept in {out}; add --resume to go on.", err=True)
        raise
    try:
        present(answer, as_json, out, force)
    except WriteError as error:
        error.add_note("The simulated work is kept; when that is mended, add --resume to save it.")
        raise
    if checkpoint:
        checkpoint.remove()
