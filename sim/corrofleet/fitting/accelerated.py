"""Accelerated tests of items read several times: y = a·tᵇ, with one exponent, and a law for the amplitude."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import fdtrc, stdtrit

from corrofleet.environment.spec import Acceleration
from corrofleet.fitting import cautions, limits
from corrofleet.fitting.degradation import points_of
from corrofleet.fitting.effects import beyond_the_tests
from corrofleet.fitting.options import Options
from corrofleet.fitting.readings import Readings
from corrofleet.fitting.result import (
    BOUNDS,
    Fit,
    loose_warnings,
    parameter_table,
    rounded,
    uncertainty,
)
from corrofleet.fitting.steps import Steps, make_steps
from corrofleet.fitting.unit_lives import amplitudes, best_exponents, own_exponents, unit_lives
from corrofleet.models.lives import Array

_GROUPS = 40
_NAMES = ["coefficient", "exponent", "coefficient_cv", "acceleration"]


class _Test:
    """Items are weighted by the inverse of their size, so that the harshest stress does not decide alone."""

    def __init__(self, steps: Steps, stresses: Array, law: Acceleration, exponent: float | None) -> None:
        self.steps, self.stresses, self.law, self.exponent = steps, stresses, law, exponent
        self.weights = steps.sizes / steps.per_item(steps.damage**2)

    def harshness(self, stress: Array | float) -> Array:
        return self.law.harshness_at(stress)

    def squares(self, exponent: float, kept: Array) -> float:
        return float((self.weights * amplitudes(self.steps, exponent)[1])[kept].sum())

    def common_exponent(self, kept: Array) -> float:
        return self.exponent or float(best_exponents(lambda b: np.array([self.squares(b[0], kept)]), 1)[0])

    def estimate(self, kept: Array) -> Array:
        """Logs of the mean coefficient at the reference, the exponent and the cv; then the law's coefficient."""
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


def fit_accelerated(readings: Readings, options: Options) -> Fit:
    """The parameters are those at the lowest stress. The YAML is written for the stress asked about."""
    steps, asked = make_steps(readings, None), readings.effects.law
    assert asked
    stresses, target = steps.stress[steps.starts], asked.reference
    if (flat := amplitudes(steps, 1.0)[0] <= 0).any():
        raise readings.table.error(
            steps.row[steps.starts][flat][0], None, "this item shows no growth; check it or leave it out"
        )
    fixed = None if options.exponent in (None, "free") else float(options.exponent or 1)
    if fixed is None and len(steps.rise) == len(steps.starts):
        raise readings.table.fault(
            "each item is read once; add --destructive, or fix the exponent with --exponent"
        )
    test = _Test(steps, stresses, asked.model_copy(update={"reference": stresses.min()}), fixed)
    point, (covariance, t) = test.estimate(np.ones(len(stresses), bool)), test.jackknife()
    bounds = point[:, None] + t * np.sqrt(np.diag(covariance))[:, None] * np.array([0, -1, 1])
    bounds[:, 0] = point
    parameters = parameter_table(dict(zip(_NAMES, [*np.exp(bounds[:3]), bounds[3]], strict=True)))
    if fixed is None and not 0.021 < parameters.value["exponent"] < 11.9:
        raise readings.table.fault(
            "no power of time follows these readings; check the start with --start-level, or fix --exponent"
        )
    own = limits.allowances(readings, steps)
    limit, keys, notes = limits.component_keys(readings, steps, own)
    block = _block(readings, test, point, covariance, limit, keys)
    by_stress, constancy = test.constancy()
    warnings = _warnings(parameters, constancy["p"], t) + beyond_the_tests(asked, stresses) + notes
    warnings += cautions.about_the_limit(readings, steps, own.allowance, block["model"]) if limit else []
    details = {
        "stresses": by_stress,
        "tests": pd.DataFrame([constancy]),
        "at_stress": _predict(test, point, covariance, t, target, limit, options),
        **limits.model_life(block["model"]),
    }
    if limit:
        stretch = np.exp(point[3] * (test.harshness(stresses) - test.harshness(target)) / np.exp(point[1]))
        details |= unit_lives(steps, readings.items, limit, fixed, stretch)
    verdict = (
        f"Fitted one exponent, and the {asked.title} for the amplitude, to {len(stresses)} items at {len(by_stress)} "
        f"stresses. The parameters are at {stresses.min():g}; the lives and the YAML are at {target:g}."
    )
    points, curves = _picture(readings, test, parameters.value.to_numpy(), target)
    return Fit(
        verdict, warnings, "accelerated", parameters, np.nan, np.nan, block, details, points, curves, readings.axes,
        columns=readings.other_tables,
    )  # fmt: skip


def _block(
    readings: Readings,
    test: _Test,
    point: Array,
    covariance: Array,
    limit: float | None,
    keys: dict[str, Any],
) -> dict[str, Any]:
    assert readings.effects.law
    move = np.eye(4)
    move[0, 3] = test.harshness(readings.effects.law.reference)
    coefficient, exponent, cv = map(rounded, np.exp((move @ point)[:3]))
    values = {
        "coefficient": coefficient,
        "exponent": exponent,
        "coefficient_cv": round(cv, 6),
        "limit": limit,
    }
    return {
        "model": {"type": "power-law", **readings.clock, **values},
        **keys,
        **readings.effects.law_block(point[3]),
        **uncertainty(_NAMES, move @ covariance @ move.T, exponent),
    }


def _warnings(parameters: pd.DataFrame, constancy: Any, t: float) -> list[str]:
    found = (
        loose_warnings(parameters, ["coefficient", "exponent"])
        if t > 0
        else ["Intervals need four items or more, and two at each stress."]
    )
    if constancy < 0.05:
        found.append(
            f"The exponent changes with stress (p = {constancy:.2g}), so the mechanism may too; "
            "do not trust predictions at other stresses."
        )
    return found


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
    sizes = steps.sizes
    misses = (
        steps.damage - np.repeat(amplitudes(steps, exponent)[0], sizes) * steps.until**exponent
    ) * np.repeat(np.sqrt(test.weights), sizes)
    points = points_of(readings, steps, misses / (misses.std() + 1e-12), joined=True)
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
