"""Each base's environment factor, fitted to the fleet's own readings."""

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML
from scipy import stats

import corrofleet
from made_surveys import survey


def test_the_factors_of_bases_are_the_maximum_found_by_hand():
    table = survey(np.random.default_rng(6), 9, (1, 2, 4))
    result = corrofleet.fit(table, "wiener", group="Base", reference="B1")
    losses = -table.groupby(["Tail", "Zone"])["Thickness (mm)"].diff().dropna()
    factors = result.details["factors"].set_index("group")
    exposure = 3 * table.Base[losses.index].map(factors.factor)
    drift, sigma = result.parameters.value
    assert stats.norm(drift * exposure, sigma * np.sqrt(exposure)).logpdf(losses).sum() == pytest.approx(
        result.log_likelihood
    )
    assert list(factors.factor[["B0", "B1", "B2"]]) == pytest.approx([0.5, 1, 2], rel=0.15)
    assert list(YAML(typ="safe").load(result.environments_yaml)["environments"]) == ["B1", "B0", "B2"]


@pytest.mark.slow
def test_the_interval_of_a_factor_covers_at_its_stated_rate():
    rng = np.random.default_rng(7)
    rows = pd.DataFrame(
        [
            corrofleet.fit(survey(rng, 4, (1, 2)), "wiener", group="Base").details["factors"].iloc[1]
            for _ in range(200)
        ]
    )
    assert stats.binomtest(int(((rows.low < 2) & (rows.high > 2)).sum()), 200, 0.95).pvalue > 1e-3


def test_a_register_gives_ages_and_bases_to_a_fit():
    ages = np.tile([2.0, 5, 9], 4)
    entered = pd.Timestamp("2010-01-01") + pd.to_timedelta(np.arange(4) * 400, "D")
    pace = np.repeat([1, 4, 1, 4], 3)
    readings = pd.DataFrame(
        {"Asset": np.repeat(list("ABCD"), 3), "Date": entered.repeat(3) + pd.to_timedelta(ages * 365.25, "D")}
    )
    readings["Depth"] = 0.2 * np.sqrt(pace * ages) + np.random.default_rng(8).normal(0, 1e-3, 12)
    register = pd.DataFrame({"Tail": list("ABCD"), "Base": ["dry", "wet"] * 2, "In service": entered})
    result = corrofleet.fit(readings, "power-law", register=register, group="base", time_unit="y")
    assert (
        *result.parameters.value[["coefficient", "exponent"]],
        result.environments["wet"]["factor"],
    ) == pytest.approx((0.2, 0.5, 4), rel=0.02)
