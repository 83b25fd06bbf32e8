"""Which plots go with which answer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, singledispatch
from typing import Any

from matplotlib.axes import Axes

from corrofleet.fitting.result import Fit
from corrofleet.report.plots import (
    backtests,
    causes,
    fits,
    formulas,
    histories,
    runs,
    style,
    timelines,
    what_if,
    years,
)
from corrofleet.report.text.years import crews_at_work, has_years, years_of
from corrofleet.studies.backtest import Backtest
from corrofleet.studies.environments import Environments
from corrofleet.studies.forecast import Forecast
from corrofleet.studies.interval import Intervals
from corrofleet.studies.optimize import Optimum
from corrofleet.studies.result import Result
from corrofleet.studies.sensitivity import Sensitivity
from corrofleet.studies.sweep import Sweep
from corrofleet.studies.validate import Validation

MOST_OF_A_KIND = 12


@dataclass(frozen=True)
class Figure:
    """The name is safe as a file name: it never holds a user's text."""

    name: str
    draw: Callable[[Axes], object]
    size: tuple[float, float] = style.SIZE


@singledispatch
def figures(answer: Any) -> list[Figure]:
    return []


def _each(
    name: str,
    plot: Callable[..., Axes],
    answer: Any,
    key: str,
    values: Any,
    size: tuple[float, float] = style.SIZE,
) -> list[Figure]:
    values = list(dict.fromkeys(values))[:MOST_OF_A_KIND]
    return [
        Figure(name if len(values) == 1 else f"{name}-{number}", partial(plot, answer, **{key: value}), size)
        for number, value in enumerate(values, 1)
    ]


@figures.register
def _run(result: Result) -> list[Figure]:
    result, policies = result.completed(), len(result.scenario.policies)
    rows, components = (7.2, max(2.8, 1.3 + 0.42 * policies)), len(causes.costliest(result)[0])
    costly, events = result.summary["mean"].xs("cost_per_year", level="metric").any(), result.events
    found = [
        Figure("cost-availability", partial(runs.cost_against_availability, result)),
        *[Figure("split-cost", partial(causes.cost_by_cause, result), rows)] * bool(costly),
        Figure("split-down-time", partial(causes.down_time_by_cause, result), rows),
        Figure(
            "availability", partial(runs.availability_over_time, result), (7.2, max(4.2, 1 + 0.9 * policies))
        ),
        *_years(result, bool(costly)),
        *[Figure("bad-years", partial(runs.bad_years, result), rows)] * bool(costly and len(result.years)),
        Figure(
            "components",
            partial(causes.costliest_components, result),
            (7.2, max(rows[1], 1.2 + components * (0.2 + 0.08 * policies))),
        ),
    ]
    if events is not None and len(events):
        found += _each(
            "paths",
            histories.sample_paths,
            result,
            "component",
            events.component[events.level.notna()].unique()[:4],
            (7.2, 3.2),
        )
        found.append(
            Figure("timeline", partial(timelines.asset_timeline, result), (7.2, timelines.height(events)))
        )
    return found


def _years(result: Result, costly: bool) -> list[Figure]:
    if not has_years(result):
        return []
    shown = (result.leader, next(iter(result.scenario.policies)))
    plots = {
        "year-cash": costly and years.cash_by_year,
        "year-work": years.work_by_year,
        "year-load": any(crews_at_work(years_of(result, name)) for name in shown) and years.load_by_year,
    }
    return [Figure(name, partial(plot, result), (7.2, 3.4)) for name, plot in plots.items() if plot]


@figures.register
def _optimum(optimum: Optimum) -> list[Figure]:
    return [Figure("front", partial(runs.cost_front, optimum)), *figures(optimum.comparison)]


@figures.register
def _intervals(answer: Intervals) -> list[Figure]:
    return [
        *_each("cost-interval", formulas.cost_against_interval, answer, "component", answer.costs.component),
        *_each(
            "interval-factor",
            formulas.interval_against_factor,
            answer,
            "component",
            answer.costs.component,
        ),
    ]


@figures.register
def _validation(answer: Validation) -> list[Figure]:
    if answer.scenario is None:
        return [Figure("checks", partial(formulas.check_gaps, answer), (7.2, 5.4))]
    assets = answer.together.asset if len(answer.together) else []
    return [
        *_each("together", formulas.intervals_together, answer, "asset", assets),
        *_each(
            "validation", formulas.formula_against_simulation, answer, "component", answer.curves.component
        ),
    ]


@figures.register
def _fit(fit: Fit) -> list[Figure]:
    return [
        Figure("fit", partial(fits.data_and_fit, fit)),
        Figure("residuals", partial(fits.residuals, fit)),
    ]


@figures.register
def _forecast(forecast: Forecast) -> list[Figure]:
    return _each("fan", fits.fan_chart, forecast, "part", forecast.fans.part)


@figures.register
def _backtest(answer: Backtest) -> list[Figure]:
    return _each(
        "backtest", backtests.forecast_against_readings, answer, "component", answer.components.component
    )


@figures.register
def _environments(answer: Environments) -> list[Figure]:
    if len(answer.places) == 1:
        return [Figure("months", partial(what_if.monthly_factors, answer))]
    materials = [name for name in answer.materials.material if name != "default"] or ["default"]
    return _each("months", what_if.monthly_factors, answer, "material", materials)


def _by_metric(name: str, plot: Callable[..., Axes], answer: Any, size: tuple[float, float]) -> list[Figure]:
    metrics = {"cost": "cost_per_year", "availability": "availability"}
    return [
        Figure(f"{name}-{word}", partial(plot, answer, metric=metric), size)
        for word, metric in metrics.items()
    ]


@figures.register
def _sweep(sweep: Sweep) -> list[Figure]:
    keys, count = len(sweep.values[0]), len(sweep.values)
    found = [Figure("best-policy", partial(what_if.best_policy_map, sweep))] if keys == 2 else []
    size = style.SIZE if keys == 1 and count > 20 else (7.2, max(4.2, 0.3 * count))
    return found + (
        _by_metric("sweep", what_if.sweep_curves, sweep, size) if keys == 1 or count <= 40 else []
    )


@figures.register
def _sensitivity(answer: Sensitivity) -> list[Figure]:
    return _by_metric("tornado", what_if.tornado, answer, (7.2, 5))
