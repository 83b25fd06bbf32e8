"""Generated scenarios. Round numbers are likely, so that events often fall at the same instant."""

from hypothesis import strategies as st

import corrofleet

one_of = st.sampled_from


def block(required=None, **optional):
    return st.fixed_dictionaries(
        {key: _strategy(v) for key, v in (required or {}).items()}, optional=optional
    )


def _strategy(value):
    return value if isinstance(value, st.SearchStrategy) else st.just(value)


PERIODS = one_of(["5 d", "10 d", "20 d", "1 mo", "7.3 d"])
CV = one_of([0, 0.3])
EXPONENT = one_of([1, 0.7, 1.4])
TIMES = one_of(["0 h", "5 d", "10 d", "6 h", {"distribution": "exponential", "mean": "4 d"}])
LEVEL_MODELS = st.one_of(
    block(
        {"type": "wiener", "time_unit": "d", "drift": 0.03, "sigma": 0.08, "limit": 1},
        exponent=EXPONENT,
        drift_cv=CV,
    ),
    block(
        {"type": "power-law", "time_unit": "d", "coefficient": 0.025, "limit": 1, "exponent": EXPONENT},
        coefficient_cv=CV,
    ),
    block(
        {"type": "power-law", "clock": "cycles", "coefficient": 0.02, "limit": 1, "exponent": 1},
        coefficient_cv=CV,
    ),
    block(
        {"type": "fatigue", "time_unit": "d", "usage": "cycles", "log_mean": 4, "log_sd": CV, "beta": -0.01}
    ),
)
LIFETIME_MODELS = block({"type": "exponential", "time_unit": "d", "rate": one_of([0.005, 0.05])})


def jobs(cost):
    return block({"cost": cost, "duration": TIMES})


@st.composite
def components(draw):
    part = {"model": draw(LEVEL_MODELS | LIFETIME_MODELS), "failure": draw(one_of(["hidden", "evident"]))}
    return part | draw(block({"inspection": jobs(3), "preventive": jobs(20), "corrective": jobs(70)}))


@st.composite
def assets(draw, names):
    carried = draw(st.dictionaries(one_of(names), st.integers(1, 3), min_size=1))
    phase = block({"environment": one_of(["land", "sea", "store"]), "duration": PERIODS})
    place = draw(
        block({"environment": one_of(["land", "sea"])})
        | block({"schedule": st.lists(phase, min_size=2, max_size=3)})
    )
    rest = {"count": draw(st.integers(1, 4)), "downtime_cost": "9/d", "usage": {"cycles": "1/d"}}
    return {"components": carried, **place, **rest}


@st.composite
def rules(draw, part):
    formulas = one_of(["cost-optimal", "cost-optimal-first-order", {"availability": 0.9}])
    rule = {"inspect_every": draw(PERIODS | formulas if part["failure"] == "hidden" else PERIODS)}
    if draw(st.integers(0, 7)) == 7:
        return {"inspect_every": "never"}
    if part["model"]["type"] != "exponential":
        rule |= draw(block(replace_at=one_of([0.5, 0.75])))
    return rule


@st.composite
def scenarios(draw):
    parts = {f"part{n}": draw(components()) for n in range(draw(st.integers(1, 3)))}
    data = {
        "horizon": draw(one_of(["200 d", "1 y"])),
        "discount_rate": draw(one_of([0, 0.2])),
        "environments": {"land": {"factor": 1}, "sea": {"factor": 2}, "store": {"factor": 0}},
        "components": parts,
        "assets": {f"type{n}": draw(assets(list(parts))) for n in range(draw(st.integers(1, 2)))},
        "policies": {
            policy: {"components": {name: draw(rules(part)) for name, part in parts.items()}}
            for policy in "ab"
        },
    }
    return corrofleet.load(data)
