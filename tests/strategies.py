"""Generated scenarios. Round numbers are likely, so that events often fall at the same instant."""

from hypothesis import strategies as st

import corrofleet

one_of = st.sampled_from


def block(required=None, /, **optional):
    return st.fixed_dictionaries(
        {key: _strategy(v) for key, v in (required or {}).items()}, optional=optional
    )


def _strategy(value):
    return value if isinstance(value, st.SearchStrategy) else st.just(value)


PERIODS = one_of(["5 d", "10 d", "20 d", "1 mo", "7.3 d"])
CV = one_of([0, 0.3])
EXPONENT = one_of([1, 0.7, 1.4])
TIMES = one_of(
    [
        "0 h",
        "5 d",
        "10 d",
        "6 h",
        {"distribution": "exponential", "mean": "4 d"},
        {"distribution": "lognormal", "mean": "3 d", "sd": "2 d"},
        {"distribution": "triangular", "min": "0 d", "mode": "1 d", "max": "6 d"},
    ]
)
SHIFTS = one_of([{"days": "mon-fri", "hours": "08:00-17:00"}, {"days": "sat-mon"}, {"hours": "22:00-06:20"}])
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
LEVEL_MODELS |= block(
    {"type": "gamma", "time_unit": "d", "shape": 0.2, "scale": 0.15, "limit": 1}, exponent=EXPONENT
)
LIFETIME_MODELS = st.one_of(
    block({"type": "exponential", "time_unit": "d", "rate": one_of([0.005, 0.05])}),
    block({"type": "weibull", "time_unit": "d", "scale": 40, "shape": one_of([0.8, 3])}),
    block({"type": "lognormal", "time_unit": "d", "log_mean": 3.5, "log_sd": CV}),
)


def has_level(part):
    return part["model"]["type"] not in ("exponential", "weibull", "lognormal")


@st.composite
def components(draw, crews):
    def job(cost, extra=None, **optional):
        crew = {"crew": one_of(crews)} if crews else {}
        return block({"cost": cost, "duration": TIMES, **(extra or {})}, **crew, **optional)

    part = {"model": draw(LEVEL_MODELS | LIFETIME_MODELS), "failure": draw(one_of(["hidden", "evident"]))}
    flaws = {"false_call": st.just(0.1), "detection": st.just(0.7)}
    extras = {
        "spares": block({"stock": st.integers(0, 3), "lead_time": TIMES, "holding_cost": "1/d"}),
        "washing": block(
            {"cost": 2, "duration": one_of(["0 h", "1 d"]), "factor": one_of([0, 0.5]), "lasts": PERIODS}
        ),
    }
    if "clock" not in part["model"]:
        extras["coating"] = block({"life": TIMES})
    if has_level(part):
        flaws |= {"error": st.just(0.1), "detection": one_of([0.7, {"a50": 0.3, "a90": 0.8}])}
        extras["repair"] = job(8, {"removes": one_of([0.5, 1])})
    return part | draw(
        block({"inspection": job(3, **flaws), "preventive": job(20), "corrective": job(70)}, **extras)
    )


@st.composite
def assets(draw, names):
    carried = draw(st.dictionaries(one_of(names), st.integers(1, 3), min_size=1))
    phase = block({"environment": one_of(["land", "sea", "store"]), "duration": PERIODS})
    place = draw(
        block({"environment": one_of(["land", "sea"])})
        | block({"schedule": st.lists(phase, min_size=2, max_size=3)})
    )
    rest = {"count": draw(st.integers(1, 4)), "downtime_cost": "9/d", "usage": {"cycles": "1/d"}}
    needed = block(**{name: st.integers(1, count) for name, count in carried.items()})
    rest |= draw(block(needed=needed, required=st.integers(1, rest["count"]), setup_cost=st.just(11)))
    return {"components": carried, **place, **rest}


@st.composite
def rules(draw, part):
    intervals, optional = PERIODS, {"replace_after": one_of(["20 d", "33 d"]), "opportunistic_after": PERIODS}
    if "washing" in part:
        optional["wash_every"] = PERIODS
    if draw(st.integers(0, 7)) == 7:
        return draw(block({"inspect_every": "never"}, **optional))
    if part["failure"] == "hidden":
        intervals |= one_of(["cost-optimal", "cost-optimal-first-order", {"availability": 0.9}])
    if "coating" not in part or part["model"]["type"] not in ("power-law", "fatigue"):
        intervals |= st.just({"risk": 0.1})
    if has_level(part):
        optional |= {"replace_at": one_of([0.5, 0.75]), "opportunistic_at": st.just(0.25)}
    if "repair" in part:
        optional["repair_at"] = st.just(0.3)
    return draw(block({"inspect_every": intervals}, stagger=st.booleans(), **optional))


@st.composite
def scenarios(draw):
    crew = block({"count": st.integers(1, 3), "cost": "2/d"}, shift=SHIFTS)
    crews = draw(st.dictionaries(one_of(["line", "shop"]), crew))
    parts = {f"part{n}": draw(components(list(crews))) for n in range(draw(st.integers(1, 3)))}
    data = {
        "horizon": draw(one_of(["200 d", "1 y"])),
        "discount_rate": draw(one_of([0, 0.2])),
        "environments": {"land": {"factor": 1}, "sea": {"factor": 2}, "store": {"factor": 0}},
        "crews": crews,
        "components": parts,
        "assets": {f"type{n}": draw(assets(list(parts))) for n in range(draw(st.integers(1, 2)))},
        "policies": {
            policy: {"components": {name: draw(rules(part)) for name, part in parts.items()}}
            for policy in "ab"
        },
    }
    return corrofleet.load(data)
