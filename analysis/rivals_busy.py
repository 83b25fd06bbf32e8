"""The busy fleet (busy.yaml) written by hand on Cimba. Needs the `benchmark` extra.

As in rivals.py, a path is stepped from one look to the next, and only replacements are counted. Time is in hours from
the start of a Monday. Nothing can be taken up outside a shift, so visits and spares that come then wake nobody until
the next one opens.
"""

import math
from statistics import NormalDist

import cimba as cb
import numba
import numpy as np

from rivals import ASSETS, DAYS, DRIFT, LIMIT, POSITIONS, REPLACE_AT, SIGMA, VISITS, YEARS

PARTS, INTERVAL = ASSETS * POSITIONS, DAYS * 24
TASKS = PARTS + ASSETS
HOURLY_DRIFT, HOURLY_VARIANCE = DRIFT / 24, SIGMA**2 / 24
CREWS, OPENS, SHIFT, WORKDAYS, WEEK = 8, 8.0, 8.0, 5, 168.0
STOCK, LEAD_TIME = 60, 30 * 24.0
VISIT_HOURS, CORRECTIVE_HOURS = 2.0, 24.0
LOG_SD = math.sqrt(math.log(1 + (3 / 6) ** 2))  # of preventive work, which has a mean of 6 h and an sd of 3 h
LOG_MEAN = math.log(6) - LOG_SD**2 / 2
ERROR, FALSE_CALL, A50 = 0.05, 0.002, 0.3
DETECTION_SPREAD = math.log(0.6 / A50) / NormalDist().inv_cdf(0.9)

NOTHING, PREVENTIVE, CORRECTIVE = range(3)
IN_SERVICE, NEEDS_SPARE, NEEDS_CREW, IN_WORK = range(4)


@numba.njit
def worked_by(time):
    """The hours of shift up to this time."""
    weeks = math.floor(time / WEEK)
    days = min(math.floor((time - weeks * WEEK) / 24), WORKDAYS - 1)
    today = time - weeks * WEEK - days * 24 - OPENS
    return (weeks * WORKDAYS + days) * SHIFT + min(max(today, 0.0), SHIFT)


@numba.njit
def time_of(worked):
    """The inverse of `worked_by`, which takes the end of one shift to the start of the next."""
    shifts = math.floor(worked / SHIFT)
    return shifts // WORKDAYS * WEEK + shifts % WORKDAYS * 24 + OPENS + (worked - shifts * SHIFT)


@numba.njit
def until_open(time, now):
    """The wait from now until the first moment of shift at or after this time."""
    wait = time_of(worked_by(time)) - now
    return wait if wait > 1e-6 else 0.0


@numba.njit
def until_done(hours, now):
    """Work pauses between shifts. Work that just fills a shift ends with it, hence the sliver."""
    return max(time_of(worked_by(now) + hours - 1e-7) + 1e-7 - now, 0.0)


@numba.njit
def rank(job, asked):
    """Cimba serves the highest first: corrective jobs, and then the oldest request."""
    return (2**50 if job == CORRECTIVE else 0) - int(asked * 2**20)


@numba.njit
def stepped(old, hours):
    """The level after this long, which stays at the limit if it has touched it."""
    if old >= LIMIT or hours <= 0:
        return old
    variance = HOURLY_VARIANCE * hours
    new = old + cb.random.normal(HOURLY_DRIFT * hours, math.sqrt(variance))
    if new >= LIMIT or cb.random.exponential(1.0) * variance > 2 * (LIMIT - old) * (LIMIT - new):
        return LIMIT
    return new


@numba.njit
def seen(level):
    return level > 0 and cb.random.normal(0.0, DETECTION_SPREAD) < math.log(level / A50)


@numba.njit
def finding(level):
    """Detection is drawn only where it would change the finding."""
    if level >= LIMIT:
        return CORRECTIVE if seen(level) else NOTHING
    if cb.random.uniform(0.0, 1.0) < FALSE_CALL:
        return PREVENTIVE
    return PREVENTIVE if cb.random.normal(level, ERROR) >= REPLACE_AT and seen(level) else NOTHING


class Fleet(cb.Model):
    """A task is a part's number for a job, or PARTS plus an asset's number for a visit.

    Cimba cannot cancel a number in a queue, so the queues hold tickets, and only a task's latest one is honoured.
    """

    replaced: cb.Output[float]
    count: float = 0.0
    members: int = 0
    stock: int = STOCK  # below zero while jobs wait for spares
    orders: cb.Store[float]
    for_spare: cb.PriorityStore[int]
    for_crew: cb.PriorityStore[int]
    level: cb.Array[float] = cb.Array(PARTS)
    level_time: cb.Array[float] = cb.Array(PARTS)
    stage: cb.Array[int] = cb.Array(TASKS)
    found: cb.Array[int] = cb.Array(PARTS)
    job: cb.Array[int] = cb.Array(TASKS)
    asked: cb.Array[float] = cb.Array(TASKS)
    ticket: cb.Array[int] = cb.Array(TASKS)

    @cb.process(copies=ASSETS, priority=1)
    def asset(self):
        task = PARTS + self.members
        self.members += 1
        first = INTERVAL * self.members / ASSETS
        for visit in range(VISITS):
            due = first + visit * INTERVAL
            cb.hold(until_open(due, cb.now()))
            if self.job[task] == NOTHING:
                self.job[task], self.asked[task] = PREVENTIVE, due
                self.queue(task, NEEDS_CREW)

    @cb.process(priority=1)
    def supplier(self):
        while True:
            due = self.orders.get()
            cb.hold(until_open(due, cb.now()))
            self.stock += 1
            while self.stock <= 0:
                ticket = self.for_spare.get()
                if ticket == self.ticket[ticket % TASKS]:
                    self.queue(ticket % TASKS, NEEDS_CREW)
                    break

    @cb.process(copies=CREWS)
    def crew(self):
        while True:
            ticket = self.for_crew.get()
            task, now = ticket % TASKS, cb.now()
            if ticket != self.ticket[task]:
                continue
            wait = until_open(now, now)
            if wait > 0:  # the shift is over, so choose again when the next one opens
                self.queue(task, NEEDS_CREW)
                cb.hold(wait)
            elif task >= PARTS:
                first = (task - PARTS) * POSITIONS
                for part in range(first, first + POSITIONS):
                    if self.stage[part] != IN_WORK and self.job[part] != CORRECTIVE:
                        level = stepped(self.level[part], now - self.level_time[part])
                        self.level[part], self.level_time[part] = level, now
                        self.found[part] = finding(level)
                cb.hold(until_done(VISIT_HOURS, now))
                self.job[task] = NOTHING
                for part in range(first, first + POSITIONS):
                    if self.found[part] > self.job[part]:
                        self.request(part)
            else:
                self.count += 1.0
                self.stage[task], self.found[task] = IN_WORK, NOTHING
                if stepped(self.level[task], now - self.level_time[task]) >= LIMIT:
                    hours = cb.random.exponential(CORRECTIVE_HOURS)
                else:
                    hours = cb.random.lognormal(LOG_MEAN, LOG_SD)
                cb.hold(until_done(hours, now))
                self.stage[task], self.job[task] = IN_SERVICE, NOTHING
                self.level[task], self.level_time[task] = 0.0, cb.now()

    @cb.function
    def request(self, part: int) -> None:
        """Ask for a job, or raise a waiting one to corrective."""
        self.job[part], stage = self.found[part], self.stage[part]
        if stage == IN_SERVICE:
            self.asked[part] = cb.now()
            self.orders.put(cb.now() + LEAD_TIME)
            self.stock -= 1
            stage = NEEDS_SPARE if self.stock < 0 else NEEDS_CREW
        self.queue(part, stage)

    @cb.function
    def queue(self, task: int, stage: int) -> None:
        ticket, priority = max(self.ticket[task], task) + TASKS, rank(self.job[task], self.asked[task])
        self.stage[task], self.ticket[task] = stage, ticket
        if stage == NEEDS_SPARE:
            self.for_spare.put(ticket, priority)
        else:
            self.for_crew.put(ticket, priority)

    @cb.on_end
    def report(self):
        self.replaced = self.count


def cimba_busy(replications):
    model, window = Fleet(), cb.Window(duration=VISITS * INTERVAL)
    results = cb.Experiment(model, replications=replications, window=window, seed=1).run(workers=1)
    return float(np.mean(results[model].replaced.values)) / YEARS
