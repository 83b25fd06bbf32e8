"""What a planner would write down about a made-up fleet: its scenario, register and records."""

from pathlib import Path
from typing import Any

import pandas as pd

import corrofleet
import true_histories as truth
from calibration_cells import RUN_YEARS
from true_histories import START, YEAR, Histories, World


def component(world: World) -> dict[str, Any]:
    model = dict(world.model)
    if "clock" not in model:
        model["time_unit"] = "y"
    if model["type"] != "fatigue":
        model["limit"] = truth.LIMIT
    written: dict[str, Any] = {"model": model, "inspection": {"error": world.error}}
    if world.coating:
        life = {"mean": f"{truth.COATING_MEAN} y", "sd": f"{truth.COATING_SD} y"}
        written["coating"] = {"life": {"distribution": "lognormal", **life}}
    if world.washing:
        written["washing"] = {"factor": truth.WASH_FACTOR, "lasts": f"{truth.WASH_LASTS} d"}
    if world.repairs:
        written["repair"] = {"removes": truth.REMOVES, "recoats": world.recoats}
    if world.evident:
        written["failure"] = "evident"
    return written


def policy(world: World) -> dict[str, Any]:
    keys = {
        "inspect_every": world.read_every and f"{world.read_every} d",
        "wash_every": world.washing and f"{truth.WASH_EVERY} d",
        "repair_at": world.repairs and truth.REPAIR_AT,
        "replace_at": world.replacements and truth.REPLACE_AT,
    }
    return {key: value for key, value in keys.items() if value}


def places(world: World, home: str) -> dict[str, Any]:
    if not world.schedule:
        return {"environment": home, "usage": {"flight_hours": f"{truth.FLYING}/y"}}
    phases = [("deck", truth.DECK_DAYS, truth.DECK_FLYING), (home, truth.HOME_DAYS, truth.HOME_FLYING)]
    return {
        "schedule": [
            {"environment": place, "duration": f"{days} d", "usage": {"flight_hours": f"{flying}/y"}}
            for place, days, flying in phases
        ]
    }


def scenario(world: World) -> dict[str, Any]:
    home = {"factor": truth.HOME_FACTOR if world.schedule else 1, "factor_cv": world.factor_cv}
    written: dict[str, Any] = {
        "horizon": f"{max(RUN_YEARS)} y",
        "start": str(START.date()),
        "environments": {"home": home},
        "components": {"part": component(world)},
        "assets": {"jet": {"components": {"part": 1}, **places(world, "reef" if world.moved else "home")}},
        "policies": {"current": policy(world)},
    }
    if world.schedule:
        written["environments"]["deck"] = {"factor": truth.DECK_FACTOR}
    if world.moved:
        written["environments"]["reef"] = {"factor": truth.REEF_FACTOR}
        key = "assets.jet.schedule.1.environment" if world.schedule else "assets.jet.environment"
        written["past"] = {"changes": {key: "home"}}
    return written


def side_by_side(world: World, components: dict[int, dict[str, Any]]) -> dict[str, Any]:
    """One scenario for many fleets, which share nothing: each has its own place, component and asset type."""
    written = scenario(world)
    return written | {
        "environments": {f"home{number}": written["environments"]["home"] for number in components},
        "components": {f"part{number}": block for number, block in components.items()},
        "assets": {
            f"jet{number}": {"components": {f"part{number}": 1}, **places(world, f"home{number}")}
            for number in components
        },
    }


def tails(assets: pd.Series) -> pd.Series:
    return "T" + assets.astype(str)


def dates(days: pd.Series) -> pd.Series:
    return START + pd.to_timedelta(days, unit="D")


def write_tables(world: World, fleet: Histories, folder: Path) -> dict[str, str]:
    """Write the register and any records, and give the scenario's keys for them."""
    assets, rows = fleet.register, fleet.records[fleet.records.asset.isin(fleet.register.asset)]
    tables = {"register": pd.DataFrame({"asset": tails(assets.asset), "in_service": dates(assets.entered)})}
    if world.usage_cv:
        tables["register"]["flight_hours"] = assets.flight_hours
    if len(rows):
        tables["records"] = pd.DataFrame(
            {"asset": tails(rows.asset), "date": dates(rows.day), "level": rows.level}
            | ({"event": rows.event} if (rows.event != "").any() else {})
        )
    if assets.fleet.nunique() > 1:
        tables["register"]["type"] = "jet" + assets.fleet.astype(str)
        tables["records"]["component"] = "part" + rows.fleet.astype(str)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.12f")
    return {name: str(folder / f"{name}.csv") for name in tables}


def fitted_component(world: World, records: pd.DataFrame) -> dict[str, Any]:
    """The planner knows the kind of model and the limit, and fits the rest to this fleet's readings."""
    rows, kind = records.dropna(subset="level"), world.model["type"]
    table = pd.DataFrame({"item": tails(rows.asset), "years": rows.age / YEAR, "level": rows.level})
    options: dict[str, Any] = {}
    if "drift_cv" in world.model or "scale_cv" in world.model:
        options["drift_varies"] = True
    if kind == "wiener" and world.error:
        options["measurement_error"] = True
    fit = corrofleet.fit(table, kind, limit=truth.LIMIT, start_level=0, **options)
    if fit.obstacles:
        raise corrofleet.InputError(fit.obstacles[0])
    return fit.block
