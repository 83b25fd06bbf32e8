"""Probability of detection against flaw size, from hits and misses or from signals (after MIL-HDBK-1823A)."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit, log_ndtr, logit, ndtri

from corrofleet.errors import InputError
from corrofleet.fitting.columns import counts_rows, repeat_rows
from corrofleet.fitting.likelihood import Likelihood, Values
from corrofleet.fitting.options import Options
from corrofleet.fitting.result import NORMAL_95, Fit, loose_warnings, parameter_table, rounded
from corrofleet.models.lives import Array
from corrofleet.tables import cells, unused
from corrofleet.tables.conversion import LEVELS, in_one_unit, unit_column
from corrofleet.tables.headings import parse
from corrofleet.tables.measures import unit_name
from corrofleet.tables.table import Table

_OUTCOMES = dict.fromkeys([*cells.YES, "hit", "found", "detected", "检出"], "hit") | dict.fromkeys(
    [*cells.NO, "miss", "missed", "未检出"], "miss"
)
Rows = dict[str, Array | tuple[float, float, float]]


def _columns(table: Table, options: Options) -> tuple[Array, str, str]:
    """The sizes, their column, and that of the responses."""
    if value := table.chosen.pop("value", None):
        table.chosen["response"] = value
    size = table.require("size")
    repeat_rows(table)
    table.take("item", loosely=False)
    response = table.require("response", table.find("response") or table.only_numbers())
    table.blank_errors(response)
    table.skip(
        np.isin(table.keys(response), [*cells.MISSING - set(table.meanings(["hit", "miss"]))]),
        f"no response in column {response}",
    )
    values, units = table.quantities(size)
    if listed := unit_column(table, LEVELS):
        units = np.where(units == "", [unit_name(text) for text in table.texts(listed)], units)
    heading = table.heading(size)
    units = np.where(units == "", heading.unit, units)
    sizes, unit = (
        in_one_unit(table, size, values * heading.multiple, units, unit_name(options.unit or ""))
        if any(units)
        else (values, unit_name(options.unit or ""))
    )
    table.refuse(~(sizes > 0), size, "must be a number, and more than zero")
    table.use(
        size, "size", heading.unit or unit, f"converted to {unit}" if heading.unit not in ("", unit) else None
    )
    table.units[size] = unit
    unused.settle(table, counts_rows)
    return sizes, size, response


def _wald(
    fitted: Likelihood, function: Callable[[Values], float], back: Callable[[Array], Array] = np.asarray
) -> Array:
    return back(function(fitted.values) + NORMAL_95 * fitted.spread(function) * np.array([0, -1, 1]))


def fit_hit_miss(table: Table, options: Options) -> Fit:
    sizes, column, response = _columns(table, options)
    outcomes = table.words(response, _OUTCOMES)
    table.refuse(
        pd.isna(outcomes),
        response,
        lambda word: f"should be 1 for a hit or 0 for a miss; or set {table.advice.word(word, 'hit')}",
    )
    if parse(response).name in ("miss", "missed") and not table.meanings(["hit", "miss"]):
        raise table.fault(
            f"column {response} may mark the misses; say so with "
            f"{table.advice.word('1', 'miss')} and {table.advice.word('0', 'hit')}",
            response,
        )
    hits = outcomes == "hit"
    table.use(
        response,
        "response",
        note=", ".join(
            f"{word} = {said}"
            for word, said in sorted(set(zip(table.texts(response), outcomes, strict=True)))[:6]
        ),
    )
    if (
        hits.all()
        or not hits.any()
        or sizes[~hits].max() <= sizes[hits].min()
        or sizes[hits].mean() <= sizes[~hits].mean()
    ):
        raise table.fault(
            "a curve needs hits and misses that overlap in size, with more hits among larger flaws"
        )
    forth, back = (np.log, np.exp) if options.log_size else (np.asarray, np.asarray)
    x = forth(sizes)
    centre, width, signs = x.mean(), x.std(), np.where(hits, 1, -1)

    def anchored(chance: float) -> Likelihood:
        """The curve with the size at which it reaches a given chance as a parameter, so that profiling bounds that
        size.
        """

        def log_likelihood(values: Values) -> float:
            return log_expit(
                signs * (logit(chance) + values["slope"] * ((x - centre) / width - values["size"]))
            ).sum()

        return Likelihood(log_likelihood, {"size": 0.0, "slope": 1.0}, len(x), ["size"])

    half, most = anchored(0.5), anchored(0.9)
    rows: Rows = {
        "b0": _wald(half, lambda values: -values["slope"] * (centre / width + values["size"])),
        "b1": np.array(half.interval("slope")) / width,
        "a50": back(centre + width * np.array(half.interval("size"))),
        "a90": back(centre + width * np.array(most.interval("size"))),
    }
    # The upper end of the profile interval is what reproduces the handbook's a90/95.
    rows["a90_95"] = (rows["a90"][2], np.nan, np.nan)
    grid = np.linspace(sizes.min(), sizes.max(), 121)
    chance, curve = (expit(rows["b0"][0] + rows["b1"][0] * forth(values)) for values in (sizes, grid))
    points = {
        "x": sizes,
        "y": hits * 1.0,
        "residual": signs * np.sqrt(-2 * np.log(np.where(hits, chance, 1 - chance).clip(1e-300))),
    }
    return _result(
        table, "hit-miss", half, rows, points, {"x": grid, "y": curve}, (column, "Detected (share)"), 60
    )


def fit_signal(table: Table, options: Options) -> Fit:
    if options.threshold is None:
        raise InputError(
            "a detection curve from signals needs the signal that counts as a find; set --threshold",
            key="threshold",
        )
    sizes, column, response = _columns(table, options)
    signals, threshold = table.needed(response), options.threshold
    floor, ceiling = (
        end if given is None else given
        for given, end in ((options.floor, -np.inf), (options.ceiling, np.inf))
    )
    below, above = signals <= floor, signals >= ceiling
    seen, x = ~below & ~above, np.log(sizes)
    if seen.sum() < 3 or np.ptp(x[seen]) == 0 or (line := np.polyfit(x[seen], signals[seen], 1))[0] <= 0:
        raise table.fault("a curve needs three or more signals that rise with size")
    for option, end in (("floor", signals.min()), ("ceiling", signals.max())):
        if getattr(options, option) is None and np.sum(signals == end) > 1:
            table.notes.append(
                f"Several signals are exactly {end:g}. If that is the instrument's limit, set --{option} {end:g}."
            )

    def scores(values: Values) -> Array:
        return ((signals.clip(floor, ceiling) - threshold) / values["slope"] - (x - values["mu"])) / values[
            "sigma"
        ]

    def log_likelihood(values: Values) -> float:
        z = scores(values)
        density = -(z[seen] ** 2) / 2 - np.log(values["slope"] * values["sigma"] * np.sqrt(2 * np.pi))
        return density.sum() + log_ndtr(z[below]).sum() + log_ndtr(-z[above]).sum()

    sigma = max(np.std(signals[seen] - np.polyval(line, x[seen])) / line[0], 1e-3)
    fitted = Likelihood(
        log_likelihood,
        {"mu": (threshold - line[1]) / line[0], "sigma": sigma, "slope": line[0]},
        len(x),
        ["mu"],
    )

    def log_a90(values: Values) -> float:
        return values["mu"] + ndtri(0.9) * values["sigma"]

    rows: Rows = {name: fitted.interval(name, len(x), 2) for name in ("mu", "sigma")}
    rows |= {"a50": np.exp(rows["mu"]), "a90": _wald(fitted, log_a90, np.exp)}
    rows["a90_95"] = (np.exp(log_a90(fitted.values) + ndtri(0.95) * fitted.spread(log_a90)), np.nan, np.nan)
    grid = np.linspace(sizes.min(), sizes.max(), 121)
    curve = {"x": grid, "y": threshold + fitted.values["slope"] * (np.log(grid) - fitted.values["mu"])}
    return _result(
        table,
        "signal",
        fitted,
        rows,
        {"x": sizes, "y": signals, "residual": scores(fitted.values)},
        curve,
        (column, response),
        40,
    )


def _result(
    table: Table,
    model: str,
    fitted: Likelihood,
    rows: Rows,
    points: dict[str, Array],
    curve: dict[str, Array],
    axes: tuple[str, str],
    enough: int,
) -> Fit:
    parameters = parameter_table({name: list(row) for name, row in rows.items()})
    a50, a90, bound = parameters.value[["a50", "a90", "a90_95"]]
    warnings = loose_warnings(parameters, ["a50", "a90"])
    if fitted.on_bounds:
        raise table.fault("no curve fits these flaws best; they need sizes on both sides of its rise")
    unit = table.units.get(axes[0], "")
    axes = (f"{parse(axes[0]).words.capitalize()} ({unit})" if unit else axes[0], axes[1])
    if fitted.count < enough:
        warnings.append(
            f"{fitted.count} flaws are fewer than the {enough} or so that this kind of study needs."
        )
    if a50 < points["x"].min() or bound > points["x"].max():
        warnings.append("The curve's rise is not within the sizes tested; test smaller or larger flaws.")
    return Fit(
        f"Half of flaws of size {a50:.4g} are found, and nine in ten of size {a90:.4g} (at most "
        f"{bound:.4g}, with 95% confidence).",
        warnings,
        model,
        parameters,
        fitted.maximum,
        fitted.aic,
        ({"unit": unit} if unit else {})
        | {"inspection": {"detection": {"a50": rounded(a50), "a90": rounded(a90)}}},
        {},
        pd.DataFrame(points).assign(series="", path=-1),
        pd.DataFrame(curve).assign(series=""),
        axes,
    )
