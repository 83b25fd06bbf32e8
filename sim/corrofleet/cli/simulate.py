"""Commands that run a scenario or look into one."""

from pathlib import Path
from typing import Any

import click

import corrofleet
from corrofleet.cli import common
from corrofleet.cli.quoting import command_line


@click.command()
@common.scenario
@common.replications(1000)
@click.option(
    "--precision", metavar="P", help="Add replications until differences are known this well, such as 1%."
)
@click.option("--max-replications", type=int, default=100_000, help="The cap for --precision.")
@common.seed
@common.engine
@common.long_work
def run(source: str, changes: list[str], **options: Any) -> None:
    """Compare a scenario's policies for availability and cost."""
    scenario = common.load(source, changes)
    common.work(corrofleet.run, scenario, **options)


@click.command()
@common.scenario
@common.as_json
def check(source: str, changes: list[str], as_json: bool) -> None:
    """Check a scenario, and show its lives and intervals."""
    scenario = common.load(source, changes)
    common.present(corrofleet.check(scenario), as_json)


@click.command()
@click.argument("example")
@click.argument("file", type=click.Path(path_type=Path))
@common.force
@common.as_json
def new(example: str, file: Path, force: bool, as_json: bool) -> None:
    """Copy a shipped example to FILE, to edit.

    Examples include carrier-wing, coastal-missiles, rudders and mixed-fleet. In place of one, parts-list
    writes a workbook to fill in with your components.
    """
    if example == "parts-list":
        _new_parts_list(file, force)
        advice = f"Fill it in, then put this in the scenario: components: {{file: {file.name}}}"
    else:
        corrofleet.new(example, file, force=force)
        advice = f"Edit it, then: corrofleet run {command_line([file])}"
    if as_json:
        common.print_json({"file": str(file)})
    else:
        click.echo(f"Wrote {file}. {advice}")


def _new_parts_list(file: Path, force: bool) -> None:
    from corrofleet.files import write_file
    from corrofleet.report.storage.export import parts_template

    write_file(file, parts_template(file.suffix), force)


@click.command()
@common.scenario
@click.option("--policy", show_default="the first", help="The policy to follow.")
@click.option("--asset", help="Show one asset only, such as fighter-1.")
@click.option("--replication", type=int, default=0, help="Which history of the run, counted from 0.")
@click.option("--csv", "file", type=click.Path(path_type=Path), help="Write the events to this file.")
@common.seed
@common.force
@common.as_json
def trace(
    source: str, changes: list[str], file: Path | None, force: bool, as_json: bool, **options: Any
) -> None:
    """List the events of one replication."""
    scenario = common.load(source, changes)
    from corrofleet.files import write_file
    from corrofleet.jsonable import records
    from corrofleet.report.storage import export
    from corrofleet.report.text.columns import column_sheets
    from corrofleet.report.text.terminal import show
    from corrofleet.report.text.traces import trace_lines

    with common.progress() as progress:
        events = corrofleet.trace(scenario, progress=progress, **options)
    if file:
        write_file(file, export.to_csv(events), force)
        click.echo(f"Wrote {len(events):,} events to {file}", err=True)
    if as_json:
        common.print_json({"events": records(events), "columns": scenario.columns_read})
        return
    show(column_sheets(scenario.columns_read), err=True)
    if not file:
        click.echo("\n".join(trace_lines(events)))
