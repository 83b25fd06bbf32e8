"""Writing a scenario's models and jobs into the records that the rules read."""

import math

from corrofleet.engine import state
from corrofleet.engine.state import Record
from corrofleet.models import lives
from corrofleet.models.durations import ExponentialTime, Time
from corrofleet.scenario.spec import Job


def fill(record: Record, **fields: object) -> None:
    for name, value in fields.items():
        record[name] = value


def encode_model(slot: Record, model: lives.LifeModel) -> None:
    fill(slot, limit=model.failure_level, exponent=model.power)
    match model:
        case lives.Exponential():
            fill(slot, model=state.EXPONENTIAL, amplitude=model.rate)
        case lives.Wiener():
            fill(slot, model=state.WIENER, noise=model.sigma, **_varying(model.drift, model.drift_cv))
        case lives.PowerLaw():
            fill(slot, model=state.WIENER, **_varying(model.coefficient, model.coefficient_cv))
        case lives.Fatigue():
            fill(slot, model=state.FATIGUE, amplitude=math.exp(-model.log_mean), spread=model.log_sd)
            fill(slot, beta=model.beta)


def _varying(mean: float, cv: float) -> dict[str, float]:
    spread = lives.log_spread(cv)
    return {"amplitude": mean * math.exp(-spread * spread / 2), "spread": spread}


def encode_time(record: Record, time: Time) -> None:
    match time:
        case ExponentialTime():
            fill(record, law=state.EXPONENTIAL_TIME, a=time.mean)
        case _:
            fill(record, law=state.FIXED_TIME, a=time)


def encode_job(record: Record, job: Job) -> None:
    record["cost"] = job.cost
    encode_time(record, job.duration)
