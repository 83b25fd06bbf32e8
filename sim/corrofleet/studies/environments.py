"""How harsh a place is, and how that was worked out."""

import os
from collections.abc import Mapping, Sequence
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
from corrofleet.scenario.examples import examples
from corrofleet.scenario.explain import explain
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.units import show_number

_CLIMATE = ["temperature", "humidity", "wet_hours", "hours_read", "chloride", "so2"]
_LOSSES = ["first_year_loss_um", "low_um", "high_um", "category"]


@dataclass(frozen=True, eq=False, repr=False)
class Environments(Answer):
    """The outcome of `environments`. A figure that a place's method does not give is NaN.

    Attributes
    ----------
    verdict : str
        The conclusion in plain words.
    warnings : list of str
        Anything to beware of.
    places : pandas.DataFrame
        A row for each `environment`: its `method`, mean `temperature` in °C and `humidity` in percent,
        `wet_hours`, `hours_read`, and `chloride` and `so2` in mg/(m² d).
    materials : pandas.DataFrame
        A row for each `environment` and `material`: its `factor`, its `first_year_loss_um` between `low_um`
        and `high_um`, and its ISO 9223 `category`.
    months : pandas.DataFrame
        The `factor` for each `environment`, `month` and `material`. From a weather file, it also has the
        month's `temperature`, `humidity` and `wet_hours`.
    columns : list of dict
        How each column of the user's tables was read: its `file`, `heading`, `role`, `unit`, `note` and
        `table`.
    """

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
    source: ScenarioSource | None = None,
    *,
    reference: str = "C3",
    chloride: float | None = None,
    so2: float | None = None,
    temperature: float | None = None,
    humidity: float | None = None,
    category: str | None = None,
    temperature_unit: str | None = None,
    part_year: bool | None = None,
    sheet: str | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    hidden: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    words: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
) -> Environments:
    """Work out how corrosive a place is, or each environment of a scenario.

    A weather file needs `chloride` and `so2`. Yearly means need `temperature` and `humidity` too. A scenario
    gives all that is needed itself. The arguments from `temperature_unit` on say how to read a weather file.

    Parameters
    ----------
    source
        A scenario in any form that `load` takes, or the path of a weather file, or None for yearly means. A
        path is a scenario's if it ends in `.yaml` or `.yml`.
    reference
        The ISO 9223 category that the factors are against. A scenario names its own reference.
    chloride
        The deposition of chloride, in mg/(m² d).
    so2
        The deposition of sulphur dioxide, in mg/(m² d).
    temperature
        The yearly mean temperature, in °C.
    humidity
        The yearly mean relative humidity, in percent.
    category
        An ISO 9223 category from `"C1"` to `"CX"`, in place of the four yearly means.
    temperature_unit
        The file's unit, `"C"`, `"F"`, `"K"`, `"0.1C"` or `"0.1F"`, where it does not say.
    part_year
        Whether less than a year of weather may stand for a whole one, as it may by default.
    sheet
        The sheet of a workbook to read; by default, the one that looks most like a table.
    dates
        Whether a date such as 03/04/2025 is `"dmy"` or `"mdy"`, where the file does not show it.
    decimal
        The decimal mark, `"point"` or `"comma"`, where the file does not show it.
    encoding
        The encoding of a text file, such as `"gb18030"`; by default, it is detected.
    hidden
        Whether to `"read"` or `"skip"` a sheet's hidden rows and columns.
    columns
        The heading of the column that has each role, such as `{"humidity": "RH"}`.
    ignore
        The headings of columns to set aside.
    words
        What the table's own words mean.
    where
        The value that a row must have under each of these headings to be read.

    Returns
    -------
    Environments
        The factor and the first year's loss in µm for each material.

    Examples
    --------
    >>> import corrofleet
    >>> coast = corrofleet.environments(temperature=20, humidity=80, chloride=60, so2=5)
    >>> coast.materials.set_index("material").category["steel"]
    'C4'
    >>> "deck" in list(corrofleet.environments("carrier-wing").places.environment)
    True
    """
    given = {
        key: value
        for key, value in locals().items()
        if value is not None and key not in ("source", "reference")
    }
    if source is None:
        return _one_place("yearly means", {"iso": given}, reference)
    if isinstance(source, str | os.PathLike) and _is_weather(Path(source), bool(given)):
        weather = {"file": os.fspath(source), "part_year": True, **given}
        return _one_place(Path(source).name, {"weather": weather}, reference)
    if key := next(iter(given), None):
        raise InputError(f"{key} does not apply to a scenario; set it in the file", key=key)
    scenario = resolved(source)
    return _tabulate(scenario.places, f"{scenario.name} has {len(scenario.places)} environment(s).")


def _is_weather(path: Path, has_options: bool) -> bool:
    if path.suffix.lower() in (".yaml", ".yml"):
        return False
    if str(path) in examples():
        return has_options and os.path.isfile(path)
    return has_options or os.path.exists(path)  # otherwise it is most likely a misspelt example


def _one_place(name: str, data: dict[str, Any], reference: str) -> Environments:
    try:
        environment, category = Environment.model_validate(data), Iso.model_validate({"category": reference})
    except ValidationError as error:
        fault = explain(Document("options", data), error)
        fault.key = "reference" if error.title == "Iso" else (fault.key or "").partition(".")[2] or None
        raise fault from None
    place = derive(environment, of_iso(category), Path())
    assert place.corrosivity
    loss = place.corrosivity.losses["steel"]
    verdict = (
        f"Steel loses about {show_number(loss)} µm in its first year (category "
        f"{METALS['steel'].category(loss)}), and ages "
        f"{show_number(place.factors['steel'])} times as fast as in the middle of {category.category}."
    )
    return _tabulate({name: place}, verdict)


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
