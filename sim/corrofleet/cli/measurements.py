"""Commands that work from measurements."""

from pathlib import Path
from typing import Any

import click

import corrofleet
from corrofleet.cli import common

_MODELS = "auto wiener gamma power-law accelerated fatigue exponential weibull lognormal hit-miss signal"


def _level(text: str) -> float | str:
    """A number, or one with a unit."""
    try:
        return float(text)
    except ValueError:
        return text


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--model", default="auto", metavar="M", help=f"One of: {_MODELS}.")
@click.option("--time", metavar="COL", help="Column of times or dates.")
@click.option("--value", metavar="COL", help="Column of readings, lives or responses.")
@click.option("--item", metavar="COL", help="Column that names the item; or several, with commas.")
@click.option("--count", metavar="COL", help="Column that says how many parts a row stands for.")
@click.option("--group", metavar="COL", help="Estimate a factor for each base in this column.")
@click.option("--reference", metavar="NAME", show_default="the mildest", help="The group with factor 1.")
@click.option("--register", metavar="FILE", help="Take dates in service and bases from this file.")
@click.option(
    "--wide", type=click.Choice(["levels", "times"]), help="One column an item; says what the cells hold."
)
@click.option("--time-unit", help="Unit of time to fit in, or a usage such as cycles.")
@click.option("--time-scale", type=float, help="Multiply the times by this.")
@click.option("--unit", help="Unit of level to fit in, such as mm.")
@click.option("--limit", type=_level, metavar="LEVEL", help="The reading at which a part has failed.")
@click.option(
    "--nominal", type=_level, metavar="LEVEL", help="A new part's thickness; readings are what is left."
)
@click.option("--start-level", type=_level, metavar="LEVEL", help="The reading of a new part.")
@click.option("--exponent", metavar="N|free", help="Fix the exponent, or fit it.")
@click.option("--drift-varies", is_flag=True, help="Wiener or gamma: each item has its own rate.")
@click.option("--measurement-error", is_flag=True, help="Wiener: readings have errors.")
@click.option("--destructive", is_flag=True, help="Each reading is of a different sample.")
@click.option("--predict", type=float, multiple=True, metavar="TIME", help="Predict the level at this time.")
@click.option("--stress", metavar="COL", help="Accelerated test: column of stresses.")
@click.option("--at-stress", type=float, help="Accelerated test: predict at this stress.")
@click.option(
    "--law", type=click.Choice(["arrhenius", "power"]), help="Accelerated test: how stress sets the pace."
)
@click.option("--status", metavar="COL", help="Lifetimes: column that says failed or censored.")
@click.option("--last-good", metavar="COL", help="Lifetimes: when a failed part was last seen working.")
@click.option("--entry", metavar="COL", help="Lifetimes: each part's age when watching began.")
@click.option(
    "--failed",
    type=click.Choice(["at", "by", "since-last"]),
    help="Lifetimes: when failures with no last good time happened.",
)
@click.option(
    "--as-of", metavar="DATE", help="Lifetimes: when parts with no removal date were last in service."
)
@click.option("--shape", type=float, help="Weibull: a shape that is known.")
@click.option("--size", metavar="COL", help="Detection: column of flaw sizes.")
@click.option("--log-size", is_flag=True, help="Hit or miss: fit against the log of size.")
@click.option("--threshold", type=float, help="Signal: the level that counts as a find.")
@click.option("--floor", type=float, help="Signal: the lowest the instrument shows.")
@click.option("--ceiling", type=float, help="Signal: the highest the instrument shows.")
@common.dialect
@common.output
def fit(file: Path, out: Path | None, force: bool, as_json: bool, **options: Any) -> None:
    """Fit a model to a CSV, TSV or xlsx file."""
    common.check_out(out, force)
    dialect = common.take_dialect(options)
    if (options["register"] or "").startswith("{"):
        options["register"] = common.settings([f"register={options['register']}"])["register"]
    common.present(corrofleet.fit(file, **dialect, **options), as_json, out, force)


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
    from corrofleet.studies.loading import load_with_records

    dialect = common.take_dialect(options)
    if records:
        scenario = load_with_records(source, common.settings(changes), records, dialect)
    elif dialect:
        raise corrofleet.InputError(
            f"set {next(iter(dialect))} under records in the scenario; as an option, it goes with --records"
        )
    else:
        scenario = common.load(source, changes)
    common.check_out(out, force)
    common.present(corrofleet.forecast(scenario, **options), as_json, out, force)


@click.command()
@common.scenario
@click.option(
    "--from",
    "from_date",
    metavar="DATE",
    show_default="after 60% of the readings",
    help="Hide the records after this date, such as 2024-06-30.",
)
@click.option("--keep-model", is_flag=True, help="Use the scenario's own models, and do not refit them.")
@common.output
def backtest(
    source: str, changes: list[str], out: Path | None, force: bool, as_json: bool, **options: Any
) -> None:
    """Test the forecasts against your own later readings."""
    scenario = common.load(source, changes)
    common.check_out(out, force)
    common.present(corrofleet.backtest(scenario, **options), as_json, out, force)
