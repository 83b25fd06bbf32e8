"""Commands that find the best policy, and hand it on."""

from pathlib import Path
from typing import Any

import click

import corrofleet
from corrofleet.cli import common


@click.command()
@common.scenario
@click.option("--policy", show_default="all of them", help="The only policy to start from.")
@click.option("--min-availability", type=float, help="The least availability allowed, such as 0.98.")
@click.option("--crews", is_flag=True, help="Also search the size of each crew.")
@click.option("--spares", is_flag=True, help="Also search each stock of spares.")
@click.option(
    "--keep-rules",
    is_flag=True,
    help="Tune only the rules that the policy has; add none, and keep every check.",
)
@click.option("--adaptive", is_flag=True, help="Let the time to the next visit depend on the last reading.")
@common.replications(2000)
@common.seed
@common.long_work
def optimize(source: str, changes: list[str], **options: Any) -> None:
    """Search for the policy with the least cost that meets the requirements."""
    scenario = common.load(source, changes)
    common.work(corrofleet.optimize, scenario, **options)


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@common.as_json
def report(folder: Path, as_json: bool) -> None:
    """Rebuild report.html from the results saved in DIR."""
    page = corrofleet.write_report(folder)
    if as_json:
        common.print_json({"file": str(page)})
    else:
        click.echo(f"Wrote {page}")
