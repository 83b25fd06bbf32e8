"""Sweeps and sensitivities, against the closed form for an exponential life."""

import math

import pytest
from scipy import optimize

import corrofleet
from corrofleet.scenario.quantities import parse_values
from support import CASES, case, exponential, lasting, single

POLICIES = {f"{hours} h": {"inspect_every": f"{hours} h"} for hours in (30, 15, 8)}


def cost(hours, factor):
    rate = 0.0004 * factor
    return 20000 + (1000 - (20000 / rate - 20000) * -math.expm1(-rate * hours)) / hours


def test_a_sweep_finds_each_change_of_best_policy():
    answer = corrofleet.sweep(
        case("hidden-exponential", {"policies": POLICIES}),
        {"environments.site.factor": [0.2, 4]},
        replications=200,
    )
    expected = [
        optimize.brentq(lambda k, a=a, b=b: cost(a, k) - cost(b, k), 0.1, 9) for a, b in ((30, 15), (15, 8))
    ]
    assert list(answer.switches.to_policy) == ["15 h", "8 h"]
    assert list(answer.switches.about.astype(float)) == pytest.approx(expected, rel=0.05)


def test_each_point_is_the_run_with_that_setting(cli):
    words = [CASES / "two-environments.yaml", "-n", 30, "--json"]
    points = cli(
        "sweep",
        *words,
        "--vary",
        "environments.sea.factor=1,5",
        "--vary",
        "policies.plan.inspect_every=30d:90d:3",
        "--out",
        "out",
    )["points"]
    assert points[-1]["values"] == {"environments.sea.factor": 5, "policies.plan.inspect_every": "90 d"}
    assert len(points) == 6
    assert points[-1]["policies"] == cli("run", *words)["policies"]


def test_keeping_the_inland_interval_costs_more_the_harsher_the_place(cli):
    points = cli(
        "sweep",
        "inland-to-reef",
        "-n",
        100,
        "--variant",
        "coast",
        "--variant",
        "reef",
        "--out",
        "out",
        "--json",
    )["points"]
    inland, coast, reef = (point["differences"]["adapted"]["cost_per_year"] for point in points)
    assert reef["high"] < coast["low"] < coast["high"] < 0 == inland["mean"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vary", "environments.deck.factor=1,-2"], "--vary environments.deck.factor"),
        (["--vary", "horizon=1y:9:3"], "not a range"),
        (["--vary", "environments.dek.factor=1,2"], "did you mean deck?"),
        ([], "no variants"),
    ],
)
def test_bad_sweeps(cli, words, message):
    assert message in cli("sweep", "carrier-wing", *words, code=2)


def test_a_bad_variant_is_found_by_check(cli):
    assert "variant reef" in cli(
        "check", "inland-to-reef", "--set", "variants.reef={assets.launcher.environment: ref}", code=2
    )


def test_the_tornado_matches_the_formula(cli):
    data = cli("sensitivity", CASES / "hidden-exponential.yaml", "--out", "out", "--json")
    effects = {row["input"]: row for row in data["effects"] if row["metric"] == "cost_per_year"}
    assert effects["components.part.inspection.cost"]["at_high"] == pytest.approx(200 * 20 * 8766 / 16)
    harsher = effects["environments.site.factor"]
    assert harsher["at_high"] == pytest.approx(
        (cost(16, 1.2) - cost(16, 1)) * 20 * 8766, abs=2 * harsher["margin"]
    )


@pytest.mark.slow
def test_sobol_indices_of_a_sum():
    """Cost is 10 × one price + 1 × another, each uniform over the same range, so the shares are 100 to 1."""
    scenario = single(
        exponential(1e-12),
        {"inspect_every": "1 y", "replace_after": "10 y"},
        part={"inspection": {"cost": 1}},
    )
    ranges = {f"components.part.{job}.cost": [0, 100] for job in ("inspection", "preventive")}
    sobol = corrofleet.sensitivity(scenario, ranges=ranges, sobol=64, replications=2).sobol
    assert list(sobol.total) == pytest.approx([100 / 101, 1 / 101], rel=0.1)


def yearly_work():
    """One policy pays 10 for a visit each year, and the other 37 for a new part."""
    policies = {"inspect": {"inspect_every": "1 y"}, "replace": {"replace_after": "1 y"}}
    part = {"inspection": {"cost": 10}, "preventive": {"cost": 37}}
    return single(lasting(1e5), part=part, policies=policies)


def test_a_sweep_of_a_price_gives_the_change_in_cost_and_the_exact_break_even():
    answer = corrofleet.sweep(yearly_work(), {"components.part.inspection.cost": [10, 100]}, replications=2)
    changes = answer.changes.set_index(["metric", "point", "policy"])["mean"].loc["cost_per_year"].loc[1]
    assert dict(changes) == pytest.approx({"inspect": 90, "replace": 0})
    assert list(answer.switches.about.astype(float)) == [37]


def test_the_tornado_moves_each_input_both_ways_and_puts_the_largest_first():
    scenario = yearly_work().with_changes({"policies.inspect.replace_after": "1 y"})
    answer = corrofleet.sensitivity(scenario, change=0.1, replications=2)
    top = answer.effects[answer.effects.metric == "cost_per_year"][:2]
    assert list(top.input) == ["components.part.preventive.cost", "components.part.inspection.cost"]
    assert [*top.at_low, *top.at_high] == pytest.approx([-3.7, -1, 3.7, 1])
    assert "cost is moved most by components.part.preventive.cost" in answer.verdict


def test_a_range_of_usage_is_swept_and_its_switch_is_found(cli):
    """1,000 hours a year in visits of 10 each cost as much as 37 a year at an interval of 270 hours."""
    scenario = yearly_work().with_changes(
        {"assets.unit.usage": {"flight hours": "1000/y"}, "horizon": "100 y"}
    )
    key = "policies.inspect.inspect_every"
    values = parse_values("200 flight hours:400 flight hours:3", "--vary", key)
    assert values == ["200 flight hours", "300 flight hours", "400 flight hours"]
    answer = corrofleet.sweep(scenario, {key: values}, replications=2)
    assert list(answer.switches.about) == ["270 flight hours"]
    corrofleet.save(answer, "out")
    assert "not a range" in cli("sweep", "rudders", "--vary", "horizon=1 sorties:2 y:3", code=2)


def test_lists_and_blocks_are_labelled_as_they_are_written():
    vary = {"policies.inspect.inspect_every": [["1 y", "2 y"], {"site": "1 mo"}], "discount_rate": [0]}
    answer = corrofleet.sweep(yearly_work(), vary, replications=2)
    assert list(answer.points.label) == ["[1 y, 2 y], 0", "{site: 1 mo}, 0"]
    assert list(answer.switches.to_value) == ["{site: 1 mo}"]


def failing(rates):
    """Failures that are put right at once come at the model's rate, so the limit is passed at a rate of 1."""
    part = {"failure": "evident", "corrective": {"cost": 1}}
    scenario = single(exponential(1, "y"), part=part, requirements={"failures_per_year": 1})
    return corrofleet.sweep(scenario, {"components.part.model.rate": rates}, replications=30)


@pytest.mark.parametrize("rates", [[0.5, 2], [0.5, 0.95, 1, 2]])
def test_a_bracket_spans_the_values_at_which_a_requirement_is_in_doubt(rates):
    answer = failing(rates)
    switch = answer.switches.iloc[0]
    assert 0.7 < float(switch.from_value) < 1 < float(switch.to_value) < 1.4
    assert switch.clear and switch.in_doubt == "plan" and "cannot tell just where plan" in answer.verdict


def test_a_switch_that_the_runs_never_settle_is_not_stated_as_a_fact():
    answer = failing([0.5, 1])
    assert not answer.switches.clear.any() and "may change" in answer.verdict


def test_whole_numbers_are_not_interpolated():
    policies = {"stocked": {"stock": {"part": 0}}, "inspect": {"inspect_every": "1 y", "stock": {"part": 0}}}
    part = {"inspection": {"cost": 15}, "spares": {"stock": 0, "lead_time": "1 d", "holding_cost": "10/y"}}
    scenario = single(lasting(1e5), part=part, policies=policies)
    answer = corrofleet.sweep(scenario, {"policies.stocked.stock.part": [0, 16]}, replications=2)
    (switch,) = answer.to_dict()["switches"]
    assert (switch["from_value"], switch["to_value"], switch["about"]) == ("1", "2", None)


def test_a_policy_that_a_case_does_not_touch_changes_by_exactly_nothing():
    scenario = yearly_work().with_changes(
        {
            "checks": {"depot": {"cost": 100}},
            "components.part.corrective": {"cost": 1},
            "policies.replace.checks": {"depot": {"every": "1 y", "inspect": ["part"]}},
            "variants": {
                "policy": {"policies.replace.replace_after": "2 y"},
                "check": {"checks.depot.cost": 150},
                "unseen": {"components.part.corrective.cost": 1000},
            },
        }
    )
    answer = corrofleet.sweep(scenario, replications=5)
    own = answer.changes[answer.changes.policy == "inspect"].set_index("point")[["mean", "low", "high"]]
    assert not own.loc[[1, 2]].to_numpy().any()
    assert own.high[3].max() > 0, "equal histories do not show that the cost of a failure is of no account"
    assert "check changes nothing for inspect. Under replace, it costs 50" in answer.verdict
