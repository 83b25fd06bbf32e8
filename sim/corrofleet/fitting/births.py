"""When the part in each row of some dated readings was new."""

import numpy as np
import pandas as pd

from corrofleet.fitting.register import Register
from corrofleet.models.lives import Array
from corrofleet.tables import events, times
from corrofleet.tables.table import Table


def births(table: Table, dates: Array, items: Array, register: Register | None) -> Array:
    """A row's own date of fitting; or else its item's latest before then; or else its date in service."""
    born = np.full(len(dates), np.datetime64("NaT", "s"))
    renewals = next(filter(events.dates_replacements, table.hinted("installed")), None)
    if renewals:
        replaced = times.read_dates(table, renewals, "installed").values
        # A level beside a replacement is the old part's.
        born = np.where(replaced < dates, replaced, _latest_before(replaced, dates, items))
    if installed := table.find("installed") or next(iter(table.hinted("in_service")), None):
        fitted = times.read_dates(table, installed, "installed").values
        born = np.fmax(born, np.where(np.isnat(fitted), _latest_before(fitted, dates, items), fitted))
    if register and register.in_service is not None:
        born = np.where(np.isnat(born), register.in_service, born)
    return born


def _latest_before(fittings: Array, dates: Array, items: Array) -> Array:
    known = pd.DataFrame({"item": items, "date": fittings, "born": fittings}).dropna().sort_values("date")
    rows = pd.DataFrame({"item": items, "date": dates.astype(fittings.dtype)}).sort_values("date")
    found = pd.merge_asof(
        rows, known.astype({"item": rows["item"].dtype}), on="date", by="item", allow_exact_matches=False
    )
    return found.born.set_axis(rows.index).sort_index().to_numpy("datetime64[s]")
