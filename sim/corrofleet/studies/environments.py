"""How harsh a place is, and how that was worked out."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd
from pydantic import ValidationError

from corrofleet.answer import Answer
from corrofleet.environment.iso import METALS
from corrofleet.environment.place import Place, columns_of, derive, of_iso
from corrofleet.environment.spec import Environment, Iso
from corrofleet.errors import InputError
from corrofleet.jsonable import nested, records
from corrofleet.scenario.document import Document
from corrofleet.scenario.explain import explain
from corrofleet.scenario.spec import Scenario
from corrofleet.studies.loading import resolved
from corrofleet.units import show_number

_CLIMATE = ["temperature", "humidity", "wet_hours", "hours_read", "chloride", "so2"]
_LOSSES = ["first_year_loss_um", "low_um", "high_um", "category"]


@dataclass(frozen=True, eq=False, repr=False)
class Environments(Answer):
    """`places` has a row for each environment, `materials` for each material in it, and `months` for each month."""

    kind: ClassVar[str] = "environment"
    places: pd.DataFrame
    materials: pd.DataFrame
    months: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        found = {}
        for place in records(self.places):
            materials, months = (
                table[table.environment == place["environment"]] for table in (self.materials, self.months)
            )
            found[place["environment"]] = place | {
                "metals": nested(materials, ["material"], ["factor", *_LOSSES]),
                "months": records(months.drop(columns="environment")),
            }
        return super().to_dict() | next(iter(found.values())) | {"environments": found}


def environments(
    source: Scenario | str | os.PathLike[str] | None = None, *, reference: str = "C3", **given: Any
) -> Environments:
    """For each environment of a scenario, for a weather file, or for yearly means.

    A weather file needs `chloride` and `so2`; means need `temperature` and `humidity` too. Their factors are against
    the ISO 9223 category `reference`.
    """
    given = {key: value for key, value in given.items() if value is not None}
    if isinstance(source, Scenario):
        if given:
            raise InputError(
                f"{next(iter(given))} does not apply to a scenario; set it in the file", key=next(iter(given))
            )
        scenario = resolved(source)
        return _tabulate(scenario.places, f"{scenario.name} has {len(scenario.places)} environment(s).")
    data = (
        {"iso": given}
        if source is None
        else {"weather": {"file": os.fspath(source), "part_year": True, **given}}
    )
    try:
        environment, category = Environment.model_validate(data), Iso.model_validate({"category": reference})
    except ValidationError as error:
        raise explain(Document("options", data), error) from None
    place = derive(environment, of_iso(category), Path())
    assert place.corrosivity
    loss = place.corrosivity.losses["steel"]
    verdict = (
        f"Steel loses about {show_number(loss)} µm in its first year (category "
        f"{METALS['steel'].category(loss)}), and ages "
        f"{show_number(place.factors['steel'])} times as fast as in the middle of {category.category}."
    )
    return _tabulate({"yearly means" if source is None else Path(source).name: place}, verdict)


def _tabulate(places: dict[str, Place], verdict: str) -> Environments:
    rows, materials, months = [], [], []
    for name, place in places.items():
        standard = place.corrosivity
        known = (
            {**vars(standard.climate), **vars(standard.weather or standard.climate)}
            if standard and standard.climate
            else {}
        )
        rows.append(
            {
                "environment": name,
                "method": place.method,
                **{key: known.get(key, float("nan")) for key in _CLIMATE},
            }
        )
        for material, factor in place.factors.items():
            row = {"environment": name, "material": material, "factor": factor}
            if standard and (loss := standard.losses.get(material)):
                metal = METALS[material]
                row |= dict(
                    zip(
                        _LOSSES,
                        (loss, loss / metal.uncertainty, loss * metal.uncertainty, metal.category(loss)),
                        strict=True,
                    )
                )
            materials.append(row)
        for month in range(1, 13):
            weather = (
                standard.weather.months.reindex([month]).iloc[0].to_dict()
                if standard and standard.weather
                else {}
            )
            for material, factor in place.factors.items():
                seasons = place.seasons_for(material) or [1.0] * 12
                months.append(
                    {
                        "environment": name,
                        "month": month,
                        "material": material,
                        "factor": factor * seasons[month - 1],
                        **weather,
                    }
                )
    notes = [
        f"{name}: {note}" if len(places) > 1 else note
        for name, place in places.items()
        for note in place.notes
    ]
    table = pd.DataFrame(materials, columns=["environment", "material", "factor", *_LOSSES])
    return Environments(
        verdict, notes, pd.DataFrame(rows), table, pd.DataFrame(months), columns=columns_of(places.values())
    )
