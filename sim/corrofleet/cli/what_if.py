"""Commands for what-if questions."""

from pathlib import Path
from typing import Any

import click

import corrofleet
from corrofleet.cli import common


@click.command()
@click.argument("source", metavar="[WEATHER|SCENARIO]", required=False)
@common.changes
@click.option("--chloride", type=float, help="Chloride deposition, mg/(m² d).")
@click.option("--so2", type=float, help="SO2 deposition, mg/(m² d).")
@click.option("--temperature", type=float, help="Yearly mean in °C, if there is no weather file.")
@click.option("--humidity", type=float, help="Yearly mean in %, if there is no weather file.")
@click.option("--reference", default="C3", help="The ISO 9223 category that factors are against.")
@click.option(
    "--temperature-unit",
    type=click.Choice(["C", "F", "K", "0.1C", "0.1F"]),
    help="If the weather file does not say.",
)
@common.dialect
@common.output
def environment(
    source: str | None, changes: list[str], out: Path | None, force: bool, as_json: bool, **options: Any
) -> None:
    """Work out how corrosive a place is.

    Give a weather file (EPW, TMY3, NOAA LCD, Open-Meteo, PVGIS or a table), yearly means, or a scenario.
    """
    is_scenario = source and (source.lower().endswith((".yaml", ".yml")) or source in corrofleet.examples())
    common.check_out(out, force)
    dialect = common.take_dialect(options)
    answer = corrofleet.environments(
        common.load(str(source), changes) if is_scenario else source, **dialect, **options
    )
    common.present(answer, as_json, out, force)


def _lists(texts: list[str]) -> dict[str, list[Any]]:
    from corrofleet.scenario.quantities import parse_values

    pairs = [common.split_setting("--vary", text) for text in texts]
    return {key: parse_values(values, f"--vary {key}", key) for key, values in pairs}


@click.command()
@common.scenario
@click.option(
    "--vary", multiple=True, metavar="KEY=VALUES", help="A list such as 1,2,4, or a range FROM:TO:COUNT."
)
@click.option(
    "--variant", "variants", multiple=True, show_default="all", help="A variant named in the scenario."
)
@common.replications(300)
@common.seed
@common.engine
@common.long_work
def sweep(source: str, changes: list[str], vary: list[str], **options: Any) -> None:
    """Compare the policies as something changes."""
    scenario = common.load(source, changes)
    common.work(corrofleet.sweep, scenario, vary=_lists(vary), **options)


@click.command()
@common.scenario
@click.option("--policy", show_default="the first", help="The policy to study.")
@click.option("--change", type=float, default=0.2, help="Move each input by this share either way.")
@click.option(
    "--vary", multiple=True, metavar="KEY=LOW,HIGH", help="Study only these inputs, over these ranges."
)
@click.option(
    "--sobol",
    type=int,
    default=0,
    metavar="N",
    help="Add Sobol indices from a base sample of N, such as 128.",
)
@common.replications(200)
@common.seed
@common.workers
@common.output
def sensitivity(
    source: str,
    changes: list[str],
    vary: list[str],
    out: Path | None,
    force: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Find which inputs move cost and availability."""
    scenario, ranges = common.load(source, changes), _lists(vary)
    common.check_out(out, force)
    with common.progress() as progress:
        answer = corrofleet.sensitivity(scenario, ranges=ranges, progress=progress, **options)
    common.present(answer, as_json, out, force)
