"""A small fleet with a register, for tests of its status at the start."""

import pandas as pd

import corrofleet
from support import WIENER, exponential

START = pd.Timestamp("2027-01-01")
SEA_AND_HOME = [{"environment": "sea", "duration": "100 d"}, {"environment": "home", "duration": "50 d"}]


def ago(number):
    return str((START - pd.Timedelta(days=number)).date())


def depot(**rule):
    return {"checks": {"depot": {"inspect": ["skin"], **rule}}}


def notes(scenario):
    return " ".join(corrofleet.check(scenario).warnings)


def jets(
    tmp_path,
    register,
    policy=None,
    *,
    others=None,
    records=None,
    asset=None,
    options=None,
    changes=None,
    **top,
):
    """Jets that fly an hour a day. The first policy, `plan`, is also the past's."""
    (tmp_path / "register.csv").write_text(register, encoding="utf-8")
    if records:
        (tmp_path / "records.csv").write_text(records, encoding="utf-8")
        top["records"] = str(tmp_path / "records.csv")
    place = {} if "schedule" in (asset or {}) else {"environment": "home"}
    jet = {
        "components": {"skin": 1, "pump": 1},
        "usage": {"flight_hours": "1/d"},
        **place,
        **(asset or {}),
    }
    skin = {"model": WIENER | {"drift": 1e-6, "sigma": 1e-6}, "repair": {"removes": 0.5}}
    written = {
        "start": str(START.date()),
        "horizon": "1000 d",
        "register": {"file": str(tmp_path / "register.csv"), **(options or {})},
        "environments": {"home": {"factor": 1}, "sea": {"factor": 1}},
        "components": {"skin": skin, "pump": {"model": exponential(1e-12)}},
        "assets": {"jet": jet},
        "checks": {"depot": {}, "phase": {}},
        "policies": {"plan": policy or {}, **(others or {})},
    }
    return corrofleet.load({key: own for key, own in (written | top).items() if own}, changes)
