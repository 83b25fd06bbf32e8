"""Sweeps and sensitivities, against the closed form for an exponential life."""

import math

import pytest
from scipy import optimize

import corrofleet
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
