"""Counts, costs and down time, and the metrics made of them."""

import math
from itertools import pairwise

from naive.crews import busy, queue
from naive.downtime import CAUSES, check_cause, component_cause, first, known_down, out_of_service
from naive.times import INSTANT, YEAR, per_hour, shift_hours

FLEET = ("fleet", "")


def asset_scopes(asset):
    return [FLEET, ("asset", asset.name)]


def scopes(group):
    return [*asset_scopes(group.asset), ("component", group.name)]


def check_scopes(check):
    return [*asset_scopes(check.asset), ("check", check.name)]


def year(fleet, span=0):
    """The year, from 1, of this instant or of the coming span."""
    if fleet.dated and not span:  # An anniversary begins a year.
        return 1 + sum(end <= fleet.now + INSTANT for end in fleet.year_edges[1:-1])
    return 1 + sum(end < fleet.now + span - INSTANT for end in fleet.year_edges[1:-1])


def count(fleet, counters, what, amount=1):
    for scope in counters:
        fleet.totals[*scope, f"{what}_per_year"] += amount


def pay(fleet, payers, what, amount, span=0):
    """Pay now, or evenly over the coming span."""
    # A cost at t years is worth (1 + rate)^-t.
    force = math.log1p(fleet.scenario.get("discount_rate", 0)) / YEAR
    worth = math.exp(-force * fleet.now) * (
        -math.expm1(-force * span) / (force * span) if force * span else 1
    )
    cash = 0 if what == "downtime" else amount
    for scope in payers:
        fleet.totals[*scope, f"{what}_cost_per_year"] += amount
        fleet.totals[*scope, "cost_per_year"] += amount
        fleet.totals[*scope, "cash_per_year"] += cash
        fleet.totals[*scope, "present_value"] += amount * worth
    fleet.totals["year", year(fleet, span), "cost"] += amount
    fleet.totals["year", year(fleet, span), "cash"] += cash


def set_up(fleet, asset):
    if not asset.set_up:
        asset.set_up = True
        pay(fleet, asset_scopes(asset), "setup", asset.spec.get("setup_cost", 0))


def book_asset(fleet, asset, span):
    """Book the coming span, and say whether the asset is up in it."""
    groups = {group: why for group in asset.groups if (why := component_cause(fleet, group))}
    checks = {check: why for check in asset.checks if (why := check_cause(fleet, check))}
    if not groups and not checks:
        return True
    for scope in asset_scopes(asset):
        fleet.totals[*scope, first([*groups.values(), *checks.values()])] += span
        fleet.totals[*scope, "known_down"] += span * out_of_service(fleet, asset)
    share = per_hour(asset.spec.get("downtime_cost")) * span / (len(groups) + len(checks))
    for check in checks:
        pay(fleet, check_scopes(check), "downtime", share, span)
    for group, why in groups.items():
        fleet.totals["component", group.name, why] += span
        fleet.totals["component", group.name, "known_down"] += span * known_down(fleet, group)
        pay(fleet, scopes(group), "downtime", share, span)
    return False


def book(fleet, span):
    """Book the coming span, in which nothing changes."""
    up = [asset.name for asset in fleet.assets if book_asset(fleet, asset, span)]
    fleet.totals["year", year(fleet, span), "availability"] += span * len(up) / len(fleet.assets)
    for name, spec in fleet.scenario["assets"].items():
        if "required" in spec:
            fleet.totals["asset", name, "readiness"] += (
                span / fleet.horizon * (up.count(name) >= spec["required"])
            )
    for name, stock in fleet.stock.items():
        rate = per_hour(fleet.scenario["components"][name]["spares"].get("holding_cost"))
        pay(fleet, [FLEET, ("component", name)], "holding", stock * rate * span, span)
    for name, crew in fleet.crews.items():
        pay(fleet, [FLEET], "crew", crew["count"] * per_hour(crew.get("cost")) * span, span)
        on_duty = shift_hours(crew.get("shift"), fleet.now, fleet.now + span)
        fleet.totals["crew", name, "utilisation"] += busy(fleet, name) * on_duty
        fleet.totals["crew", name, "waiting_hours_per_year"] += len(queue(fleet, name)) * span
    for asset in fleet.assets:
        for name in {name for spec in (asset.spec, *asset.schedule) for name in spec.get("usage", {})}:
            for scope in asset_scopes(asset):
                fleet.totals[*scope, f"usage_per_year_{name}"] += asset.usage(name) * span
    for job in fleet.jobs:
        if job.state == "spare":
            fleet.totals["spares", job.group.name, "waiting_hours_per_year"] += span


def metrics(fleet):
    """By scope, name and metric. One that is absent is zero."""
    found = fleet.totals.copy()
    for name in fleet.crews:  # Other requests for a crew were counted as they were met.
        found["crew", name, "requests_per_year"] += len(queue(fleet, name))
    for key in found:
        if "_per_year" in key[2]:
            found[key] *= YEAR / fleet.horizon
    for scope in {scope for group in fleet.groups for scope in scopes(group)}:
        members = {group.asset for group in fleet.groups if scope in scopes(group)}
        for why in [*CAUSES, "known_down"]:
            found[*scope, why] /= len(members) * fleet.horizon
        found[*scope, "availability"] = 1 - sum(found[*scope, why] for why in CAUSES)
        found[*scope, "apparent_availability"] = 1 - found[*scope, "known_down"]
    for name, crew in fleet.crews.items():
        found["crew", name, "utilisation"] /= crew["count"] * shift_hours(crew.get("shift"), 0, fleet.horizon)
    for number, (begins, ends) in enumerate(pairwise(fleet.year_edges), 1):
        found["year", number, "availability"] /= ends - begins
    return found
