"""Counts, costs and down time, and the metrics made of them."""

import math

from naive.times import YEAR, per_hour, shift_hours

CAUSES = ["down_in_work", "down_awaiting_spare", "down_awaiting_crew", "down_undetected"]
FLEET = ("fleet", "")


def scopes(group):
    return [FLEET, ("asset", group.asset.name), ("component", group.name)]


def count(fleet, group, what, amount=1):
    for scope in scopes(group):
        fleet.totals[*scope, f"{what}_per_year"] += amount


def pay(fleet, payers, what, amount, span=0):
    """Pay now, or evenly over the coming span."""
    # A cost at t years is worth (1 + rate)^-t.
    force = math.log1p(fleet.scenario.get("discount_rate", 0)) / YEAR
    worth = math.exp(-force * fleet.now) * (
        -math.expm1(-force * span) / (force * span) if force * span else 1
    )
    for scope in payers:
        fleet.totals[*scope, f"{what}_cost_per_year"] += amount
        fleet.totals[*scope, "cost_per_year"] += amount
        fleet.totals[*scope, "present_value"] += amount * worth


def cause(fleet, group):
    """Why this component holds its asset down, if it does (rule 7)."""
    if any(job.group is group and job.state == "work" for job in fleet.jobs):
        return "down_in_work"
    failed = [part for part in group.parts if part.failed]
    if len(group.parts) - len(failed) >= group.needed:
        return None
    # A failure that nobody knows of is undetected, even if its part awaits preventive work.
    waits = [f"down_awaiting_{part.job.state}" for part in failed if part.job and part.found]
    return min(waits, key=CAUSES.index, default="down_undetected")


def known_down(fleet, group):
    """What a logbook shows: it takes a part that has failed unseen to be working."""
    working = sum(not part.found for part in group.parts)
    return working < group.needed or cause(fleet, group) == "down_in_work"


def book_asset(fleet, asset, span):
    """Book the coming span, and say whether the asset is up in it."""
    causes = {group: why for group in asset.groups if (why := cause(fleet, group))}
    if not causes:
        return True
    for scope in scopes(asset.groups[0])[:2]:
        fleet.totals[*scope, min(causes.values(), key=CAUSES.index)] += span
    for scope in {scope for group in causes if known_down(fleet, group) for scope in scopes(group)}:
        fleet.totals[*scope, "known_down"] += span
    cost = per_hour(asset.spec.get("downtime_cost")) * span
    for group, why in causes.items():
        fleet.totals["component", group.name, why] += span
        pay(fleet, scopes(group), "downtime", cost / len(causes), span)
    return False


def book(fleet, span):
    """Book the coming span, in which nothing changes."""
    up = [asset.name for asset in fleet.assets if book_asset(fleet, asset, span)]
    for name, spec in fleet.scenario["assets"].items():
        if "required" in spec:
            fleet.totals["asset", name, "readiness"] += (
                span / fleet.horizon * (up.count(name) >= spec["required"])
            )
    for name, stock in fleet.stock.items():
        rate = per_hour(fleet.scenario["components"][name]["spares"].get("holding_cost"))
        pay(fleet, [FLEET, ("component", name)], "holding", stock * rate * span, span)
    for crew in fleet.crews.values():
        pay(fleet, [FLEET], "crew", crew["count"] * per_hour(crew.get("cost")) * span, span)
    for job in fleet.jobs:
        if job.state != "work":
            queue = ("spares", job.group.name) if job.state == "spare" else ("crew", job.spec.get("crew"))
            fleet.totals[*queue, "waiting_hours_per_year"] += span


def metrics(fleet):
    """By scope, name and metric. One that is absent is zero."""
    found = fleet.totals.copy()
    for job in fleet.jobs:  # Other requests for a crew were counted as they were met.
        found["crew", job.spec.get("crew"), "requests_per_year"] += job.state == "crew"
    for key in found:
        if key[2].endswith("_per_year"):
            found[key] *= YEAR / fleet.horizon
    for scope in {scope for group in fleet.groups for scope in scopes(group)}:
        members = {group.asset for group in fleet.groups if scope in scopes(group)}
        for why in [*CAUSES, "known_down"]:
            found[*scope, why] /= len(members) * fleet.horizon
        found[*scope, "availability"] = 1 - sum(found[*scope, why] for why in CAUSES)
        found[*scope, "apparent_availability"] = 1 - found[*scope, "known_down"]
    for name, crew in fleet.crews.items():
        found["crew", name, "utilisation"] /= crew["count"] * shift_hours(crew.get("shift"), 0, fleet.horizon)
    return found
