"""A run's results year by year, as tables."""

import pandas as pd

from corrofleet.report.text.sheets import Block, Sheet, in_currency
from corrofleet.statistics.years import LOAD
from corrofleet.studies.result import Result
from corrofleet.units import DAY, YEAR, show_number

_BRIEF = 10  # a horizon of more years than this is abridged in the terminal
_FIRST = 5  # to so many of the first, the dearest and the last
_MOST_YEARS = 200  # in the report; no planner's horizon is longer, though a long-run study's may be
_MOST_CREWS = 2  # that fit across the terminal


def has_years(result: Result) -> bool:
    """One year says no more than the averages do, and results saved by 0.1.0 have none."""
    return len(result.by_year) > len(result.scenario.policies)


def years_of(result: Result, policy: str) -> pd.DataFrame:
    """One policy's rows of `by_year`, with the cost of down time."""
    own = result.by_year[result.by_year.policy == policy]
    return own.assign(downtime_cost=(own.cost - own.cash).clip(lower=0))


def crews_at_work(years: pd.DataFrame) -> list[str]:
    """The columns of the crews that are ever busy."""
    return [column for column in years if column.startswith(LOAD) and years[column].any()]


def is_short(days: float) -> bool:
    return bool(days < YEAR / DAY - 0.01)


def year_name(result: Result, year: int) -> str:
    """Such as 3; or with a start, 2029, or 2029/30 if the years do not begin on 1 January."""
    if (start := result.scenario.start) is None:
        return str(year)
    first = start.year + year - 1
    return str(first) if (start.month, start.day) == (1, 1) else f"{first}/{(first + 1) % 100:02}"


def for_spreadsheets(result: Result) -> pd.DataFrame:
    table = pd.concat([years_of(result, policy) for policy in result.scenario.policies])
    table.insert(table.columns.get_loc("cost"), "downtime_cost", table.pop("downtime_cost"))
    if result.scenario.start:
        table.insert(2, "calendar_year", [year_name(result, year) for year in table.year])
    return table


def brief_years(result: Result) -> list[Sheet]:
    """For the terminal: the leader's first years, its dearest and its last."""
    if not has_years(result):
        return []
    policy = result.leader
    years, title = years_of(result, policy), f"By year, under {policy}"
    crews = sorted(crews_at_work(years), key=lambda crew: -years[crew].max())[:_MOST_CREWS]
    if len(years) > _BRIEF:
        kept = {*years.index[:_FIRST], years.cash.idxmax(), years.index[-1]}
        title += f": the first {_FIRST}{', the most cash' * bool(years.cash.any())} and the last"
        return [_sheet(result, title, years, crews, sorted(kept), brief=True)]
    return [_sheet(result, title, years, crews, list(years.index), brief=True)]


def full_years(result: Result) -> list[Block]:
    """For the report: a table for each policy, the leader's first."""
    blocks: list[Block] = []
    for policy in dict.fromkeys([result.leader, *result.scenario.policies]):
        years = years_of(result, policy)
        shown = list(years.index[:_MOST_YEARS])
        blocks.append(_sheet(result, f"By year, under {policy}", years, crews_at_work(years), shown))
    if (count := result.by_year.year.max()) > _MOST_YEARS:
        blocks.append(f"These are the first {_MOST_YEARS} years. The file by_year.csv has all {count:,}.")
    return blocks


def _sheet(
    result: Result, title: str, years: pd.DataFrame, crews: list[str], shown: list[int], brief: bool = False
) -> Sheet:
    """A column that is zero in every year is left out."""
    currency, own = result.scenario.currency, years.loc[shown]
    money = {"cash": in_currency("Cash", currency), "downtime_cost": in_currency("Down time", currency)}
    counts = {"jobs": "Jobs"} | ({} if brief else {"checks": "Checks"})
    columns = {
        "Year": [
            year_name(result, year) + f" ({show_number(days)} d only)" * is_short(days)
            for year, days in zip(own.year, own.days, strict=True)
        ],
        **{heading: map(show_number, own[key]) for key, heading in money.items() if years[key].any()},
        "Availability, %": [f"{100 * share:.2f}" for share in own.availability],
        "Failures": map(show_number, own.failures),
        **{heading: map(show_number, own[key]) for key, heading in counts.items() if years[key].any()},
        **{f"{crew.removeprefix(LOAD)} busy, %": [f"{100 * x:.1f}" for x in own[crew]] for crew in crews},
    }
    return Sheet(title, list(columns), list(zip(*columns.values(), strict=True)))
