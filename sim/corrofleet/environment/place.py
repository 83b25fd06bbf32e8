"""Working out an environment's factor from what is known of it."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from corrofleet.environment import lookups
from corrofleet.environment.iso import METALS, Climate, metal_named
from corrofleet.environment.spec import Condition, Environment, Iso, WeatherFile
from corrofleet.environment.weather import MONTH_HOURS, Weather, read_weather
from corrofleet.errors import InputError
from corrofleet.tables.table import ColumnUse, Table

Factors = dict[str, float]
_YEAR_HOURS = 8760


@dataclass(frozen=True, eq=False)
class Corrosivity:
    """What ISO 9223 makes of a place: each metal's first-year loss in µm."""

    losses: Factors
    method: str
    climate: Climate | None = None
    weather: Weather | None = None

    @property
    def notes(self) -> list[str]:
        beyond = [
            f"{name} loses {loss:.3g} µm a year, beyond category CX."
            for name, loss in self.losses.items()
            if loss > METALS[name].limits[-1]
        ]
        return [
            *(self.weather.notes if self.weather else ()),
            *(self.climate.warnings() if self.climate else ()),
            *beyond,
        ]

    def seasons(self, name: str, exponent: float | None) -> tuple[float, ...]:
        """Each month's pace by the standard's equation, scaled so that the year's stays as the standard gives it."""
        assert self.weather and self.climate
        metal, months, yearly = METALS[name], self.weather.months, self.climate
        losses = [
            metal.first_year_loss(Climate(m.temperature, m.humidity, yearly.chloride, yearly.so2))
            for m in months.itertuples()
        ]
        paces, multiples = (
            np.array([metal.factor(loss / max(losses), exponent) for loss in losses]),
            np.ones(12),
        )
        multiples[months.index - 1] = paces / np.average(paces, weights=MONTH_HOURS[months.index])
        return tuple(multiples.tolist())


@dataclass(frozen=True, eq=False)
class Place:
    """An environment, worked out. Factors and seasons are by material, and `default` serves the rest."""

    factors: Factors
    method: str
    notes: list[str] = field(default_factory=list)
    seasons: dict[str, tuple[float, ...]] = field(default_factory=dict)
    corrosivity: Corrosivity | None = None
    columns: list[ColumnUse] = field(default_factory=list)  # of the tables that were read for it

    def factor_for(self, material: str | None) -> float | None:
        return self.factors.get(_key(self.factors, material))

    def seasons_for(self, material: str | None) -> tuple[float, ...] | None:
        return self.seasons.get(_key(self.seasons, material))


def columns_of(places: Iterable[Place]) -> list[ColumnUse]:
    """A table that several places name is listed once."""
    return list({tuple(use.values()): use for place in places for use in place.columns}.values())


def _key(by_material: Container[str], material: str | None) -> str:
    return next((key for key in (material, metal_named(material)) if key and key in by_material), "default")


def of_climate(climate: Climate, method: str, weather: Weather | None = None) -> Corrosivity:
    if climate.chloride == climate.so2 == 0:
        raise InputError(
            "with neither chloride nor so2, ISO 9223 gives no corrosion; clean air has about 0.4 and 0.7"
        )
    return Corrosivity(
        {name: metal.first_year_loss(climate) for name, metal in METALS.items()}, method, climate, weather
    )


def of_iso(iso: Iso) -> Corrosivity:
    if iso.category is None:
        return of_climate(Climate(**iso.model_dump(exclude={"category"})), "ISO 9223 from yearly means")
    losses = {name: loss for name, metal in METALS.items() if (loss := metal.typical_loss(iso.category))}
    return Corrosivity(losses, f"the middle of ISO 9223 category {iso.category}")


def of_weather(file: WeatherFile, folder: Path) -> Corrosivity:
    weather = read_weather(file.path(folder), file.file, file.dialect, file.temperature_unit)
    if not (weather.whole_year or file.part_year):
        raise InputError(
            f"{file.file} covers {len(weather.months)} of the 12 months; give a whole year, or set "
            "part_year: true to let it stand for one",
            file=file.file,
        )
    climate = Climate(weather.temperature, weather.humidity, file.chloride, file.so2)
    return of_climate(
        climate, f"ISO 9223 from {weather.hours_read:,} hours of {weather.kind} weather", weather
    )


def corrosivity(environment: Environment, folder: Path) -> Corrosivity | None:
    if environment.weather:
        return of_weather(environment.weather, folder)
    return of_iso(environment.iso) if environment.iso else None


def relative(here: Corrosivity, reference: Corrosivity, exponent: float | None = None) -> Factors:
    shared = [name for name in here.losses if name in reference.losses]
    return {
        name: METALS[name].factor(here.losses[name] / reference.losses[name], exponent) for name in shared
    }


def _combine(parts: list[Factors], join: np.ufunc) -> Factors:
    """For each material that every part covers, by name or by default."""
    materials = dict.fromkeys(material for part in parts for material in part)
    found = {material: [part.get(_key(part, material), np.nan) for part in parts] for material in materials}
    return {
        material: float(join.reduce(values))
        for material, values in found.items()
        if not np.isnan(values).any()
    }


def _measured(condition: Condition, folder: Path, notes: list[str], tables: list[Table]) -> tuple[float, str]:
    if currents := condition.currents:
        return currents.measured / currents.reference, "the ratio of two corrosion currents"
    if source := condition.air or condition.salt:
        table = source.table.read(folder, lookups.ROLES) if source.table else None
        whose = f"the table {table.name}" if table else "the published table"
        tables += [table] if table else []
        if air := condition.air:
            against = "" if table else ", against 20 °C at 70%"
            return lookups.air_factor(
                air.temperature, air.humidity, table, notes
            ), f"{air.temperature:g} °C at {air.humidity:g}% in {whose}{against}"
        assert condition.salt
        return lookups.salt_factor(
            condition.salt.percent, table, notes
        ), f"{condition.salt.percent:g}% salt in {whose}"
    if sea := condition.sea_distance:
        here, there = (lookups.airborne_salt(metres, notes) for metres in (sea.metres, sea.reference_metres))
        notes.append(
            f"the factor assumes that corrosion speed goes as airborne salt to the power {sea.power:g}, and is 1 at "
            f"{sea.reference_metres:g} m. No paper measures that link; set power and reference_metres to change it."
        )
        return (
            (here / there) ** sea.power,
            f"airborne salt of {here:.3g} mg/L at {sea.metres:g} m from the sea, against {there:.3g}",
        )
    return 1.0, "as given"


def _condition(
    condition: Condition, environment: Environment, reference: Corrosivity | None, folder: Path
) -> Place:
    notes: list[str] = []
    standard = (
        corrosivity(environment, folder)
        if condition is environment
        else of_iso(condition.iso)
        if condition.iso
        else None
    )
    seasons, tables = {}, list[Table]()
    if standard:
        factors, method = relative(standard, reference or standard, environment.exponent), standard.method
        seasons = (
            {name: standard.seasons(name, environment.exponent) for name in factors}
            if standard.weather
            else {}
        )
        if environment.metal in factors:
            factors["default"] = factors[environment.metal]
            seasons |= {"default": seasons[environment.metal]} if seasons else {}
        notes += standard.notes
    else:
        factor, method = _measured(condition, folder, notes, tables)
        factors = {"default": factor}
    given = condition.factor if isinstance(condition.factor, dict) else {"default": condition.factor}
    method += ", times its factor" if condition.factor != 1 and method != "as given" else ""
    notes += [note for table in tables for note in table.notes]
    columns = [use for table in tables for use in table.column_uses()]
    columns += standard.weather.columns if standard and standard.weather else ()
    return Place(_combine([factors, given], np.multiply), method, notes, seasons, standard, columns)


def derive(environment: Environment, reference: Corrosivity | None, folder: Path) -> Place:
    own = _condition(environment, environment, reference, folder)
    if not (spectrum := environment.spectrum):
        return own
    spells = [_condition(spell, environment, reference, folder) for spell in spectrum]
    hours = sum(spell.hours for spell in spectrum)
    shares = [
        {
            material: factor * spell.hours / max(hours, _YEAR_HOURS)
            for material, factor in place.factors.items()
        }
        for spell, place in zip(spectrum, spells, strict=True)
    ]
    notes = list(dict.fromkeys(note for place in spells for note in place.notes))
    if hours < _YEAR_HOURS:
        notes.append(
            f"the spectrum leaves out {_YEAR_HOURS - hours:g} hours a year, which count as no corrosion."
        )
    method = "a spectrum: " + "; ".join(
        f"{spell.hours:g} h, {place.method}" for spell, place in zip(spectrum, spells, strict=True)
    )
    factors = _combine([_combine(shares, np.add), own.factors], np.multiply)
    return Place(factors, method, notes, columns=columns_of(spells))
