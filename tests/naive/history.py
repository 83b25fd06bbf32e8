"""The passing of time. There is no event queue: everything is looked over to see what comes next."""

from naive.books import book, metrics, year
from naive.checks import lot_stands_still, stands_still
from naive.downtime import out_of_service
from naive.fleet import Fleet
from naive.rules import STEPS
from naive.times import INSTANT, next_on_shift


def pace(fleet, group):
    """How fast these parts gain exposure just now, and how fast they are loaded."""
    factor = fleet.scenario["environments"][group.asset.place].get("factor", 1)
    if isinstance(factor, dict):
        factor = factor.get(group.spec.get("material"), factor["default"])
    washed = 1 if fleet.due(group.washed_until) else group.spec["washing"]["factor"]
    model = group.spec["model"]
    clock = group.asset.usage(model["clock"]) if "clock" in model else 1
    return factor * group.spec.get("local_factor", 1) * washed * clock, group.asset.usage(model.get("usage"))


def running_counts(fleet):
    counts = [counts for group in fleet.groups for counts in (group.visits, group.washes)]
    counts += [part.age for part in fleet.parts if part.age]
    counts += [check.counts for check in fleet.checks if not stands_still(check)]
    counts += [check.grace for check in fleet.checks if check.state == "waiting" and not check.overdue]
    return counts + [lot.counts for lot in fleet.lots if not lot_stands_still(lot)]


def next_time(fleet, paces, running):
    times = [fleet.horizon, fleet.year_edges[year(fleet, 2 * INSTANT)]]
    times += [work.ends for work in fleet.jobs + fleet.checks]
    times += [time for time, _ in fleet.deliveries]
    times += [asset.phase_ends for asset in fleet.assets]
    times += [counts.next_due() for counts in running]
    times += [work.counts.date for work in fleet.checks + fleet.lots]  # A calendar never stands still.
    times += [group.washed_until for group in fleet.groups]
    if any(job.state == "crew" for job in fleet.jobs) or any(c.state == "waiting" for c in fleet.checks):
        times += [next_on_shift(crew.get("shift"), fleet.now) for crew in fleet.crews.values()]
    times += [fleet.now + part.life.next_change(*rates) for part, rates in paces.items()]
    return min((time for time in times if time > fleet.now), default=fleet.horizon)


def advance(fleet):
    paces = {part: pace(fleet, part.group) for part in fleet.parts if not part.failed and not part.in_work()}
    running = running_counts(fleet)
    time = next_time(fleet, paces, running)
    book(fleet, time - fleet.now)
    for part, rates in paces.items():
        part.life.age(*rates, time - fleet.now)
    for counts in running:
        counts.advance(time - fleet.now)
    fleet.now = time


def settle(fleet):
    for asset in fleet.assets:
        asset.move(fleet)
    while any(step(fleet) for step in STEPS):
        pass
    for asset in fleet.assets:
        # A failure that nobody knows of neither prolongs a spell out of service nor stops usage.
        down = out_of_service(fleet, asset)
        asset.set_up &= down
        asset.idle = down and not asset.spec.get("usage_when_down")


def simulate(scenario, policy, rng):
    """The metrics of one history, by scope, name and metric. Each year's are under "year" and its number."""
    fleet = Fleet(scenario, policy, rng)
    while not fleet.due(fleet.horizon):
        advance(fleet)
        settle(fleet)
    return metrics(fleet)
