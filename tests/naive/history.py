"""The passing of time. There is no event queue: everything is looked over to see what comes next."""

from naive.books import book, known_down, metrics
from naive.fleet import Fleet
from naive.rules import STEPS, queue
from naive.times import hours, next_on_shift


def speed(fleet, group):
    """How fast these parts age just now."""
    place = group.asset.schedule[group.asset.phase]["environment"]
    factor = fleet.scenario["environments"][place].get("factor", 1)
    if isinstance(factor, dict):
        factor = factor.get(group.spec.get("material"), factor["default"])
    washed = 1 if fleet.due(group.washed_until) else group.spec["washing"]["factor"]
    return factor * group.spec.get("local_factor", 1) * washed


def next_time(fleet, speeds):
    times = [fleet.horizon]
    times += [job.ends for job in fleet.jobs]
    times += [time for time, _ in fleet.deliveries]
    times += [asset.phase_ends for asset in fleet.assets]
    times += [part.age_limit for part in fleet.parts]
    times += [
        time for group in fleet.groups for time in (group.next_visit, group.next_wash, group.washed_until)
    ]
    times += [
        next_on_shift(fleet.crews[job.spec["crew"]].get("shift"), fleet.now) for job in queue(fleet, "crew")
    ]
    times += [
        fleet.now + (part.life.end - part.life.exposure) / rate for part, rate in speeds.items() if rate
    ]
    return min((time for time in times if time > fleet.now), default=fleet.horizon)


def advance(fleet):
    speeds = {
        part: speed(fleet, part.group) for part in fleet.parts if not part.failed and not part.in_work()
    }
    time = next_time(fleet, speeds)
    book(fleet, time - fleet.now)
    for part, rate in speeds.items():
        part.life.exposure += rate * (time - fleet.now)
    fleet.now = time


def settle(fleet):
    while any(step(fleet) for step in STEPS):
        pass
    for asset in fleet.assets:
        # A failure that nobody knows of does not prolong a spell out of service.
        if asset.set_up and not any(known_down(fleet, group) for group in asset.groups):
            asset.set_up = False
        if fleet.due(asset.phase_ends):
            asset.phase = (asset.phase + 1) % len(asset.schedule)
            asset.phase_ends += hours(asset.schedule[asset.phase]["duration"])


def simulate(scenario, policy, rng):
    """The metrics of one history, by scope, name and metric."""
    fleet = Fleet(scenario, policy, rng)
    while not fleet.due(fleet.horizon):
        advance(fleet)
        settle(fleet)
    return metrics(fleet)
