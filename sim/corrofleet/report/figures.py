"""Which plots go with which answer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, singledispatch
from typing import Any

from matplotlib.axes import Axes

from corrofleet.fitting.result import Fit
from corrofleet.intervals.advice import Intervals
from corrofleet.report import fit_plots, formula_plots, history_plots, run_plots, style, what_if_plots
from corrofleet.study.environments import Environments
from corrofleet.study.forecast import Forecast
from corrofleet.study.optimize import Optimum
from corrofleet.study.result import Result
from corrofleet.study.sensitivity import Sensitivity
from corrofleet.study.sweep import Sweep
from corrofleet.study.validate import Validation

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
    rows, components = (7.2, max(2.8, 1.3 + 0.42 * policies)), min(len(result.scenario.components), 8)
    costly, events = result.summary["mean"].xs("cost_per_year", level="metric").any(), result.events
    found = [
        Figure("cost-availability", partial(run_plots.cost_against_availability, result)),
        *[Figure("split-cost", partial(run_plots.cost_by_cause, result), rows)] * bool(costly),
        Figure("split-down-time", partial(run_plots.down_time_by_cause, result), rows),
        Figure("availability", partial(run_plots.availability_over_time, result)),
        *[Figure("bad-years", partial(run_plots.bad_years, result), rows)]
        * bool(costly and len(result.years)),
        Figure(
            "components",
            partial(run_plots.costliest_components, result),
            (7.2, max(rows[1], 1.2 + components * (0.2 + 0.08 * policies))),
        ),
    ]
    if events is not None and len(events):
        found += _each(
            "paths",
            history_plots.sample_paths,
            result,
            "component",
            events.component[events.level.notna()].unique()[:4],
            (7.2, 3.2),
        )
        found.append(Figure("timeline", partial(history_plots.asset_timeline, result), (7.2, 3.4)))
    return found


@figures.register
def _optimum(optimum: Optimum) -> list[Figure]:
    return [Figure("front", partial(run_plots.cost_front, optimum)), *figures(optimum.comparison)]


@figures.register
def _intervals(answer: Intervals) -> list[Figure]:
    return [
        *_each(
            "cost-interval", formula_plots.cost_against_interval, answer, "component", answer.costs.component
        ),
        *_each(
            "interval-factor",
            formula_plots.interval_against_factor,
            answer,
            "component",
            answer.costs.component,
        ),
    ]


@figures.register
def _validation(answer: Validation) -> list[Figure]:
    if answer.scenario is None:
        return [Figure("checks", partial(formula_plots.check_gaps, answer), (7.2, 5.4))]
    return _each(
        "validation", formula_plots.formula_against_simulation, answer, "component", answer.curves.component
    )


@figures.register
def _fit(fit: Fit) -> list[Figure]:
    return [
        Figure("fit", partial(fit_plots.data_and_fit, fit)),
        Figure("residuals", partial(fit_plots.residuals, fit)),
    ]


@figures.register
def _forecast(forecast: Forecast) -> list[Figure]:
    return _each("fan", fit_plots.fan_chart, forecast, "part", forecast.fans.part)


@figures.register
def _environments(answer: Environments) -> list[Figure]:
    if len(answer.places) == 1:
        return [Figure("months", partial(what_if_plots.monthly_factors, answer))]
    materials = [name for name in answer.materials.material if name != "default"] or ["default"]
    return _each("months", what_if_plots.monthly_factors, answer, "material", materials)


def _by_metric(name: str, plot: Callable[..., Axes], answer: Any, size: tuple[float, float]) -> list[Figure]:
    metrics = {"cost": "cost_per_year", "availability": "availability"}
    return [
        Figure(f"{name}-{word}", partial(plot, answer, metric=metric), size)
        for word, metric in metrics.items()
    ]


@figures.register
def _sweep(sweep: Sweep) -> list[Figure]:
    keys, count = len(sweep.values[0]), len(sweep.values)
    found = [Figure("best-policy", partial(what_if_plots.best_policy_map, sweep))] if keys == 2 else []
    size = style.SIZE if keys == 1 and count > 20 else (7.2, max(4.2, 0.3 * count))
    return found + (
        _by_metric("sweep", what_if_plots.sweep_curves, sweep, size) if keys == 1 or count <= 40 else []
    )


@figures.register
def _sensitivity(answer: Sensitivity) -> list[Figure]:
    return _by_metric("tornado", what_if_plots.tornado, answer, (7.2, 5))
