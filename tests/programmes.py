"""Small programmes that several test files share."""

from support import (
    exponential,
    single,
)

NEVER_FAILS = exponential(1e-12)
PLACES = {"sea": {"factor": 1}, "home": {"factor": 1}}
TOUR = [{"environment": "sea", "duration": "100 d"}, {"environment": "home", "duration": "50 d"}]
FLIES = {"usage": {"hours_flown": "1/d"}}


def checked(rule, job=None, model=NEVER_FAILS, policy=None, horizon="400 d", **more):
    """One part, under one check named c."""
    plan = {"checks": {"c": {"inspect": ["part"], **rule}}, **(policy or {})}
    return single(model, plan, horizon=horizon, checks={"c": job or {}}, **more)


def by_usage(life):
    return {"type": "power-law", "clock": "hours_flown", "coefficient": 1, "exponent": 1, "limit": life}


def nested(phase, depot, **more):
    policy = {
        "checks": {
            "phase": {"every": "60 d", "inspect": "part", **phase},
            "depot": {"every": "100 d", **depot},
        }
    }
    checks = {
        "phase": {},
        "depot": {"duration": "10 d", "includes": "phase", "where": more.pop("where", ["sea", "home"])},
    }
    return single(
        NEVER_FAILS, policy, horizon="290 d", checks=checks, asset={"schedule": TOUR}, environments=PLACES
    )
