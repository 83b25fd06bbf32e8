"""Commands that work from measurements."""

from pathlib import Path
from typing import Any

import click

import corrofleet
from corrofleet.cli import common

_MODELS = "auto wiener gamma power-law accelerated fatigue exponential weibull lognormal hit-miss signal"


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--model", default="auto", metavar="M", help=f"One of: {_MODELS}.")
@click.option("--time", metavar="COL", help="Column of times or dates.")
@click.option("--value", metavar="COL", help="Column of readings, lives or responses.")
@click.option("--item", metavar="COL", help="Column that names the item; or several, with commas.")
@click.option("--where", multiple=True, metavar="COL=VALUE", help="Use only these rows.")
@click.option(
    "--wide", type=click.Choice(["levels", "times"]), help="One column an item; says what the cells hold."
)
@click.option("--time-unit", help="Unit of the times, if the file does not say.")
@click.option("--time-scale", type=float, help="Multiply the times by this.")
@click.option("--limit", type=float, help="The reading at which a part has failed.")
@click.option("--start-level", type=float, help="The reading of a new part.")
@click.option("--exponent", metavar="N|free", help="Fix the exponent, or fit it.")
@click.option("--drift-varies", is_flag=True, help="Wiener: each item has its own drift.")
@click.option("--measurement-error", is_flag=True, help="Wiener: readings have errors.")
@click.option("--destructive", is_flag=True, help="Each reading is of a different sample.")
@click.option("--predict", type=float, multiple=True, metavar="TIME", help="Predict the level at this time.")
@click.option("--stress", metavar="COL", help="Accelerated test: column of stresses.")
@click.option("--at-stress", type=float, help="Accelerated test: predict at this stress.")
@click.option("--status", metavar="COL", help="Lifetimes: column that says failed or censored.")
@click.option("--last-good", metavar="COL", help="Lifetimes: when a failed part was last seen working.")
@click.option("--size", metavar="COL", help="Detection: column of flaw sizes.")
@click.option("--log-size", is_flag=True, help="Hit or miss: fit against the log of size.")
@click.option("--threshold", type=float, help="Signal: the level that counts as a find.")
@click.option("--floor", type=float, help="Signal: the lowest the instrument shows.")
@click.option("--ceiling", type=float, help="Signal: the highest the instrument shows.")
@common.dialect
@common.output
def fit(file: Path, where: list[str], out: Path | None, force: bool, as_json: bool, **options: Any) -> None:
    """Fit a model to a CSV, TSV or xlsx file."""
    common.check_out(out, force)
    chosen = dict(common.split_setting("--where", text) for text in where)
    common.present(corrofleet.fit(file, where=chosen, **options), as_json, out, force)


@click.command()
@common.scenario
@click.option(
    "--records", type=click.Path(path_type=Path), help="Readings: asset, component, position, date, level."
)
@click.option("--policy", show_default="the first", help="The policy that sets the next visits.")
@click.option(
    "--risk", type=float, default=0.05, help="A part is due when its chance of failure reaches this."
)
@click.option(
    "--part",
    "charts",
    multiple=True,
    metavar="ASSET/COMPONENT/POSITION",
    help="Chart this part; by default, the worst six.",
)
@common.dialect
@common.output
def forecast(
    source: str,
    changes: list[str],
    records: Path | None,
    out: Path | None,
    force: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Give each part's remaining life and due date, worst first."""
    dialect = {key: value for key in ("sheet", "dates", "decimal", "encoding") if (value := options.pop(key))}
    extra = {"records": {"file": str(records.absolute()), **dialect}} if records else {}
    if dialect and not records:
        raise corrofleet.InputError(
            f"--{next(iter(dialect))} goes with --records; or set it under records in the scenario"
        )
    scenario = common.load(source, changes, extra)
    common.check_out(out, force)
    common.present(corrofleet.forecast(scenario, **options), as_json, out, force)
