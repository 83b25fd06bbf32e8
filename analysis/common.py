"""What the papers' scripts share."""

import pandas as pd

import corrofleet


def fleet(component, horizon, policies=None, environment=None, **asset):
    return corrofleet.load(
        {
            "horizon": horizon,
            "environments": {"site": environment or {}},
            "components": {"part": component},
            "assets": {"unit": {"components": {"part": 1}, "environment": "site", **asset}},
            "policies": policies or {"plan": {}},
        }
    )


def lives(component, horizon, environment=None, runs=1, **asset):
    """The first failure, in days, of each of 20,000 parts a run."""
    scenario = fleet(component, horizon, None, environment, count=20_000, **asset)
    trace = pd.concat([corrofleet.trace(scenario, seed=run + 1, engine="compiled") for run in range(runs)])
    return trace.day[trace.event == "failed"]


def readings(component, every, horizon, count, environment=None, seed=1):
    """What inspections of simulated parts would record, as a table to fit."""
    scenario = fleet(component, horizon, {"plan": {"inspect_every": every}}, environment, count=count)
    trace = corrofleet.trace(scenario, seed=seed, engine="compiled")
    return trace[trace.event == "read"].rename(columns={"day": "days", "asset": "item"})[
        ["item", "days", "level"]
    ]


def with_bounds(fit, name, form):
    return "{:{form}} ({:{form}} to {:{form}})".format(*fit.parameters.loc[name], form=form)


def with_margin(estimate, scale=1.0, digits=1):
    return (
        f"{estimate['mean'] * scale:.{digits}f} ± {(estimate['high'] - estimate['mean']) * scale:.{digits}f}"
    )


def mean_of(values, digits=1):
    return f"{values.mean():.{digits}f} ± {1.96 * values.sem():.{digits}f}"


def show(rows):
    print(f"{'':58}{'Published':>12}{'Exact':>14}  Simulated")
    for quantity, published, exact, simulated in rows:
        print(f"{quantity:58}{published:>12}{exact:>14}  {simulated}")
