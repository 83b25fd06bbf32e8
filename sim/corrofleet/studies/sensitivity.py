"""Which inputs move cost and availability."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from corrofleet.answer import Answer
from corrofleet.errors import InputError, quote
from corrofleet.execution.moments import Moments
from corrofleet.execution.progress import Progress
from corrofleet.jsonable import records
from corrofleet.scenario import quantities
from corrofleet.scenario.fleet import installations
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import Scenario
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.studies.run import require_policy, run, whole

METRICS = ["cost_per_year", "availability"]
InputRange = Callable[[float], Any]  # an input's value, from its low end at 0 to its high end at 1
_SOBOL_INPUTS = 8
_SOBOL_REPLICATIONS = 20
_MODEL_KEYS = ("rate", "scale", "drift", "sigma", "coefficient", "limit", "beta", "log_sd")


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Answer):
    """`effects` has the change in each metric with one input at its low or high end, the largest first."""

    kind: ClassVar[str] = "sensitivity"
    scenario: Scenario
    policy: str
    replications: int
    seed: int
    base: dict[str, float]
    effects: pd.DataFrame
    sobol: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        settings = {
            "policy": self.policy,
            "seed": self.seed,
            "replications": self.replications,
            "base": self.base,
        }
        return super().to_dict() | settings | {"effects": records(self.effects), "sobol": records(self.sobol)}


def sensitivity(
    scenario: ScenarioSource,
    policy: str | None = None,
    *,
    change: float = 0.2,
    ranges: Mapping[str, Sequence[Any]] | None = None,
    sobol: int = 0,
    replications: int = 200,
    seed: int = 1,
    progress: Progress | None = None,
    **options: Any,
) -> Sensitivity:
    """Move each input by ± `change`, or those in `ranges` to their two ends. `sobol` is the base sample size."""
    scenario = resolved(scenario)
    if not 0 < change < 1:
        raise InputError(f"change must be between 0 and 1, such as 0.2, got {quote(change)}", key="change")
    if whole("sobol", sobol, 0, 4096) & (sobol - 1) or 0 < sobol < 8:
        raise InputError(f"sobol must be a power of two from 8, such as 128, got {sobol}", key="sobol")
    policy, progress = require_policy(scenario, policy), progress or Progress()
    alone = scenario.with_changes({"policies": {policy: scenario.to_dict()["policies"][policy]}})
    inputs = (
        {key: _between(key, ends) for key, ends in ranges.items()} if ranges else dict(_inputs(alone, change))
    )

    def outcome(
        changes: dict[str, Any], count: int = replications, stage: Progress | None = None
    ) -> np.ndarray:
        return (
            run(alone.with_changes(changes), count, seed, progress=stage, **options)
            .samples[METRICS]
            .to_numpy()
        )

    base, rows = outcome({}, stage=progress.stage(0, len(inputs) + 1)), []
    for number, (key, value_at) in enumerate(inputs.items(), 1):
        low, high = (Moments.of(outcome({key: value_at(end)}) - base) for end in (0, 1))
        rows += [
            (
                key,
                metric,
                _shown(value_at(0)),
                _shown(value_at(1)),
                low.mean[n],
                high.mean[n],
                max(low.margin[n], high.margin[n]),
            )
            for n, metric in enumerate(METRICS)
        ]
        progress.advance(number + 1, len(inputs) + 1)
    effects = pd.DataFrame(
        rows, columns=["input", "metric", "low_value", "high_value", "at_low", "at_high", "margin"]
    )
    effects["swing"] = np.ptp(effects[["at_low", "at_high"]].assign(zero=0).to_numpy(), axis=1)
    effects = effects.sort_values(["metric", "swing"], ascending=False, ignore_index=True)
    leaders = {
        metric: own.input.iloc[0] if own.swing.any() else "nothing"
        for metric, own in effects.groupby("metric")
    }
    verdict = (
        f"Under {policy}, cost is moved most by {leaders['cost_per_year']}, and availability by "
        f"{leaders['availability']}."
    )
    indices, warnings = pd.DataFrame(), []
    if sobol:
        shares = (
            (effects.swing / effects.groupby("metric").swing.transform("max")).groupby(effects.input).max()
        )
        chosen = {key: inputs[key] for key in shares.sort_values(ascending=False).index[:_SOBOL_INPUTS]}
        indices = _sobol(
            chosen, lambda changes: outcome(changes, _SOBOL_REPLICATIONS).mean(axis=0), sobol, seed, progress
        )
        if len(chosen) < len(inputs):
            warnings.append(
                f"Sobol indices cover the {len(chosen)} inputs that matter most; the rest are held fixed."
            )
    means = dict(zip(METRICS, base.mean(axis=0).tolist(), strict=True))
    return Sensitivity(verdict, warnings, scenario, policy, replications, seed, means, effects, indices)


def _shown(value: Any) -> str:
    return (
        ", ".join(str(item) for item in value.values() if quantities.measure(item))
        if isinstance(value, dict)
        else str(value)
    )


def _between(key: str, ends: Sequence[Any]) -> InputRange:
    if len(ends) != 2 or not (found := quantities.in_one_unit(list(ends))):
        raise InputError(f"{key} needs a low and a high number, such as {key}=2,6", key="ranges")
    (low, high), unit = found
    step = round if key.endswith((".count", ".stock")) else float
    return lambda share: quantities.write(step(low + share * (high - low)), unit)


def _inputs(scenario: ResolvedScenario, change: float) -> Iterator[tuple[str, InputRange]]:
    data, used = scenario.to_dict(), installations(scenario)
    found = {
        f"environments.{stay.environment}.factor": data["environments"][stay.environment]["factor"]
        for installation in used
        for stay in installation.stays
    }
    for name in dict.fromkeys(installation.component_name for installation in used):
        part = data["components"][name]
        wanted = {"model": _MODEL_KEYS, "coating": ["life"], "spares": ["lead_time", "holding_cost"]}
        wanted |= {job: ["cost", "duration"] for job in ("inspection", "preventive", "corrective", "repair")}
        found |= {
            f"components.{name}.{block}.{key}": part[block][key]
            for block, keys in wanted.items()
            for key in keys
            if key in part.get(block, ())
        }
    for name, asset in data["assets"].items():
        found |= {f"assets.{name}.{key}": asset[key] for key in ("downtime_cost", "setup_cost", "usage")}
    found |= {f"crews.{name}.cost": crew["cost"] for name, crew in data["crews"].items()}
    for key, value in found.items():
        if quantities.scaled(value, 1) != quantities.scaled(value, 2):
            yield key, lambda share, value=value: quantities.scaled(value, 1 + change * (2 * share - 1))  # type: ignore[misc]


def _sobol(
    inputs: dict[str, InputRange],
    outcome: Callable[[dict[str, Any]], np.ndarray],
    size: int,
    seed: int,
    progress: Progress,
) -> pd.DataFrame:
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    problem = {"num_vars": len(inputs), "names": list(inputs), "bounds": [[0, 1]] * len(inputs)}
    design, results = sample(problem, size, calc_second_order=False, seed=seed), []
    for number, shares in enumerate(design, 1):
        results.append(
            outcome(
                {key: value_at(share) for (key, value_at), share in zip(inputs.items(), shares, strict=True)}
            )
        )
        progress.advance(number, len(design))
    tables = []
    for metric, column in zip(METRICS, np.transpose(results), strict=True):
        if np.ptp(column) > 0:
            found = analyze(problem, column, calc_second_order=False, seed=seed % 2**31 + 1)
            columns = {
                "first_order": "S1",
                "first_order_margin": "S1_conf",
                "total": "ST",
                "total_margin": "ST_conf",
            }
            tables.append(
                pd.DataFrame(
                    {
                        "input": list(inputs),
                        "metric": metric,
                        **{ours: found[theirs] for ours, theirs in columns.items()},
                    }
                )
            )
    return (
        pd.concat(tables).sort_values(["metric", "total"], ascending=False, ignore_index=True)
        if tables
        else pd.DataFrame()
    )
