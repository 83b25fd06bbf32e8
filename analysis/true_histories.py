"""True histories of made-up fleets, for calibration.py. Nothing here uses corrofleet.

Each asset has one part, whose level is stepped forward from its entry into service until it fails. Inspectors
see what they would see in service, and act on their readings. Days are counted from the start, so the past is
negative. Every period is a whole number of weeks, so that nothing but a coating changes within a step.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

YEAR = 365.25
START = pd.Timestamp("2027-01-01")
LONGEST = 200 * YEAR
LIMIT = 1.0
COATING_MEAN, COATING_SD = 3.0, 1.5  # years of exposure
WASH_EVERY, WASH_LASTS, WASH_FACTOR = 28, 14, 0.3
REPAIR_AT, REMOVES, REPLACE_AT = 0.55, 0.5, 0.8
FLYING = 300.0  # hours a year
DECK_DAYS, DECK_FACTOR, DECK_FLYING = 182, 2.2, 500.0
HOME_DAYS, HOME_FACTOR, HOME_FLYING = 364, 0.4, 200.0
REEF_FACTOR = 3.0


@dataclass(frozen=True)
class World:
    """How parts age and are looked after. `model` is written as in a scenario, in years or flight hours."""

    model: dict[str, Any]
    error: float = 0.0
    coating: bool = False
    recoats: bool = False
    washing: bool = False
    repairs: bool = False
    replacements: bool = False
    evident: bool = False
    schedule: bool = False
    moved: bool = False
    usage_cv: float = 0.0
    factor_cv: float = 0.0
    read_every: int | None = 364
    ages: tuple[float, float] = (0.1, 14.0)


@dataclass
class Parts:
    """The part that is now fitted to each asset."""

    factor: np.ndarray  # the true factor over the stated one
    flying: np.ndarray  # usage over the stated rate
    pace: np.ndarray  # the drift, scale or coefficient, or one over the fatigue life
    coating: np.ndarray  # the exposure that the coating can still take
    exposure: np.ndarray
    level: np.ndarray
    failed: np.ndarray

    def only(self, chosen: np.ndarray) -> "Parts":
        return Parts(*(getattr(self, field.name)[chosen] for field in fields(self)))


@dataclass
class Histories:
    """`records` has every asset's rows. `register` has the assets still in service, with their true `life`."""

    register: pd.DataFrame
    records: pd.DataFrame


def lognormal(rng: Generator, mean: float, cv: float, count: int) -> np.ndarray:
    variance = np.log1p(cv**2)
    return mean * np.exp(np.sqrt(variance) * rng.standard_normal(count) - variance / 2)


def paces(model: dict[str, Any], rng: Generator, count: int) -> np.ndarray:
    if model["type"] == "fatigue":
        return np.exp(-rng.normal(model["log_mean"], model["log_sd"], count))
    name = {"wiener": "drift", "gamma": "scale", "power-law": "coefficient"}[model["type"]]
    return lognormal(rng, model[name], model.get(f"{name}_cv", 0.0), count)


def coat(world: World, parts: Parts, chosen: np.ndarray, rng: Generator) -> None:
    if world.coating:
        parts.coating[chosen] = lognormal(rng, COATING_MEAN, COATING_SD / COATING_MEAN, len(chosen))


def fit_new(world: World, parts: Parts, chosen: np.ndarray, rng: Generator) -> None:
    parts.pace[chosen] = paces(world.model, rng, len(chosen))
    parts.exposure[chosen] = parts.level[chosen] = 0.0
    parts.failed[chosen] = False
    coat(world, parts, chosen, rng)


def repair(world: World, parts: Parts, chosen: np.ndarray, rng: Generator) -> None:
    parts.level[chosen] *= 1 - REMOVES
    parts.exposure[chosen] *= (1 - REMOVES) ** (1 / world.model.get("exponent", 1))
    if world.recoats:
        coat(world, parts, chosen, rng)


def conditions(world: World, day: int) -> tuple[float, float]:
    """The speed of the exposure clock and the flight hours a year, in the step that begins on this day."""
    factor, flying = 1.0, FLYING
    on_deck = world.schedule and day % (DECK_DAYS + HOME_DAYS) < DECK_DAYS
    if world.schedule:
        factor, flying = (DECK_FACTOR, DECK_FLYING) if on_deck else (HOME_FACTOR, HOME_FLYING)
    if world.moved and day >= 0 and not on_deck:
        factor = REEF_FACTOR
    if world.washing and day % WASH_EVERY < WASH_LASTS:
        factor *= WASH_FACTOR
    return factor, flying


def fatigue_damage(
    beta: float, exposure: np.ndarray, gained: np.ndarray, bare: np.ndarray, hours: np.ndarray
) -> np.ndarray:
    """Miner's sum over one step, times the uncorroded life. The part corrodes for the share `bare` of it."""
    growth = np.maximum(-beta * gained, 1e-300)
    return hours * np.exp(-beta * exposure) * (1 - bare + bare * np.expm1(growth) / growth)


def advance(world: World, parts: Parts, day: int, days: np.ndarray | int, rng: Generator) -> np.ndarray:
    """Age the parts by one step. Give the share of the step at which each one crossed the limit, or NaN."""
    model, (factor, flying) = world.model, conditions(world, day)
    hours = flying * parts.flying * days / YEAR
    offered = factor * parts.factor * (hours if "clock" in model else days / YEAR)
    gained = np.maximum(offered - parts.coating, 0.0)
    parts.coating = np.maximum(parts.coating - offered, 0.0)
    exponent = model.get("exponent", 1)
    span = (parts.exposure + gained) ** exponent - parts.exposure**exponent
    if model["type"] == "fatigue":
        bare = gained / np.maximum(offered, 1e-300)
        rise = parts.pace * fatigue_damage(model["beta"], parts.exposure, gained, bare, hours)
    elif model["type"] == "gamma":
        rise = parts.pace * rng.standard_gamma(model["shape"] * span)
    elif model["type"] == "wiener":
        rise = parts.pace * span + model["sigma"] * np.sqrt(span) * rng.standard_normal(len(span))
    else:
        rise = parts.pace * span
    when = crossings(model, LIMIT - parts.level, rise, span, rng)
    parts.exposure += gained
    parts.level += rise
    parts.failed |= ~np.isnan(when)
    return when


def crossings(
    model: dict[str, Any], gap: np.ndarray, rise: np.ndarray, span: np.ndarray, rng: Generator
) -> np.ndarray:
    """A smooth path is interpolated. A random one crosses at a random moment of its step."""
    crossed = rise >= gap
    if model["type"] == "wiener":
        # A Brownian bridge between two points below the limit touches it with the chance exp(−2ab/variance).
        crossed |= 2 * gap * (gap - rise) < model["sigma"] ** 2 * span * rng.standard_exponential(len(gap))
    when = np.full(len(gap), np.nan)
    if model["type"] in ("wiener", "gamma"):
        when[crossed] = rng.random(crossed.sum())
    else:
        when[crossed] = gap[crossed] / np.maximum(rise[crossed], 1e-300)
    return when


class Past:
    """A fleet's service up to the start, and the records that it leaves."""

    def __init__(self, world: World, fleet: np.ndarray, rng: Generator) -> None:
        count = len(fleet)
        self.world, self.rng = world, rng
        self.entered = -7 * np.ceil(rng.uniform(*world.ages, count) * YEAR / 7).astype(int)
        self.serving = np.ones(count, bool)
        self.hours = np.zeros(count)
        self.rows: list[tuple[int, int, float, str]] = []
        factor = lognormal(rng, 1.0, world.factor_cv, fleet.max() + 1)[fleet]
        flying = lognormal(rng, 1.0, world.usage_cv, count)
        self.parts = Parts(factor, flying, *np.zeros((4, count)), np.zeros(count, bool))
        fit_new(world, self.parts, np.arange(count), rng)

    def serve(self, step: int) -> None:
        world = self.world
        for day in range(self.entered.min(), 0, step):
            days = step * (self.serving & (self.entered <= day))
            advance(world, self.parts, day, days, self.rng)
            self.hours += conditions(world, day)[1] * self.parts.flying * days / YEAR
            if world.evident:
                self.find_failures(np.flatnonzero(self.parts.failed & self.serving), day + step)
            if world.read_every:
                due = (days > 0) & self.serving & ((day + step - self.entered) % world.read_every == 0)
                self.visit(np.flatnonzero(due), day + step)

    def visit(self, due: np.ndarray, day: int) -> None:
        world, failed = self.world, self.parts.failed[due]
        self.find_failures(due[failed], day)
        due = due[~failed]
        read = self.parts.level[due] + world.error * self.rng.standard_normal(len(due))
        condemned = read >= (REPLACE_AT if world.replacements else LIMIT)
        repaired = ~condemned & (read >= REPAIR_AT) & world.repairs
        events = np.select([condemned & world.replacements, repaired], ["replaced", "repaired"], "")
        self.rows += zip(due, [day] * len(due), read, events, strict=True)
        repair(world, self.parts, due[repaired], self.rng)
        self.remove(due[condemned])

    def find_failures(self, found: np.ndarray, day: int) -> None:
        events = ["failed", "replaced"] if self.world.replacements else ["failed"]
        self.rows += [(asset, day, np.nan, event) for asset in found for event in events]
        self.remove(found)

    def remove(self, chosen: np.ndarray) -> None:
        """Where nothing is replaced, an asset leaves the fleet when its part is condemned."""
        if self.world.replacements:
            fit_new(self.world, self.parts, chosen, self.rng)
        else:
            self.serving[chosen] = False


def remaining_lives(world: World, parts: Parts, step: int, rng: Generator) -> np.ndarray:
    """Days from the start to failure if nothing is replaced: 0 for a part that has already failed unseen."""
    lives = np.where(parts.failed, 0.0, np.inf)
    left = np.arange(len(lives))
    parts.flying = np.ones(len(lives))
    for day in range(0, int(LONGEST), step):
        if parts.failed.any():
            left, parts = left[~parts.failed], parts.only(~parts.failed)
        if not len(left):
            break
        when = advance(world, parts, day, step, rng)
        lives[left[parts.failed]] = day + step * when[parts.failed]
    return lives


def histories(world: World, fleets: int, size: int, rng: Generator, step: int = 7) -> Histories:
    """Make `fleets` fleets, each of which began with `size` assets. The step is 7 days or 1."""
    fleet = np.repeat(np.arange(fleets), size)
    past = Past(world, fleet, rng)
    past.serve(step)
    records = pd.DataFrame(past.rows, columns=["asset", "day", "level", "event"])
    records["fleet"] = fleet[records.asset.to_numpy(int)]
    records["age"] = records.day - past.entered[records.asset.to_numpy(int)]
    register = pd.DataFrame({"fleet": fleet, "entered": past.entered, "flight_hours": past.hours})
    register["life"] = remaining_lives(world, past.parts, step, rng)
    # To list an asset with no records is to say that it works at the start.
    listed = past.serving & (register.index.isin(records.asset) | (register.life > 0))
    return Histories(register[listed].rename_axis("asset").reset_index(), records)
