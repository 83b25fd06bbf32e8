"""What makes some rows age faster than others: a stress, or the base that they were read at."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.environment.spec import Acceleration
from corrofleet.errors import InputError, quote, suggest
from corrofleet.fitting.likelihood import Likelihood, Values
from corrofleet.fitting.options import Options
from corrofleet.fitting.result import BOUNDS, rounded
from corrofleet.models.lives import Array
from corrofleet.tables import roles
from corrofleet.tables.headings import plain
from corrofleet.tables.measures import kind_of, known_unit, to_celsius
from corrofleet.tables.table import Table
from corrofleet.tables.unused import Doubt, is_stress, one_value
from corrofleet.units import KELVIN

_MOST_GROUPS = 60


@dataclass(frozen=True)
class Effects:
    """A model's parameters hold at the law's reference, and at the first of the groups.

    The search sees harshness less `centre`, over `width`, which keeps its parameters apart and of like size.
    """

    law: Acceleration | None = None
    centre: float = 0.0
    width: float = 1.0
    groups: list[str] = field(default_factory=list)

    @property
    def factors(self) -> list[str]:
        """The names of the searched parameters for all groups but the first."""
        return [f"factor of {name}" for name in self.groups[1:]]

    @property
    def names(self) -> list[str]:
        return ["acceleration"] * bool(self.law) + self.factors

    @property
    def where(self) -> str:
        """A sentence on where the parameters and the lives hold."""
        places = [f"at {self.groups[0]}"] if self.groups else []
        if law := self.law:
            unit = " °C" if law.stress == "temperature" else f" for {law.stress}"
            places.append(f"at {law.reference:g}{unit}, by the {law.title}")
        return f" The parameters and lives are those {' and '.join(places)}." if places else ""

    def score(self, stress: Any) -> Any:
        return (self.law.harshness_at(stress) - self.centre) / self.width if self.law else 0.0 * stress

    def log_paces(self, values: Values, stress: Array, group: Array, power: float = 1.0) -> Array:
        """How much faster each row's clock runs.

        A stress multiplies the amplitude, so its log is divided by the exponent.
        """
        logs = np.log([1.0, *(values[name] for name in self.factors)])[group]
        return logs + values["acceleration"] * self.score(stress) / power if self.law else logs

    def log_shift(self, values: Values) -> float:
        """The log of the amplitude at the reference, over that at the centre."""
        return -values["acceleration"] * self.centre / self.width if self.law else 0.0

    def series(self, stress: Array, group: Array) -> Array:
        """What a plot's legend calls each row."""
        names = np.array(self.groups or [""], object)[group]
        return (
            np.array([f"{name} {s:g}".strip() for name, s in zip(names, stress, strict=True)])
            if self.law
            else names
        )

    def factor_table(self, fitted: Likelihood, count: float, spent: int) -> pd.DataFrame:
        rows = [(1.0, np.nan, np.nan), *(fitted.interval(name, count, spent) for name in self.factors)]
        return pd.DataFrame(rows, columns=["factor", *BOUNDS[1:]]).assign(group=self.groups)[
            ["group", "factor", *BOUNDS[1:]]
        ]

    def environments(self, fitted: Likelihood) -> dict[str, Any]:
        found: dict[str, Any] = {name: {"factor": 1} for name in self.groups[:1]}
        for name, key in zip(self.groups[1:], self.factors, strict=True):
            variance = fitted.covariance[(place := fitted.names.index(key)), place]
            cv = float(f"{np.sqrt(np.expm1(min(variance, 4))):.3g}")
            found[name] = {"factor": rounded(fitted.values[key]), "factor_cv": cv}
        return found

    def law_block(self, coefficient: float) -> dict[str, Any]:
        return (
            {"acceleration": [self.law.model_dump() | {"coefficient": rounded(coefficient)}]}
            if self.law
            else {}
        )


def read_stress(table: Table, options: Options, unaged: Any = False) -> tuple[Array, Acceleration | None]:
    """Each row's stress, and its law with the stress to predict at as the reference. Temperatures become °C.

    Samples that are `unaged` met no stress, so they need give none.
    """
    if not (column := table.chosen.get("stress")):
        return np.zeros(len(table.frame)), None
    values, heading = table.numbers(column), table.heading(column)
    table.refuse(np.isnan(values) & ~np.asarray(unaged), column, "is not a number, and one is needed")
    values = np.where(np.isnan(values), np.nanmin(values, initial=np.inf), values)
    unit = heading.unit or next(filter(None, map(known_unit, heading.words.split())), "")
    is_heat = kind_of(unit) == "temperature" or (not unit and roles.suggests(column, "temperature"))
    if is_heat and not unit and values.min() > 270:
        unit = "K" if np.allclose(values % 1, KELVIN % 1) else ""
        table.note(
            f"column {column} gives no unit, and was taken as {unit or '°C'}. If that is wrong, put the "
            "unit in its heading."
        )
    values = to_celsius(values * heading.multiple, unit)
    target = values.min() if options.at_stress is None else to_celsius(options.at_stress, unit)
    law = Acceleration(
        stress="temperature" if is_heat else column,
        law="power" if options.law == "power" else "arrhenius",
        coefficient=0,
        reference=round(target, 9),
    )
    if len(np.unique(values)) < 2 or law.absolute(values.min()) <= 0:
        raise table.fault(f"column {column} needs two or more stresses, all above absolute zero", column)
    if law.absolute(target) <= 0:
        raise InputError(
            f"--at-stress must be above absolute zero, got {options.at_stress:g}", key="at_stress"
        )
    note = (
        "taken to be in °C"
        if is_heat and not unit
        else "converted to °C"
        if is_heat and unit != "°C"
        else None
    )
    table.use(column, "stress", unit, note)
    if not (is_heat or options.law):
        table.note(
            f"{column} is not a temperature, and was given the Arrhenius law. For a power law, set --law power."
        )
    return values, law


def read_groups(table: Table) -> Array:
    """Each row's group by name, with spellings that differ only in case made alike."""
    if not (column := table.chosen.get("group")):
        return np.full(len(table.frame), "", object)
    texts = pd.Series(table.texts(table.use(column, "group")))
    table.refuse((texts == "").to_numpy(), column, "should name the base")
    own = {plain(word): meaning for word, meaning in table.dialect.words}
    texts = texts.map({text: own.get(plain(text), text) for text in texts.unique()})
    keys = texts.map({text: plain(text) for text in texts.unique()})
    return keys.map(
        pd.Series(texts.unique(), [plain(t) for t in texts.unique()]).groupby(level=0).min()
    ).to_numpy(object)


def effects_of(
    table: Table, options: Options, law: Acceleration | None, stress: Array, paces: pd.Series
) -> Effects:
    """`paces` is a rough rate for each group. The reference is the mildest, unless the user names one."""
    groups = [str(name) for name in paces.sort_index().sort_values(kind="stable").index if name != ""]
    if groups and not 2 <= len(groups) <= _MOST_GROUPS:
        raise table.fault(f"--group needs from 2 to {_MOST_GROUPS} groups, and there are {len(groups)}")
    if options.reference is not None:
        if not (first := [name for name in groups if plain(name) == plain(options.reference)]):
            raise InputError(
                f"--reference: there is no group {quote(options.reference)}; {suggest(options.reference, groups)}",
                key="reference",
            )
        groups = first + [name for name in groups if name not in first]
    if law is None:
        return Effects(groups=groups)
    harshness = law.harshness_at(np.unique(stress))
    return Effects(law, float(harshness.mean()), float(harshness.std()), groups)


def beyond_the_tests(law: Acceleration | None, stress: Array) -> list[str]:
    if law is None or stress.min() - 1e-6 <= law.reference <= stress.max() + 1e-6:
        return []
    return [
        f"The stress {law.reference:g} is outside those tested, so the prediction leans wholly on the {law.title}."
    ]


def doubt_of(table: Table, column: str, why: str = "") -> Doubt:
    """For an unused column that may set the pace."""
    is_level = table.holds_numbers(column) and not roles.suggests(column, "base")
    use = table.advice.column("stress" if is_level else "group", column)
    return Doubt(
        f"could be {'a stress' if is_level else 'a site'}{why}", f"{use} or {one_value(table, column)}"
    )


def names_an_effect(table: Table, column: str) -> Doubt | None:
    if (used := table.chosen.get("stress")) and is_stress(table, column):
        both = np.column_stack([table.peek_numbers(used), table.peek_numbers(column)])
        are_heat = all(kind_of(table.heading(name).unit) == "temperature" for name in (used, column))
        if are_heat and len(np.unique(both, axis=0)) == len(np.unique(both[:, 0])):
            return None  # the same stress in another unit
    is_site = roles.suggests(column, "base") and "group" not in table.chosen
    return doubt_of(table, column) if (is_site or is_stress(table, column)) and table.varies(column) else None
