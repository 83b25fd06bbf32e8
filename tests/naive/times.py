"""Durations, rates and shifts. Time is in hours from midnight on a Monday."""

import math
from datetime import date
from functools import cache

YEAR = 365.25 * 24
UNITS = {"min": 1 / 60, "h": 1, "d": 24, "w": 168, "mo": YEAR / 12, "y": YEAR}
DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
INSTANT = 1e-6  # Times closer than this coincide.


@cache
def hours(text):
    if text in (None, "never"):
        return math.inf
    number, unit = text.split()
    return float(number) * UNITS[unit]


@cache
def per_hour(text):
    number, unit = (text or "0/h").split("/")
    return float(number) / UNITS[unit]


def year_edges(horizon, start):
    """Where the years of the results begin and end: by the calendar, if given a date to start from."""
    years = range(math.ceil((horizon - INSTANT) / YEAR))
    if start is None:
        return [number * YEAR for number in years] + [horizon]
    first = date.fromisoformat(start)
    return [24 * (first.replace(year=first.year + number) - first).days for number in years] + [horizon]


def lognormal(rng, mean, cv):
    variance = math.log(1 + cv**2)
    return mean * rng.lognormal(-variance / 2, math.sqrt(variance))


def draw_hours(rng, spec):
    match spec:
        case None:
            return 0
        case {"distribution": "exponential", "mean": mean}:
            return rng.exponential(hours(mean))
        case {"distribution": "lognormal", "mean": mean, "sd": sd}:
            return lognormal(rng, hours(mean), hours(sd) / hours(mean))
        case {"distribution": "triangular", "min": low, "mode": mode, "max": high}:
            return rng.triangular(hours(low), hours(mode), hours(high))
    return hours(spec)


def shifts(shift, start):
    """Each stretch of working time from `start` on, without end."""
    if not shift:
        yield start, math.inf
        return
    first, last = (DAYS.index(day) for day in shift["days"].split("-"))
    opens, closes = (int(clock[:2]) + int(clock[3:]) / 60 for clock in shift["hours"].split("-"))
    day = int(start // 24) - 1  # Last night's shift may still be on.
    while True:
        end = 24 * day + closes + (24 if closes <= opens else 0)
        if first <= day % 7 <= last and end > start + INSTANT:
            yield max(24 * day + opens, start), end
        day += 1


def next_on_shift(shift, time):
    return next(shifts(shift, time))[0]


def end_of_work(shift, start, work):
    for opens, closes in shifts(shift, start):
        if work <= closes - opens + INSTANT:
            return opens + work
        work -= closes - opens


def shift_hours(shift, start, end):
    total = 0
    for opens, closes in shifts(shift, start):
        if opens >= end:
            break
        total += min(closes, end) - opens
    return total
