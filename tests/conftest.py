import json

import matplotlib
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

import corrofleet
from corrofleet.cli import main
from support import START, single

matplotlib.use("Agg")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
settings.register_profile("explore", settings.get_profile("seeded"), derandomize=False, print_blob=True)
# Hypothesis also draws the constants of whatever source is imported, and has no setting to stop that. A seeded test
# would then meet other examples after any edit, or when it is run alone.
providers._get_local_constants = providers.Constants


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in an empty folder, check its exit code, and give what it printed."""
    monkeypatch.chdir(tmp_path)

    def invoke(*words, code=0):
        result = CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)
        assert result.exit_code == code, result.output
        if code == 2:
            return result.stderr
        return json.loads(result.stdout) if "--json" in words else result.stdout

    return invoke


@pytest.fixture
def fleet(tmp_path):
    """A scenario with records (asset, day, level, event) and ages in days."""

    def build(model, rows=(), ages=None, policy=None, **options):
        def date(day):
            return START + pd.Timedelta(days=day)

        if rows:
            table = pd.DataFrame(
                [(*row, "")[:4] for row in rows], columns=["asset", "date", "level", "event"]
            )
            table.assign(date=table.date.map(date)).to_csv(tmp_path / "records.csv", index=False)
            options["records"] = tmp_path / "records.csv"
        if ages:
            pd.DataFrame({"tail": list(ages), "in service": [date(-age) for age in ages.values()]}).to_csv(
                tmp_path / "register.csv", index=False
            )
            options["register"] = tmp_path / "register.csv"
        return single(model, policy, start="2027-01-01", **options)

    return build


@pytest.fixture(params=["compiled", "simpy"])
def trace(request):
    return lambda scenario, **options: corrofleet.trace(scenario, engine=request.param, **options)
