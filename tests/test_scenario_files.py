"""Reading scenarios: files as people save them, and clear errors for the rest."""

import pytest

import corrofleet
from support import CASES, case

TEXT = (CASES / "wiener.yaml").read_text()
BOMB = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)
)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("drift:", "drfit:", ["line 8", "components.part.model.drfit", "did you mean drift?"]),
        ("wiener, time", "weiner, time", ["line 8", "'weiner'", "did you mean wiener?"]),
        ("90 d", "90", ["line 15", "inspect_every", "90 has no unit"]),
        ("90 d", "0 d", ["line 15", "more than zero", "'0 d'"]),
        ("90 d", "-9 d", ["line 15", "more than zero"]),
        ("90 d", "3 m", ["line 15", "'m' is not a unit"]),
        ("90 d", "cost-optimum", ["line 15", "did you mean cost-optimal?"]),
        ("90 d", "{availability: 99}", ["line 15", "less than 1", "99"]),
        ("0.002", ".nan", ["line 8", "drift", "finite", "nan"]),
        ("0.002", "true", ["line 8", "drift", "expected a number"]),
        ("0.7", "70", ["line 15", "replace_at", "70"]),
        ("count: 20", "count: 2.5", ["line 11", "count", "2.5"]),
        ("count: 20", "count:", ["line 11", "has no value"]),
        ("count: 20", "count: 20\n    count: 3", ["line 12", "duplicate key assets.unit.count", "line 11"]),
        ("count: 20", "count: 2000000000", ["line 11", "limit"]),
        ("environment: site", "environment: sight", ["line 13", "did you mean site?"]),
        ("{part: 1}", "{prat: 1}", ["line 12", "did you mean part?"]),
        ("format: 1", "format: 2\nnovelty: 1", ["line 1", "newer", "upgrade"]),
        ("time_unit: d, ", "", ["line 8", "time_unit", "missing"]),
        ("time_unit: d", "clock: launches", ["line 8", "no usage 'launches'"]),
        ("factor: 1", "factor: {steel: 2}", ["line 5", "no factor for component part"]),
        ("90 d", "never", ["line 15", "replace_at", "cannot apply", "never inspected"]),
        ("0.7}", "0.7, assume_factor: 1}", ["line 15", "assume_factor", "cannot apply"]),
        (
            "wiener, time_unit: d, drift: 0.002, sigma: 0.012, limit: 1.5",
            "exponential, time_unit: d, rate: 1",
            ["line 15", "no damage level"],
        ),
        ("90 d", "0.02 min", ["line 15", "events", "limit"]),
        ("  site:", "\tsite:", ["line 5", "tab"]),
        ("{factor: 1}", "{factor: 1", ["line 5", "not valid YAML"]),
        ("format: 1", "format: !!python/name:os.system", ["line 1", "tag"]),
        pytest.param("format: 1", BOMB, ["aliases", "limit"], id="aliases"),
        ("format: 1", "loop: &a [*a]", ["limit"]),
        pytest.param("format: 1", "x: " + "[" * 2000, ["limit"], id="deep"),
        pytest.param("format: 1", "#" * 2_000_001, ["limit of 2 MB"], id="large"),
        pytest.param(TEXT, "", ["holds no scenario"], id="empty"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(cli, tmp_path, old, new, words):
    (tmp_path / "fleet.yaml").write_text(TEXT.replace(old, new))
    message = cli("check", "fleet.yaml", code=2)
    assert all(word in message for word in ["fleet.yaml", *words]), message


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("舰载机", e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "gb18030")]
    + [("Flotte côtière", "cp1252")],
)
def test_encodings_and_windows_line_ends(tmp_path, name, encoding):
    path = tmp_path / "fleet.yaml"
    path.write_bytes(
        TEXT.replace("Replacement on condition, wiener", name).replace("\n", " \r\n").encode(encoding)
    )
    assert corrofleet.load(path).to_dict() == case("wiener", {"name": name}).to_dict()


@pytest.mark.parametrize("name", corrofleet.examples())
def test_a_resolved_scenario_reads_back_the_same(name):
    scenario = corrofleet.load(name)
    assert corrofleet.load(scenario.to_dict()).to_dict() == scenario.to_dict()
    assert corrofleet.load(scenario.to_dict()).components == scenario.components
    assert "made up" in corrofleet.examples()[name].read_text()


def test_set_reaches_lists_and_new_keys_and_leaves_aliases_alone():
    changes = {"assets.vehicle-27.usage.launches": "9/y", "components.rudder.acceleration.0.coefficient": 1}
    data = corrofleet.load("rudders", changes | {"policies.v1.inspect_every": "2 y"}).to_dict()
    assert [asset["usage"]["launches"] for asset in data["assets"].values()] == ["9/y", "6/y", "6/y"]
    assert data["components"]["rudder"]["acceleration"][0]["coefficient"] == 1
    assert data["policies"]["v1"]["inspect_every"] == "2 y"


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("horizn=5y", "did you mean horizon?"),
        ("horizon=5", "--set horizon: 5 has no unit"),
        ("horizon", "KEY=VALUE"),
        ("horizon.x=1", "has no keys"),
        ("environments.dek.factor=3", "did you mean deck?"),
        ("assets.fighter.schedule.7.duration=1d", "from 0 to 1"),
    ],
)
def test_bad_settings(cli, setting, words):
    assert words in cli("check", "carrier-wing", "--set", setting, code=2)
