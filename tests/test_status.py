"""Each asset's real status at the start: its usage to date, its last checks, and its repairs."""

import numpy as np
import pandas as pd
import pytest

import corrofleet
from corrofleet.engine.build.plan import Plan
from corrofleet.errors import InputError
from corrofleet.prognosis.status import entries, replaced_at_checks
from corrofleet.scenario.fleet import groups
from corrofleet.studies.next_work import next_attention, next_checks
from support import WIENER, days, exponential, single

START = pd.Timestamp("2027-01-01")
SEA_AND_HOME = [{"environment": "sea", "duration": "100 d"}, {"environment": "home", "duration": "50 d"}]


def ago(number):
    return str((START - pd.Timedelta(days=number)).date())


def depot(**rule):
    return {"checks": {"depot": {"inspect": ["skin"], **rule}}}


@pytest.fixture
def fleet(tmp_path):
    """Jets that fly an hour a day. The first policy, `plan`, is also the past's."""

    def make(
        register, policy=None, *, others=None, records=None, asset=None, options=None, changes=None, **top
    ):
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

    return make


def due(scenario, policy="plan", check="depot", column="due_hours"):
    table = next_checks(Plan(scenario, policy))
    return list((table[column][table.check == check] / 24).round(4))


def attention(scenario):
    """In days, for each jet's skin and then its pump."""
    return list((next_attention(Plan(scenario, "plan")) / 24).round(4))


def notes(scenario):
    return " ".join(corrofleet.check(scenario).warnings)


@pytest.mark.parametrize(
    ("heading", "cell", "column", "value"),
    [
        *(
            (heading, "1200", "usage flight_hours", 1200)
            for heading in (
                "Flight Hours", "flight_hours", "Total flight hours", "Flight hours to date", "FlightHours",
                "Flt hrs", "Airframe flying hours (h)", "累计飞行小时",
            )
        ),
        ("Flight hours (hh:mm)", "1200:30", "usage flight_hours", 1200.5),
        ("Flight hours (thousands)", "1.2", "usage flight_hours", 1200),
        *(
            (heading, "2025-03-04", "last depot", pd.Timestamp("2025-03-04"))
            for heading in ("last depot", "Last depot check", "Depot last done", "Date of last depot", "上次depot日期")
        ),
        *(
            (heading, "900", "last depot flight_hours", 900)
            for heading in ("last depot flight hours", "flight hours at last depot", "Last depot (FH)")
        ),
    ],
)  # fmt: skip
def test_headings(fleet, heading, cell, column, value):
    scenario = fleet(f"tail,in service,{heading}\nA,2020-01-01,{cell}\nB,2020-01-01,\n")
    assert scenario.register_table[column][0] == value
    assert pd.isna(scenario.register_table[column][1])
    assert {use["heading"]: use["role"] for use in scenario.columns_read}[heading] == column


def test_usage_since_a_check_is_taken_from_the_total(fleet):
    scenario = fleet("tail,flight hours,flight hours since last depot\nA,1200,300\n")
    assert scenario.register_table["last depot flight_hours"][0] == 900


@pytest.mark.parametrize(
    ("heading", "cell", "advice"),
    [
        ("Flight hours per year", "300", "columns: {usage flight_hours: Flight hours per year}"),
        ("TSN", "300", "columns: {usage flight_hours: TSN}"),
        ("last PDM", "2025-01-01", "columns: {last CHECK: last PDM}"),
        ("Next depot", "2029-01-01", "ignore: [Next depot]"),
        ("Last depot", "3200", "columns: {last CHECK flight_hours: Last depot}"),
    ],
)
def test_a_doubtful_column_is_noted_and_not_used(fleet, heading, cell, advice):
    scenario = fleet(f"tail,in service,{heading}\nA,2020-01-01,{cell}\n")
    assert list(scenario.register_table) == ["name", "type", "base", "in_service"]
    assert advice in notes(scenario)


def test_columns_can_be_named(fleet):
    columns = {"usage flight_hours": "TSN", "last depot": "PDM", "last depot flight hours": "Then"}
    scenario = fleet("tail,TSN,PDM,Then\nA,1200,2026-01-01,900\n", options={"columns": columns})
    assert list(scenario.register_table.iloc[0, 4:]) == [1200, pd.Timestamp("2026-01-01"), 900]


def test_a_surveys_usage_at_each_reading_is_not_the_usage_to_date(fleet):
    scenario = fleet("tail,date,flight hours,depth\nA,2020-01-01,100,0.1\nA,2021-01-01,400,0.2\n")
    assert "usage flight_hours" not in scenario.register_table


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("-5,2025-01-01,", "negative"),
        ("900,2027-01-02,", "after the start"),
        ("900,2019-12-31,", "before the asset entered service"),
        ("900,2025-01-01,901", "more than the asset's flight_hours to date"),
        ("900 km,2025-01-01,", "not an amount of flight_hours"),
    ],
)
def test_impossible_values_are_refused_at_their_row(fleet, cells, cause):
    headings = "tail,in service,flight hours,last depot,last depot flight hours"
    with pytest.raises(InputError, match=f"row 3.*{cause}"):
        fleet(f"{headings}\nA,2020-01-01,,,\nB,2020-01-01,{cells}\n")


def test_a_code_fence_is_no_asset(fleet):
    assert list(fleet("```csv\ntail,flight hours\nA,100\n```\n").register_table.name) == ["A"]


def test_last_dates_need_a_start(fleet):
    with pytest.raises(InputError, match="need a start date"):
        fleet("tail,last depot\nA,2025-01-01\n", start=None)


def test_a_check_counts_from_its_last_date_and_usage(fleet):
    rows = [
        f"A,2000,{ago(100)},1650",
        f"B,2000,{ago(450)},1990",
        f"C,2000,{ago(100)},",
        "D,2000,,1900",
        "E,2200,,",
    ]
    register = "tail,flight hours,last depot,last depot flight hours,in service\n"
    register += "".join(f"{row},{ago(1000)}\n" for row in rows)
    scenario = fleet(register, depot(every=["400 flight_hours", "500 d"]))
    # C has flown 2 hours a day; D's check was 50 days ago at that pace; E's was at 2000 hours.
    assert due(scenario) == [50, 50, 200, 300, 200]
    assert due(scenario, column="last_hours") == [-100, -450, -100, -50, round(-200 / 2.2, 4)]


def test_a_larger_check_restarts_those_that_it_includes(fleet):
    register = f"tail,in service,last depot,last phase\nA,{ago(990)},{ago(30)},{ago(80)}\n"
    register += f"B,{ago(990)},{ago(130)},\nC,{ago(450)},,\nD,{ago(450)},,{ago(120)}\n"
    policy = {"checks": {"depot": {"every": "420 d"}, "phase": {"every": "100 d", "inspect": ["skin"]}}}
    scenario = fleet(register, policy, checks={"depot": {"includes": ["phase"]}, "phase": {}})
    assert due(scenario, check="phase") == [70, 70, 70, -20]  # D's own date outweighs an assumed depot check


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_grace_runs_from_when_the_check_really_fell_due(fleet, engine):
    scenario = fleet(
        f"tail,last depot\nA,{ago(420)}\n",
        depot(every="400 d", grace="30 d"),
        asset={"schedule": SEA_AND_HOME},
        checks={"depot": {"where": ["home"]}},
        horizon="200 d",
    )
    assert (due(scenario), due(scenario, column="start_hours")) == ([-20], [100])
    result = corrofleet.run(scenario, replications=2, engine=engine)
    assert result.summary.loc[("plan", "availability"), "mean"] == pytest.approx(1 - 90 / 200)
    assert "already due for 1 of 1 jet" in notes(scenario)


def test_an_overdue_check_is_done_at_once_even_while_usage_stands_still(fleet):
    schedule = [SEA_AND_HOME[0] | {"usage": {"flight_hours": "0/d"}}, SEA_AND_HOME[1]]
    scenario = fleet(
        "tail,flight hours,last depot flight hours\nA,500,100\n",
        depot(every="100 flight_hours"),
        asset={"schedule": schedule},
        horizon="400 d",
    )
    trace = corrofleet.trace(scenario)
    assert days(trace, "started", "depot check") == [0, 300]


def test_entry_is_inferred_from_usage(fleet):
    schedule = [SEA_AND_HOME[0] | {"usage": {"flight_hours": "3/d"}}, SEA_AND_HOME[1]]
    register = f"tail,flight hours,last depot\nA,80,\nB,430,\nC,,\nD,0,\nE,10,{ago(70)}\n"
    scenario = fleet(register, asset={"schedule": schedule})
    np.testing.assert_allclose(entries(scenario, groups(scenario)[0]) / 24, [-60, -210, np.nan, 0, -70])


def test_first_and_age_limits_go_by_real_usage(fleet):
    register = f"tail,in service,flight hours\nA,{ago(1000)},2000\nB,{ago(1000)},500\n"
    parts = {"skin": {"first_inspection": "2100 flight_hours"}, "pump": {"replace_after": "600 flight_hours"}}
    records = f"asset,component,date,event,level\nA,pump,{ago(200)},replaced,\n"
    scenario = fleet(register, {"components": parts}, records=records)
    assert attention(scenario) == [100, 200, 1600, 100]
    assert next_checks(Plan(scenario, "plan")).empty


def test_a_policy_counts_its_own_interval_from_the_past_policys_last_check(fleet):
    others = {
        "longer": depot(every="450 d"),
        "shorter": depot(every="150 d"),
        "new": {"checks": {"phase": {"every": "70 d", "inspect": ["skin"]}}},
        "campaign": {"checks": {"phase": {"first": "900 d", "inspect": ["skin"]}}},
    }
    scenario = fleet(f"tail,in service\nA,{ago(1000)}\nB,{ago(300)}\n", depot(every="400 d"), others=others)
    assert [due(scenario, name) for name in ("plan", "longer", "shorter")] == [
        [200, 100],
        [250, 150],
        [-50, -150],
    ]
    assert [due(scenario, name, "phase") for name in ("new", "campaign")] == [[70, 70], [0, 600]]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"assets.jet.usage.flight_hours": "4/d"}, 50),
        ({"policies.plan.checks.depot.every": "450 flight_hours"}, 250),
    ],
)
def test_a_what_if_does_not_rewrite_the_past(fleet, changes, expected):
    scenario = fleet(f"tail,in service\nA,{ago(1000)}\n", depot(every="400 flight_hours"), changes=changes)
    assert due(scenario) == [expected]


def test_a_what_if_on_rotation_keeps_each_members_past(fleet):
    schedule = [SEA_AND_HOME[0] | {"usage": {"flight_hours": "0/d"}}, SEA_AND_HOME[1]]
    scenario = fleet(
        f"tail,last depot\nA,{ago(30)}\nB,{ago(30)}\n",
        depot(every="40 flight_hours"),
        asset={"schedule": schedule, "rotate": True},
        changes={"assets.jet.rotate": False},
    )
    assert due(scenario) == [110, 140]  # B has been at sea for 75 days


@pytest.mark.parametrize("asset", [{}, {"schedule": SEA_AND_HOME}])
def test_past_checks_lasted_their_mean_time(fleet, asset):
    every = {"sea": "300 d", "home": "300 d"}
    policy, checks = depot(every=every, restart="end"), {"depot": {"duration": "50 d"}}
    scenario = fleet(f"tail,in service\nA,{ago(1200)}\n", policy, checks=checks, asset=asset)
    assert due(scenario) == [150]  # begun at the ages of 300, 650 and 1000 days


def test_a_check_on_set_dates_is_overdue_if_one_was_missed(fleet):
    register = "tail,in service,last depot\nA,2020-01-01,2026-04-02\nB,2020-01-01,2026-10-01\nC,2020-01-01,\n"
    scenario = fleet(register, depot(every={"months": ["apr", "oct"]}))
    assert (due(scenario), due(scenario, column="last_hours")[2]) == ([-92, 90, 90], -92)


def test_a_one_off_check_in_the_past_is_noted(fleet):
    scenario = fleet(f"tail,in service\nA,{ago(1000)}\nB,{ago(100)}\n", depot(first="300 d"))
    assert due(scenario) == [np.inf, 200]
    assert "one-off depot check is taken to be in the past for 1 of 2 jet" in notes(scenario)


def test_a_sample_begins_with_the_longest_unseen(fleet):
    scenario = fleet(
        f"tail,last depot\nA,{ago(40)}\nB,{ago(240)}\nC,\nD,{ago(140)}\n", depot(every="100 d", sample=1)
    )
    assert due(scenario) == attention(scenario)[::2] == [360, 160, 60, 260]
    assert [days(corrofleet.trace(scenario, asset=name), "started", "depot check")[0] for name in "AC"] == [
        360,
        60,
    ]


def test_parts_replaced_at_past_checks(fleet):
    register = f"tail,in service,last depot\nA,{ago(1000)},{ago(30)}\nB,{ago(1000)},\nC,{ago(100)},\n"
    scenario = fleet(register, depot(every="400 d", replace=["pump"]))
    found = replaced_at_checks(scenario, "jet", "pump")
    assert found.to_dict("index") == {
        "A": {"time": -720, "recorded": True},
        "B": {"time": -4800, "recorded": False},
    }
    assert replaced_at_checks(scenario, "jet", "skin").empty


def test_attention_waits_for_each_jobs_place(fleet):
    scenario = fleet(
        f"tail,last depot\nA,{ago(380)}\n",
        depot(every="400 d", replace=["pump"]),
        asset={"schedule": SEA_AND_HOME},
        changes={"components.pump.preventive": {"where": ["home"]}, "horizon": "50 d"},
    )
    assert attention(scenario) == [20, 100]


@pytest.mark.parametrize(("grace", "expected"), [("never", 100), ("25 d", 55)])
def test_a_smaller_check_stands_aside_while_its_grace_lasts(fleet, grace, expected):
    policy = {"depot": {"every": "10 d"}, "phase": {"every": "30 d", "inspect": ["skin"], "grace": grace}}
    checks = {"depot": {"includes": ["phase"], "where": ["home"]}, "phase": {}}
    scenario = fleet("tail\nA\n", {"checks": policy}, asset={"schedule": SEA_AND_HOME}, checks=checks)
    assert (due(scenario, check="phase"), attention(scenario)[0]) == ([30], expected)


def survey(*rows):
    return "asset,component,date,level,event\n" + "".join(f"A,{row}\n" for row in rows)


@pytest.mark.parametrize(
    "word", ["repaired", "Repair", "blended", "Blend out", "dressed", "修理", "打磨", "修复"]
)
def test_repairs_are_read_and_explain_falling_levels(fleet, word):
    rows = [
        "skin,2022-01-01,0.9,",
        f"skin,2022-01-01,,{word}",
        f"skin,2023-01-01,0.6,{word}",
        "skin,2024-01-01,0.3,",
    ]
    found = fleet("tail\nA\n", records=survey(*rows)).records_table
    assert list(found.event) == ["read", "repaired", "repaired", "read"]
    np.testing.assert_array_equal(found.level, [0.9, np.nan, 0.6, 0.3])


def test_a_column_of_ticks_may_give_repairs(fleet):
    records = "asset,component,date,level,Repaired?\nA,skin,2022-01-01,0.9,yes\nA,skin,2023-01-01,0.5,no\n"
    assert list(fleet("tail\nA\n", records=records).records_table.event) == ["repaired", "read"]


def test_a_lower_reading_on_the_day_of_a_repair_came_after_it(fleet):
    found = fleet(
        "tail\nA\n", records=survey("skin,2022-01-01,0.4,", "skin,2022-01-01,0.9,repaired")
    ).records_table
    assert list(found.sort_values("date").level) == [0.9, 0.4]


def test_a_repair_needs_a_component_that_has_one(fleet):
    with pytest.raises(InputError, match=r"row 3.*pump has no `repair`"):
        fleet("tail\nA\n", records=survey("skin,2022-01-01,0.4,", "pump,2022-01-01,,repaired"))


def test_a_fit_leaves_out_readings_after_a_repair():
    clean = [
        ("A", 1, 0.11, ""),
        ("A", 2, 0.19, ""),
        ("A", 3, 0.32, "blended"),
        ("B", 1, 0.09, ""),
        ("B", 2, 0.21, ""),
    ]
    clean += [("A", 6, None, "replaced"), ("A", 8, 0.22, "")]
    later = [
        ("A", 3, 0.05, ""),
        ("A", 4, 0.15, ""),
        ("A", 5, 0.25, ""),
        ("B", 2, None, "repaired"),
        ("B", 4, 0.2, ""),
    ]
    columns = ["item", "years", "depth", "event"]
    whole, expected = (
        corrofleet.fit(pd.DataFrame(own, columns=columns), "wiener") for own in (clean + later, clean)
    )
    assert whole.parameters.value["drift"] == pytest.approx((0.32 + 0.21 + 0.22) / 7, rel=1e-3)
    pd.testing.assert_frame_equal(whole.parameters, expected.parameters)
    assert any("left out rows 8, 9, 10, 12: after a repair" in note for note in whole.warnings)


@pytest.mark.parametrize(("allowance", "replaced"), [(1.8, 1), (2.0, 0.5), (2.2, 0)])
def test_a_check_expects_a_replacement_where_a_repair_would_pass_the_allowance(tmp_path, allowance, replaced):
    """The level will be 2 ± 0.045 at the check, and a repair removes all of it."""
    (records := tmp_path / "records.csv").write_text("Date,Level\n2027-01-01,1\n")
    (register := tmp_path / "register.csv").write_text("Tail,In service\nA,2022-01-01\n")
    scenario = single(
        {"type": "wiener", "time_unit": "y", "drift": 0.2, "sigma": 0.02, "limit": 3},
        {"replace_at": 0.9, "repair_at": 0.5, "checks": {"depot": {"every": "10 y", "inspect": ["part"]}}},
        part={"repair": {"removes": 1, "allowance": allowance}},
        checks={"depot": {}},
        start="2027-01-01",
        records=str(records),
        register=str(register),
    )
    check = corrofleet.forecast(scenario).checks.iloc[0]
    assert (check.to_replace, check.to_repair) == pytest.approx((replaced, 1 - replaced), abs=0.01)
