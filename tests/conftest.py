import json

import matplotlib
import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from corrofleet.cli import main

matplotlib.use("Agg")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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
