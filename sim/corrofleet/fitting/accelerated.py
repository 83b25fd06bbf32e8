"""Accelerated tests: y = a·tᵇ, with one exponent for all stresses and an Arrhenius amplitude."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc, stdtrit

from corrofleet.environment.spec import Acceleration
from corrofleet.errors import InputError
from corrofleet.fitting.degradation import damage_limit, points_of
from corrofleet.fitting.readings import Readings
from corrofleet.fitting.result import (
    BOUNDS,
    Fit,
    Options,
    loose_warnings,
    parameter_table,
    rounded,
    uncertainty,
)
from corrofleet.fitting.steps import Steps, make_steps
from corrofleet.fitting.unit_lives import amplitudes, best_exponents, own_exponents, unit_lives
from corrofleet.models.lives import Array
from corrofleet.tables import headings

_GROUPS = 40
_NAMES = ["coefficient", "exponent", "coefficient_cv", "acceleration"]


class _Test:
    """Items are weighted by the inverse of their size, so that the harshest stress does not decide alone."""

    def __init__(self, steps: Steps, stresses: Array, law: Acceleration, exponent: float | None) -> None:
        self.steps, self.stresses, self.law, self.exponent = steps, stresses, law, exponent
        self.weights = np.diff(steps.starts, append=len(steps.rise)) / steps.per_item(steps.damage**2)

    def harshness(self, stress: Array | float) -> Array:
        return 1 / self.law.absolute(self.law.reference) - 1 / np.vectorize(self.law.absolute)(stress)

    def squares(self, exponent: float, kept: Array) -> float:
        return float((self.weights * amplitudes(self.steps, exponent)[1])[kept].sum())

    def common_exponent(self, kept: Array) -> float:
        return self.exponent or float(best_exponents(lambda b: np.array([self.squares(b[0], kept)]), 1)[0])

    def estimate(self, kept: Array) -> Array:
        """Logs of the mean coefficient at the reference, the exponent and the cv; then the Arrhenius coefficient."""
        exponent = self.common_exponent(kept)
        logs = np.log(amplitudes(self.steps, exponent)[0][kept]) - exponent * np.log(self.steps.span)
        slope, level = np.polyfit(x := self.harshness(self.stresses[kept]), logs, 1)
        variance = np.sum((logs - level - slope * x) ** 2) / (len(logs) - 2) if len(logs) > 2 else 0.0
        return np.array(
            [level + variance / 2, np.log(exponent), np.log(max(np.expm1(variance), 1e-18)) / 2, slope]
        )

    def jackknife(self) -> tuple[Array, float]:
        """The covariance from leaving items out in turn, and Student's t for it."""
        count = min(len(self.stresses), _GROUPS)
        groups = np.argsort(np.argsort(self.stresses, kind="stable")) % count
        if count < 4 or any(len(np.unique(self.stresses[groups != group])) < 2 for group in range(count)):
            return np.full((4, 4), np.nan), np.nan
        estimates = np.array([self.estimate(groups != group) for group in range(count)])
        return np.cov(estimates.T, bias=True) * (count - 1), float(stdtrit(count - 2, 0.975))

    def constancy(self) -> tuple[pd.DataFrame, dict[str, object]]:
        """Whether the exponent changes with stress: against scatter between items, or else between readings."""
        levels, everyone = np.unique(self.stresses), np.ones(len(self.stresses), bool)
        free = _Test(self.steps, self.stresses, self.law, None)
        exponents = [free.common_exponent(self.stresses == level) for level in levels]
        own = pd.DataFrame({"stress": self.stresses, "exponent": own_exponents(self.steps)}).dropna()
        if len(own) >= len(levels) + 2:
            within = float(((own.exponent - own.groupby("stress").exponent.transform("mean")) ** 2).sum())
            total, freedom = float(own.exponent.var(ddof=0) * len(own)), len(own) - len(levels)
        else:
            within = sum(
                self.squares(b, self.stresses == level) for b, level in zip(exponents, levels, strict=True)
            )
            total = self.squares(free.common_exponent(everyone), everyone)
            freedom = len(self.steps.rise) - len(self.stresses) - len(levels)
        statistic = (
            max(total - within, 0) / (len(levels) - 1) / (within / freedom + 1e-12) if freedom > 0 else np.nan
        )
        table = pd.DataFrame(
            {"stress": levels, "items": [np.sum(self.stresses == s) for s in levels], "exponent": exponents}
        )
        return table, {
            "test": "the exponent is constant (F)",
            "statistic": statistic,
            "p": fdtrc(len(levels) - 1, freedom, statistic),
        }


def _law(readings: Readings, column: str, stresses: Array) -> Acceleration:
    stem, unit = headings.split_unit(column)[0], readings.table.unit(column)
    if stem in ("fahrenheit", "kelvin") or unit in ("f", "°f", "k"):
        raise InputError(f"{readings.table.name}: give the temperatures in column {column} in °C")
    is_heat = stem in ("celsius", *headings.ROLES["temperature"]) or unit in ("c", "°c")
    law = Acceleration(stress="temperature" if is_heat else column, coefficient=0, reference=stresses.min())
    if len(np.unique(stresses)) < 2 or law.absolute(law.reference) <= 0:
        raise InputError(
            f"{readings.table.name}: column {column} needs two or more stresses, all above absolute zero"
        )
    return law


def fit_accelerated(readings: Readings, options: Options) -> Fit:
    if "stress" not in readings.frame:
        raise InputError(
            f"{readings.table.name}: an accelerated test needs one row a reading, or one row an item"
        )
    steps = make_steps(readings, options, straight=False)
    stresses = readings.frame.groupby("item").stress.first().to_numpy()[steps.item[steps.starts]]
    if options.destructive:
        raise InputError("an accelerated fit needs several readings of each item; remove --destructive")
    if (flat := amplitudes(steps, 1.0)[0] <= 0).any():
        raise readings.table.error(
            steps.row[steps.starts][flat][0], None, "this item shows no growth; check it or leave it out"
        )
    law = _law(readings, readings.table.named(str(options.stress)), stresses)
    fixed = None if options.exponent in (None, "free") else float(options.exponent or 1)
    if fixed is None and len(steps.rise) == len(steps.starts):
        raise InputError(
            f"{readings.table.name}: each item is read once, so fix the exponent with --exponent"
        )
    target = law.reference if options.at_stress is None else options.at_stress
    if law.absolute(target) <= 0:
        raise InputError(f"--at-stress must be above absolute zero, got {target:g}")
    test = _Test(steps, stresses, law, fixed)
    point, (covariance, t) = test.estimate(np.ones(len(stresses), bool)), test.jackknife()
    bounds = point[:, None] + t * np.sqrt(np.diag(covariance))[:, None] * np.array([0, -1, 1])
    bounds[:, 0] = point
    parameters = parameter_table(dict(zip(_NAMES, [*np.exp(bounds[:3]), bounds[3]], strict=True)))
    coefficient, exponent, cv, slope = map(rounded, parameters.value)
    by_stress, constancy = test.constancy()
    warnings = (
        loose_warnings(parameters, ["coefficient", "exponent"])
        if t > 0
        else ["Intervals need four items or more, and two at each stress."]
    )
    if constancy["p"] < 0.05:  # type: ignore[operator]
        warnings.append(
            f"The exponent changes with stress (p = {constancy['p']:.2g}), so the mechanism may too; "
            "do not trust predictions at other stresses."
        )
    if not stresses.min() <= target <= stresses.max():
        warnings.append(
            f"The stress {target:g} is outside those tested, so the prediction leans wholly on the Arrhenius law."
        )
    limit = damage_limit(steps, options, warnings)
    details = {
        "stresses": by_stress,
        "tests": pd.DataFrame([constancy]),
        "at_stress": _predict(test, point, covariance, t, target, limit, options),
    }
    if limit:
        stretch = np.exp(slope * (test.harshness(stresses) - test.harshness(target)) / exponent)
        details |= unit_lives(steps, readings.items, limit, fixed, stretch)
    model = {
        "type": "power-law",
        **readings.clock,
        "coefficient": coefficient,
        "exponent": exponent,
        "coefficient_cv": round(cv, 6),
        "limit": limit,
    }
    block = {
        "model": model,
        "acceleration": [law.model_dump() | {"coefficient": slope}],
        **uncertainty(_NAMES, covariance, exponent),
    }
    verdict = (
        f"Fitted one exponent and an Arrhenius amplitude to {len(stresses)} items at "
        f"{len(by_stress)} stresses. Lives are at {target:g}."
    )
    points, curves = _picture(readings, test, parameters.value.to_numpy(), target)
    return Fit(
        verdict,
        readings.table.notes + warnings,
        "accelerated",
        parameters,
        np.nan,
        np.nan,
        block,
        details,
        points,
        curves,
        readings.axes,
    )


def _predict(
    test: _Test,
    point: Array,
    covariance: Array,
    t: float,
    stress: float,
    limit: float | None,
    options: Options,
) -> pd.DataFrame:
    def logs(point: Array) -> dict[str, float]:
        shift, exponent = point[3] * float(test.harshness(stress)), np.exp(point[1])
        found = {"coefficient": point[0] + shift, "acceleration factor": shift / exponent}
        found |= {
            f"damage at {time:g}": point[0] + shift + exponent * np.log(time) for time in options.predict
        }
        median = point[0] + shift - np.log1p(np.exp(2 * point[2])) / 2
        return found | (
            {"median life, common exponent": (np.log(limit) - median) / exponent} if limit else {}
        )

    centre = np.array(list(logs(point).values()))
    steps = 1e-6 * np.maximum(abs(point), 1)
    slopes = np.array(
        [(list(logs(point + shift).values()) - centre) / shift.sum() for shift in np.diag(steps)]
    )
    margin = t * np.sqrt(np.einsum("ik,ij,jk->k", slopes, covariance, slopes))
    table = pd.DataFrame(
        np.exp(np.column_stack([centre, centre - margin, centre + margin]).clip(max=700)), columns=BOUNDS
    )
    return table.assign(stress=stress, measure=list(logs(point)))[["measure", "stress", *BOUNDS]]


def _picture(
    readings: Readings, test: _Test, values: Array, target: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    steps, (coefficient, exponent, _, slope) = test.steps, values
    sizes = np.diff(steps.starts, append=len(steps.rise))
    misses = (
        steps.damage - np.repeat(amplitudes(steps, exponent)[0], sizes) * steps.until**exponent
    ) * np.repeat(np.sqrt(test.weights), sizes)
    points = points_of(readings, steps, misses / (misses.std() + 1e-12), joined=True)
    points["series"] = [f"{stress:g}" for stress in np.repeat(test.stresses, sizes)[: len(points)]]
    times = np.linspace(0, steps.span, 121)
    curves = [
        pd.DataFrame(
            {
                "series": f"{stress:g}",
                "x": times,
                "y": steps.start
                + steps.sign * coefficient * np.exp(slope * test.harshness(stress)) * times**exponent,
            }
        )
        for stress in np.union1d(test.stresses, [target])
    ]
    return points, pd.concat(curves, ignore_index=True)
