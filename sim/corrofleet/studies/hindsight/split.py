"""The date of a backtest, and the records on either side of it."""

import datetime

import pandas as pd

from corrofleet.errors import InputError, quote
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.tables.cells import BadCell
from corrofleet.tables.dates import looks_like_date, parse_dates

PLACE = ["asset", "position"]
_SHARE_KEPT = 0.6
# A part fitted on the next day has its `replaced` row in the last second of this one.
_TO_END_OF_DAY = pd.Timedelta(days=1, seconds=-2)


def readings_of(scenario: ResolvedScenario) -> pd.DataFrame:
    """The records that give a level."""
    if (records := scenario.records_table) is None:
        raise InputError(
            f"{scenario.name}: a backtest needs readings; name their file under `records` in the scenario",
            key="records",
        )
    with_level = [name for name, component in scenario.components.items() if component.model.has_level]
    readings = records[records.component.isin(with_level) & records.level.notna()]
    if readings.empty:
        raise InputError(
            f"{scenario.name}: the records give no level of damage to score; a backtest needs readings of a "
            "component whose model has a level, such as wiener, gamma or power-law",
            key="records",
        )
    return readings


def choose_date(readings: pd.DataFrame, given: str | datetime.date | None) -> datetime.date:
    """The last day whose records are kept."""
    days = readings.date.dt.date.sort_values()
    first, last = days.iloc[0], days.iloc[-1]
    if first == last:
        raise InputError(f"all the readings are of {first}; a backtest needs later ones too", key="records")
    if given is None:
        return min(days.iloc[int(_SHARE_KEPT * (len(days) - 1))], days[days < last].iloc[-1])
    if not first <= (day := _as_date(given)) < last:
        raise InputError(
            f"--from {day} leaves no readings {'before' if day < first else 'after'} it; they run from {first} "
            f"to {last}, so give a date between those",
            key="from_date",
        )
    return day


def _as_date(given: object) -> datetime.date:
    try:
        if looks_like_date(given) and pd.notna(moment := pd.Timestamp(parse_dates([str(given)], None)[0])):
            return moment.date()
    except BadCell:
        pass
    raise InputError(
        f"--from {quote(str(given))} is not a date, or could be read in two ways; write it like 2024-06-30",
        key="from_date",
    )


def end_of(day: datetime.date) -> pd.Timestamp:
    return pd.Timestamp(day) + _TO_END_OF_DAY


def records_of(scenario: ResolvedScenario, component: str) -> pd.DataFrame:
    """In order, with the `life` of its position that each is about. A replacement belongs to the life it ends."""
    assert scenario.records_table is not None
    own = scenario.records_table[scenario.records_table.component == component]
    # A level in the row of a replacement is the last reading of the life that it ends, and often the worst.
    last = own[(own.event == "replaced") & own.level.notna()]
    own = pd.concat([own.assign(level=own.level.mask(own.event == "replaced")), last.assign(event="read")])
    own = own.drop_duplicates([*PLACE, "date", "event"], ignore_index=True)
    own = own.assign(renews=own.event == "replaced").sort_values(["date", "renews"], kind="stable")
    return own.assign(life=own.groupby(PLACE).renews.cumsum() - own.renews)


def sequel(records: pd.DataFrame, cut: pd.Timestamp) -> pd.DataFrame:
    """The records after the cut, up to and including each position's next repair, replacement or failure."""
    later = records[records.date > cut]
    ends = later.date.where(later.event != "read").groupby([later[key] for key in PLACE]).transform("min")
    return later[~(later.date > ends)]


def with_records(scenario: ResolvedScenario, records: pd.DataFrame) -> ResolvedScenario:
    """The start stays where it is, since schedules, washes and usage to date are anchored there.

    Each asset keeps the date of its first record, under no component, since that bounds when it entered service.
    """
    assert scenario.before is not None
    assert scenario.records_table is not None
    first = scenario.records_table.sort_values("date").drop_duplicates("asset")
    records = pd.concat([records, first.assign(component="", level=float("nan"))], ignore_index=True)
    before = scenario.before.model_copy(update={"records_table": records, "known": {}})
    return scenario.model_copy(update={"records_table": records, "known": {}, "before": before})
