"""Commands for interval formulas."""

from pathlib import Path
from typing import Any

import click

import corrofleet
from corrofleet.cli import common
from corrofleet.errors import InputError, quote

_PART_OPTIONS = ("inspection_cost", "replacement_cost", "downtime_cost", "preventive_cost", "factor", "usage")


@click.command()
@common.optional_scenario
@click.option("--rate", help="Failure rate of an exponential life, such as 0.0004/h.")
@click.option("--model", help="Any other life, as in a scenario: '{type: weibull, time_unit: h, ...}'.")
@click.option("--usage", help="Rate of the usage that --model names, such as 240/y.")
@click.option("--inspection-cost", type=float, help="Cost of one inspection.")
@click.option("--replacement-cost", type=float, help="Cost of replacing a failed part.")
@click.option("--preventive-cost", type=float, help="Cost of replacing a sound one; adds the best age.")
@click.option("--downtime-cost", help="Loss while failed, such as 20000/h.")
@click.option("--factor", type=float, help="Environment factor K.")
@click.option("--availability", type=float, help="Also give the interval that meets this, such as 0.99.")
@click.option("--reliability", type=float, help="Also give the time that this share of new parts outlives.")
@click.option("--replace-at", type=float, help="Also work out replacing at this share of the limit.")
@click.option("--every", help="Also work out this interval, such as 90d.")
@common.output
def interval(
    source: str | None, changes: list[str], out: Path | None, force: bool, as_json: bool, **options: Any
) -> None:
    """Work out inspection intervals by formula.

    Give a SCENARIO, or describe one part with --rate or --model and its costs.
    """
    rate, model = options.pop("rate"), options.pop("model")
    part = {key: value for key in _PART_OPTIONS if (value := options.pop(key)) is not None}
    if [source, rate, model].count(None) != 2 or (source and part):
        raise InputError("give either a SCENARIO, or one of --rate and --model with the costs")
    scenario = common.load(source, changes) if source else corrofleet.single_part(_life(rate, model), **part)
    common.check_out(out, force)
    common.present(corrofleet.interval(scenario, **options), as_json, out, force)


def _life(rate: str | None, model: str | None) -> dict[str, Any]:
    from corrofleet.scenario.document import parse_value
    from corrofleet.units import parse_rate

    if rate is not None:
        try:
            return {"type": "exponential", "time_unit": "h", "rate": parse_rate(rate)}
        except InputError as error:
            raise InputError(f"--rate: {error}") from None
    if not isinstance(life := parse_value(str(model), "--model"), dict):
        raise InputError(
            f"--model {quote(model)}: write it like '{{type: weibull, time_unit: h, scale: 1000, shape: 2.5}}'"
        )
    return life


@click.command()
@common.optional_scenario
@click.option("--policy", show_default="the formula's", help="Test this policy's intervals.")
@common.replications(200)
@common.seed
@common.workers
@common.output
def validate(
    source: str | None, changes: list[str], out: Path | None, force: bool, as_json: bool, **options: Any
) -> None:
    """Check interval formulas against simulation.

    Without a SCENARIO, runs the built-in checks and exits 1 if one disagrees.
    """
    scenario = common.load(source, changes) if source else None
    common.check_out(out, force)
    with common.progress() as progress:
        answer = corrofleet.validate(scenario, progress=progress, **options)
    common.present(answer, as_json, out, force)
    if scenario is None and not answer.agrees:
        click.get_current_context().exit(1)
