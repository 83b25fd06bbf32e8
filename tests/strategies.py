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
USAGES = one_of(["6 cycles", "20 cycles", "13.7 cycles"])
ONCE = PERIODS | USAGES | st.lists(PERIODS | USAGES, min_size=2, max_size=2)
LIFETIMES = ONCE | block({"sea": ONCE | st.just("never"), "default": ONCE})
DATES = block({"months": one_of([["jan", "feb"], ["mar"], ["feb", "apr", "may"]])}, day=one_of([1, 11, 31]))
PLACES = one_of([["land"], ["land", "store"]])  # every asset visits the land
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
        lighter = {"where": PLACES, "stops": st.booleans()}
        return block({"cost": cost, "duration": TIMES, **(extra or {})}, **crew, **lighter, **optional)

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
        extras["repair"] = job(8, {"removes": one_of([0.5, 1])}, allowance=one_of([0.3, 0.7]))
    part |= draw(
        block({"inspection": job(3, **flaws), "preventive": job(20), "corrective": job(70)}, **extras)
    )
    if {"repair", "coating"} <= part.keys():
        part["repair"] = part["repair"] | {"recoats": draw(st.booleans())}
    return part


@st.composite
def assets(draw, names):
    carried = draw(st.dictionaries(one_of(names), st.integers(1, 3), min_size=1))
    usage = block({"cycles": one_of(["0/d", "2/d"])})
    phase = block({"environment": one_of(["land", "sea", "store"]), "duration": PERIODS}, usage=usage)
    ashore = block({"environment": "land", "duration": PERIODS})
    schedule = st.tuples(st.lists(phase, min_size=1, max_size=2), ashore).map(lambda own: [*own[0], own[1]])
    place = draw(block({"schedule": schedule}, rotate=one_of([True, 2])) | block({"environment": "land"}))
    rest = {"count": draw(st.integers(1, 4)), "downtime_cost": "9/d", "usage": {"cycles": "1/d"}}
    rest |= draw(
        block(
            needed=block(**{name: st.integers(0, count) for name, count in carried.items()}),
            required=st.integers(1, rest["count"]),
            setup_cost=st.just(11),
            usage_when_down=st.booleans(),
            washing=block({"cost": 5, "duration": one_of(["0 h", "2 d"])}, stops=st.booleans()),
        )
    )
    return {"components": carried, **place, **rest}


@st.composite
def rules(draw, part, checked):
    optional = {"replace_after": one_of(["20 d", "33 d"]) | LIFETIMES, "opportunistic_after": PERIODS}
    if "washing" in part:
        optional["wash_every"] = PERIODS | block({"land": PERIODS}, default=PERIODS)
    visits = draw(st.integers(0, 7)) < (4 if checked else 7)
    if has_level(part) and (visits or checked):
        optional |= {"replace_at": one_of([0.5, 0.75]), "opportunistic_at": st.just(0.25)}
        optional |= {"repair_at": st.just(0.3)} if "repair" in part else {}
    if not visits:
        return draw(block({"inspect_every": "never"}, **optional))
    intervals = PERIODS | LIFETIMES
    if part["failure"] == "hidden":
        intervals |= one_of(["cost-optimal", "cost-optimal-first-order", {"availability": 0.9}])
    intervals |= st.just({"risk": 0.1})
    if has_level(part):
        tables = st.fixed_dictionaries({0: PERIODS, 0.25: PERIODS}, optional={0.5: PERIODS})
        intervals = one_of([intervals, intervals, block({"by_reading": tables})]).flatmap(lambda own: own)
    timed = block({"inspect_every": intervals}, stagger=st.booleans(), first_inspection=ONCE)
    rule = draw(timed | block({"inspect_every": DATES})) | draw(block(**optional))
    return rule | draw(derived(part, rule))


def derived(part, rule):
    """Plans for acting on readings. They are slow to work out for a noisy part whose age matters."""
    model = part["model"]
    if not has_level(part) or rule["inspect_every"] == {"risk": 0.1}:
        return st.just({})
    if model["type"] in ("wiener", "gamma") and model.get("exponent", 1) != 1:
        return st.just(
            {"inspect_every": "cost-optimal-first-order"} if rule["inspect_every"] == "cost-optimal" else {}
        )
    joint = {"inspect_every": "cost-optimal", "replace_at": "cost-optimal"}
    return one_of([*[{}] * 6, {"inspect_every": "adaptive"}, {"replace_at": "cost-optimal"}, joint])


@st.composite
def checks(draw, crews):
    """Each may include those before it."""
    found = {}
    for name in ("small", "middle", "large")[: draw(st.integers(0, 3))]:
        optional = {"crew": one_of(crews)} if crews else {}
        optional |= {"includes": st.lists(one_of(list(found)), max_size=2)} if found else {}
        found[name] = draw(
            block({"cost": 13, "duration": TIMES}, where=PLACES, stops=st.booleans(), **optional)
        )
    return found


@st.composite
def check_rules(draw, carried):
    names = st.lists(one_of(carried), min_size=1, max_size=2)
    timed = block({"every": PERIODS | LIFETIMES}, first=ONCE, stagger=st.booleans()) | block({"every": DATES})
    sampled = block({"every": PERIODS, "sample": st.integers(1, 3)}, escalate_at=st.just(1), first=PERIODS)
    rest = block(
        {"inspect": names}, replace=names, grace=one_of(["0 d", "3 d"]) | ONCE, restart=one_of(["due", "end"])
    )
    return draw(timed | sampled) | draw(rest)


@st.composite
def policies(draw, parts, fleet, check_names):
    carried = sorted({name for asset in fleet.values() for name in asset["components"]})
    planned = {name: draw(check_rules(carried)) for name in check_names}
    checked = {part for check in planned.values() for part in check["inspect"]}
    own = {name: draw(rules(parts[name], name in checked)) for name in carried}
    special = draw(block(type0=block({"replace_after": LIFETIMES})))
    return {"components": own, "checks": planned, "assets": special}


@st.composite
def scenarios(draw):
    crew = block({"count": st.integers(1, 3), "cost": "2/d"}, shift=SHIFTS)
    crews = draw(st.dictionaries(one_of(["line", "shop"]), crew))
    parts = {f"part{n}": draw(components(list(crews))) for n in range(draw(st.integers(1, 3)))}
    fleet = {f"type{n}": draw(assets(list(parts))) for n in range(draw(st.integers(1, 2)))}
    kinds_of_check = draw(checks(list(crews)))
    data = {
        "horizon": draw(one_of(["200 d", "1 y"])),
        "discount_rate": draw(one_of([0, 0.2])),
        "environments": {"land": {"factor": 1}, "sea": {"factor": 2}, "store": {"factor": 0}},
        "crews": crews,
        "checks": kinds_of_check,
        "components": parts,
        "assets": fleet,
        "policies": {name: draw(policies(parts, fleet, list(kinds_of_check))) for name in "ab"},
    }
    return corrofleet.load(data)
