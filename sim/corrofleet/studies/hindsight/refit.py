"""A component's own kind of model, fitted afresh to the earlier records and not from the scenario's values."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from corrofleet.fitting.likelihood import Likelihood, Values
from corrofleet.fitting.result import NORMAL_95, uncertainty
from corrofleet.models.lives import Array, Gamma, LifeModel, log_spread
from corrofleet.prognosis.wear import is_steady
from corrofleet.scenario.component import Component
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.uncertainty import Uncertainty
from corrofleet.studies.hindsight.paths import Paths, rounding_of
from corrofleet.studies.hindsight.service import every_life, with_factors

PARAMETERS = ["component", "parameter", "scenario", "refitted", "low", "high", "far"]
_AMPLITUDES = {"wiener": "drift", "gamma": "scale", "power-law": "coefficient"}
_FACTOR = "factor of "
_READINGS_EACH = 3  # the fewest for each parameter
_FEWEST_LIVES = 3  # to show how parts vary
_LOOSEST = 1.5  # the standard error of a log, beyond which the records do not fix the parameter
# A parameter is far out if it is this many standard errors away, and also differs by this ratio.
_FAR_SCORE, _FAR_RATIO = 3.0, 1.25


class CannotRefit(Exception):
    """The message says why."""


@dataclass(frozen=True)
class Refit:
    scenario: ResolvedScenario  # with the new model and factors in its past
    parameters: pd.DataFrame


def refit(scenario: ResolvedScenario, name: str, earlier: pd.DataFrame) -> Refit:
    component = scenario.components[name]
    if component.model.type not in _AMPLITUDES:
        raise CannotRefit(f"a {component.model.type} model is not fitted to readings")
    if earlier.level.isna().all():
        raise CannotRefit("it has no earlier readings")
    events, curved = every_life(scenario, name, earlier), _is_curved(component)
    paths = Paths.of(events, _unsure_places(scenario, name, earlier, events), component, not curved)
    if curved and not paths.readings:
        raise CannotRefit(
            "its exponent can be fitted only to readings whose time since corrosion began is known"
        )
    search = _Search(component, paths, rounding_of(earlier.level, component.model.failure_level))
    values, covariance = search.estimate()
    return Refit(_with_fit(scenario, name, values, covariance), _compared(scenario, name, values, covariance))


def _is_curved(component: Component) -> bool:
    """Any exponent but a plain 1 may have come from a fit."""
    return component.model.power != 1 or "exponent" in (
        component.uncertainty.sd if component.uncertainty else ()
    )


def _unsure_places(
    scenario: ResolvedScenario, name: str, earlier: pd.DataFrame, events: pd.DataFrame
) -> dict[str, pd.Series]:
    """Each event's exposure in each environment that has a `factor_cv`, which is how a fit writes a factor."""
    assert scenario.before is not None
    return {
        place: every_life(with_factors(scenario, {place: 2}), name, earlier).exposure - events.exposure
        for place, environment in scenario.before.environments.items()
        if environment.factor_cv
    }


def _is_spread(key: str) -> bool:
    return not key.startswith(_FACTOR) and (key in ("sigma", "error") or key.endswith("_cv"))


class _Search:
    """Parameters are searched as multiples of a first guess. Spreads are not logged, since they may well be zero."""

    def __init__(self, component: Component, paths: Paths, rounding: float) -> None:
        self.component, self.paths, self.rounding = component, paths, rounding
        self.model, self.amplitude = component.model, _AMPLITUDES[component.model.type]
        self.per_wear = "shape" if isinstance(self.model, Gamma) else self.amplitude
        self.places, self.keys = self._places(), self._keys()
        if paths.readings < _READINGS_EACH * (len(self.keys) + len(self.places)):
            raise CannotRefit("too few earlier readings show how it grows")
        if f"{self.amplitude}_cv" in self.keys and paths.lives < _FEWEST_LIVES:
            raise CannotRefit(f"the earlier readings of {paths.lives} part(s) cannot show how parts vary")
        self.typical = float(paths.exposure.sum() / paths.lives)
        self.guess = self._guess()

    def _places(self) -> list[str]:
        """If every place is unsure, the busiest sets the scale, and the model takes up its error."""
        totals = {
            name: own.sum() / max(self.paths.exposure.sum(), 1e-300)
            for name, own in self.paths.by_place.items()
        }
        seen = sorted((name for name, share in totals.items() if share > 1e-9), key=totals.__getitem__)
        return seen[:-1] if sum(totals.values()) > 1 - 1e-6 else seen

    def _keys(self) -> list[str]:
        model, spreads = self.model, ["sigma", f"{self.amplitude}_cv"]
        # A curve, or a level that cannot fall, can be fitted to real readings only if these may be in error.
        blurred = is_steady(model) or (isinstance(model, Gamma) and (self.paths.rises() < 0).any())
        return [
            *["shape"] * isinstance(model, Gamma),
            self.amplitude,
            *(key for key in spreads if getattr(model, key, 0)),
            *["exponent"] * _is_curved(self.component),
            *["error"] * bool(self.component.inspection.error or blurred),
        ]

    def _guess(self) -> Values:
        rises, wears = (
            self.paths.rises(),
            self.paths.wears(self.model.model_copy(update={"exponent": 1.0}), {}),
        )
        rises, wears = rises[~np.isnan(rises)], wears[~np.isnan(rises)]
        if not (rises.sum() > 0 and wears.sum() > 0):
            raise CannotRefit("the earlier readings show no growth")
        rate = rises.sum() / wears.sum()
        scatter = max(np.mean((rises - rate * wears) ** 2), self.rounding**2)
        variance = scatter / wears.mean()
        guesses = {"drift": rate, "coefficient": rate, "sigma": np.sqrt(variance), "exponent": 1.0}
        guesses |= {"shape": rate**2 / variance, "scale": variance / rate, "error": np.sqrt(scatter) / 2}
        return {key: guesses.get(key, 0.3) for key in self.keys} | {
            _FACTOR + name: 1.0 for name in self.places
        }

    def _values(self, multiples: Values) -> Values:
        """A change of exponent turns the curve about a typical exposure, which keeps the search well behaved."""
        values = {key: self.guess[key] * each for key, each in multiples.items()}
        turn = np.float64(self.typical) ** (1 - values.get("exponent", 1.0))
        values[self.per_wear] *= turn
        return values | ({"sigma": values["sigma"] * np.sqrt(turn)} if "sigma" in values else {})

    def _log_likelihood(self, multiples: Values) -> float:
        values = self._values(multiples)
        return self.paths.log_likelihood(
            _model_with(self.model, values),
            {name: values[_FACTOR + name] for name in self.places},
            float(np.hypot(values.get("error", 0.0), self.rounding)),
        )

    def estimate(self) -> tuple[Values, Array]:
        """The values, and the covariance of their logs. A factor is a multiple of the one that is written."""
        spreads = np.array([_is_spread(key) for key in self.guess])
        signed = [key for key in self.guess if _is_spread(key)]
        fit = Likelihood(self._log_likelihood, dict.fromkeys(self.guess, 1.0), self.paths.readings, signed)

        def scaled(multiples: Values) -> Array:
            values = np.abs(list(self._values(multiples).values()))
            return np.where(spreads, values, np.log(np.maximum(values, 1e-300)))

        with np.errstate(all="ignore"):
            centre, covariance = scaled(fit.values), fit.covariance_of(scaled)
        errors = np.sqrt(np.diag(covariance))
        loose = [
            key
            for key, sd in zip(self.guess, np.sqrt(np.diag(fit.covariance)), strict=True)
            if not sd < _LOOSEST
        ]
        if loose := [key for key in loose if key != "error"] or fit.on_bounds:
            raise CannotRefit(f"the earlier readings do not fix its {loose[0]}")
        # A spread enters as its square, so one that is put at zero keeps the size that it might have.
        values = np.where(spreads, np.hypot(centre, errors), np.exp(centre * ~spreads))
        to_logs = np.where(spreads, log_spread(errors / values) / np.maximum(errors, 1e-300), 1)
        return dict(zip(self.guess, values.tolist(), strict=True)), covariance * np.outer(to_logs, to_logs)


def _model_with(model: LifeModel, values: Values) -> LifeModel:
    return model.model_copy(
        update={key: abs(values[key]) for key in type(model).model_fields if key in values}
    )


def _with_fit(scenario: ResolvedScenario, name: str, values: Values, covariance: Array) -> ResolvedScenario:
    """As if the fit had been pasted in."""
    component, keys = scenario.components[name], list(values)
    own = [number for number, key in enumerate(keys) if hasattr(component.model, key)]
    block = uncertainty([keys[n] for n in own], covariance[np.ix_(own, own)], values.get("exponent", 1.0))
    error = values["error"] if component.inspection.error else 0.0
    fitted = component.model_copy(
        update={
            "model": _model_with(component.model, values),
            "uncertainty": Uncertainty.model_construct(**block["uncertainty"]) if block else None,
            "inspection": component.inspection.model_copy(update={"error": error}),
        }
    )
    places = {key.removeprefix(_FACTOR): number for number, key in enumerate(keys) if key.startswith(_FACTOR)}
    scenario = with_factors(scenario, {place: values[_FACTOR + place] for place in places})
    before = scenario.before
    assert before is not None
    environments = before.environments | {
        place: before.environments[place].model_copy(
            update={"factor_cv": np.sqrt(np.expm1(covariance[n, n]))}
        )
        for place, n in places.items()
    }
    past = before.components[name].model_copy(
        update={key: getattr(fitted, key) for key in ("model", "uncertainty", "inspection")}
    )
    before = before.model_copy(
        update={"environments": environments, "components": before.components | {name: past}}
    )
    return scenario.model_copy(update={"components": scenario.components | {name: fitted}, "before": before})


def _compared(scenario: ResolvedScenario, name: str, values: Values, covariance: Array) -> pd.DataFrame:
    assert scenario.before is not None
    component, rows = scenario.components[name], []
    for (key, value), sd in zip(values.items(), np.sqrt(np.diag(covariance)), strict=True):
        if key.startswith(_FACTOR):
            written = scenario.before.places[key.removeprefix(_FACTOR)].factor_for(component.material) or 0.0
            value *= written
        else:
            written = component.inspection.error if key == "error" else getattr(component.model, key)
        if written:
            far = abs(np.log(written / value)) > max(_FAR_SCORE * sd, np.log(_FAR_RATIO))
            rows.append(
                (name, key, written, value, *(value * np.exp([-NORMAL_95 * sd, NORMAL_95 * sd])), far)
            )
    return pd.DataFrame(rows, columns=PARAMETERS)
