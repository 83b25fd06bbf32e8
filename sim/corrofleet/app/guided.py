"""A first scenario from the answers to a few questions."""

import math
from dataclasses import dataclass, field
from typing import Any

from corrofleet.app.yaml_edits import edited
from corrofleet.errors import InputError

Row = dict[str, Any]
CORRODES, WEARS_OUT = (
    "It corrodes, and inspections measure that",
    "It wears out, and its failure is noticed at once",
)
_OPENING = """\
# Made by the guided set-up. The models come from typical lives, so fit them to readings before you rely on them.
"""
# The values that the questions start with are made up.
ASSET: Row = {"name": "aircraft", "count": 12, "downtime": 2000}
PLACE: Row = {"name": "home", "factor": 1, "months": 12}
PART: Row = {
    "name": "skin",
    "asset": None,
    "positions": 4,
    "kind": CORRODES,
    "life": 10,
    "scatter": 30,
    "limit": 1.5,
    "inspection": 500,
    "inspection_hours": 4,
    "preventive": 8000,
    "preventive_hours": 48,
    "corrective": 40000,
    "corrective_hours": 240,
}


@dataclass
class Answers:
    step: str = "Assets"
    fleet: Row = field(default_factory=lambda: {"name": "My fleet", "currency": "USD", "years": 20})
    assets: list[Row] = field(default_factory=lambda: [dict(ASSET)])
    places: list[Row] = field(default_factory=lambda: [dict(PLACE)])
    parts: list[Row] = field(default_factory=lambda: [dict(PART)])
    policy: Row = field(default_factory=lambda: {"months": 12, "share": 80, "age": None})


def require_sound(answers: Answers, steps: int) -> None:
    """Of the first so many steps."""
    names = ("assets", "places", "parts", "policy")
    scenario_text(Answers(fleet=answers.fleet, **{name: getattr(answers, name) for name in names[:steps]}))


def scenario_text(answers: Answers) -> str:
    assets, places, parts = (
        _by_name(rows, kind)
        for rows, kind in (
            (answers.assets, "asset type"),
            (answers.places, "place"),
            (answers.parts, "component"),
        )
    )
    data = {
        "format": 1,
        "name": answers.fleet["name"] or "My fleet",
        "horizon": f"{_number(answers.fleet, 'years', 'The years to look ahead')} y",
        "currency": answers.fleet["currency"] or None,
        "environments": {
            name: {"factor": _number(row, "factor", f"The pace at {name}", 0)} for name, row in places.items()
        },
        "components": {name: _component(name, row) for name, row in parts.items()},
        "assets": {name: _asset(name, row, places, parts) for name, row in assets.items()},
        "policies": {"current": _policy(answers.policy, parts)},
    }
    return _OPENING + edited("", [((key,), value) for key, value in data.items()])


def _by_name(rows: list[Row], kind: str) -> dict[str, Row]:
    found = {str(row["name"] or "").strip(): row for row in rows}
    if "" in found or len(found) < len(rows):
        raise InputError(f"Give each {kind} a name of its own.")
    return found


def _number(row: Row, key: str, what: str, least: float | None = None) -> float:
    """More than zero, unless a least value is given."""
    if (value := row[key]) is None or (value <= 0 if least is None else value < least):
        raise InputError(f"{what} must be a number {'above 0' if least is None else f'of {least} or more'}.")
    if key in ("count", "positions") and value % 1:
        raise InputError(f"{what} must be a whole number.")
    if key == "share" and value > 100:
        raise InputError(f"{what} must be at most 100%.")
    return _short(value, 12)


def _short(number: float, digits: int = 4) -> float:
    return int(value) if (value := float(f"{number:.{digits}g}")).is_integer() else value


def _component(name: str, row: Row) -> Row:
    """Each model has the mean life given, and the scatter given as its standard deviation over that mean."""
    life, scatter = (
        _number(row, "life", f"The life of {name}"),
        _number(row, "scatter", f"The scatter of {name}") / 100,
    )
    jobs = {
        job: {
            "cost": _number(row, job, f"Each cost of {name}", 0),
            "duration": f"{_number(row, f'{job}_hours', f'Each duration of {name}', 0)} h",
        }
        for job in ["inspection"] * (row["kind"] == CORRODES) + ["preventive", "corrective"]
    }
    if row["kind"] == WEARS_OUT:
        variance = math.log1p(scatter**2)
        model = {"log_mean": _short(math.log(life) - variance / 2), "log_sd": _short(math.sqrt(variance))}
        return {"model": {"type": "lognormal", "time_unit": "y", **model}, "failure": "evident", **jobs}
    limit = _number(row, "limit", f"The limit of {name}")
    model = {
        "drift": _short(limit / life),
        "sigma": _short(scatter * limit / math.sqrt(life)),
        "limit": limit,
    }
    return {"model": {"type": "wiener", "time_unit": "y", **model}, "unit": "mm", **jobs}


def _asset(name: str, row: Row, places: dict[str, Row], parts: dict[str, Row]) -> Row:
    carried = {
        part: _number(own, "positions", f"The number of {part}")
        for part, own in parts.items()
        if own["asset"] in (None, name)
    }
    if not carried:
        raise InputError(f"Give {name} at least one component.")
    service: Row = {"environment": next(iter(places))}
    if len(places) > 1:
        months = {place: _number(own, "months", f"The months at {place}") for place, own in places.items()}
        service = {
            "schedule": [{"environment": place, "duration": f"{own} mo"} for place, own in months.items()]
        }
    return {
        "count": _number(row, "count", f"The number of {name}"),
        "components": carried,
        "downtime_cost": f"{_number(row, 'downtime', f'The cost of a day down for {name}', 0)}/d",
        **service,
    }


def _policy(row: Row, parts: dict[str, Row]) -> Row:
    rules: dict[str, Row] = {CORRODES: {}, WEARS_OUT: {}}
    if row["months"]:
        rules[CORRODES]["inspect_every"] = f"{_number(row, 'months', 'The months between inspections')} mo"
    if row["months"] and row["share"]:
        rules[CORRODES]["replace_at"] = _short(_number(row, "share", "The share to replace at") / 100)
    if row["age"]:
        rules[WEARS_OUT]["replace_after"] = f"{_number(row, 'age', 'The age to replace at')} y"
    if len(kinds := {own["kind"] for own in parts.values()}) == 1:
        return rules[kinds.pop()]
    # The visits are for the whole policy, so that a component that is added later gets them too.
    instead = dict.fromkeys(rules[CORRODES], "never") | rules[WEARS_OUT]
    exceptions = {name: instead for name, own in parts.items() if own["kind"] == WEARS_OUT and instead}
    return rules[CORRODES] | ({"components": exceptions} if exceptions else {})
