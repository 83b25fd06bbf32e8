"""Writing a scenario's models, jobs and rules into the records that the engines read."""

import math
from collections.abc import Iterable

import numpy as np
from scipy.special import ndtr, ndtri

from corrofleet.engine import codes, state
from corrofleet.intervals.risk import needs_belief, pace_slices
from corrofleet.models import lives
from corrofleet.models.durations import ExponentialTime, LognormalTime, Time, TriangularTime
from corrofleet.scenario.component import Component
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.work import DetectionCurve, Inspection

_LEEWAY, _LEEWAY_IF_COATED = 0.005, 0.02

_WORTH_SKIPPING = 0.05  # of the limit


def encode_model(record: state.Model, model: lives.LifeModel) -> None:
    """The record may stand for a whole column of records, with an array of values for each parameter."""
    record.exponent, record.has_level = model.power, model.has_level
    match model:
        case lives.Exponential():
            record.kind, record.amplitude, record.shape_parameter = codes.WEIBULL, 1 / model.rate, 1
        case lives.Weibull():
            record.kind, record.amplitude, record.shape_parameter = codes.WEIBULL, model.scale, model.shape
        case lives.Lognormal():
            record.kind, record.amplitude, record.spread = codes.WIENER, np.exp(-model.log_mean), model.log_sd
        case lives.Wiener():
            record.kind, record.noise = codes.WIENER, model.sigma
            _encode_amplitude(record, model.drift, model.drift_cv)
        case lives.PowerLaw():
            record.kind = codes.WIENER
            _encode_amplitude(record, model.coefficient, model.coefficient_cv)
        case lives.Gamma():
            record.kind, record.shape_parameter = codes.GAMMA, model.shape
            _encode_amplitude(record, model.scale, model.scale_cv)
        case lives.Fatigue():
            record.kind, record.beta = codes.FATIGUE, model.beta
            record.amplitude, record.spread = np.exp(-model.log_mean), model.log_sd


def _encode_amplitude(record: state.Model, mean: float, cv: float) -> None:
    spread = lives.log_spread(cv)
    record.amplitude, record.spread = mean * np.exp(-spread * spread / 2), spread


def encode_time(record: state.Duration, time: Time, unit: float = 1.0) -> None:
    match time:
        case ExponentialTime():
            record.law, record.typical = codes.EXPONENTIAL_TIME, time.mean / unit
        case LognormalTime():
            record.law, record.typical, record.spread = codes.LOGNORMAL_TIME, time.median / unit, time.spread
        case TriangularTime():
            record.law, record.typical = codes.TRIANGULAR_TIME, time.mode / unit
            record.low, record.high = time.min / unit, time.max / unit
        case _:
            record.law, record.typical = codes.FIXED_TIME, time / unit


def encode_component(record: state.Installation, component: Component) -> None:
    record.evident = component.failure == "evident"
    encode_model(record.model, component.model)
    record.planned_model = record.model
    _encode_inspection(record, component.inspection)
    if component.coating:
        encode_time(record.coating, component.coating.life, component.model.unit_hours)
    if component.spares:
        encode_time(record.lead_time, component.spares.lead_time)
    if component.repair:
        record.removes, record.recoats = component.repair.removes, component.repair.recoats
        record.allowance = component.repair.allowance or math.inf


def _encode_inspection(record: state.Installation, inspection: Inspection) -> None:
    record.imperfect = not inspection.perfect
    record.error, record.false_call = inspection.error, inspection.false_call
    if isinstance(curve := inspection.detection, DetectionCurve):
        record.log_a50 = math.log(curve.a50)
        record.detection_spread = math.log(curve.a90 / curve.a50) / ndtri(0.9)
    else:
        record.detection = curve


def encode_rule(record: state.Installation, rule: Rule) -> None:
    record.replace_at = min(
        rule.number("replace_at"), 1
    )  # a reading past the limit condemns under any policy
    record.repair_at = rule.number("repair_at")
    record.opportunity_at = rule.number("opportunistic_at")
    record.opportunity_after = rule.number("opportunistic_after")
    if rule.risk:
        record.risk, record.shortest = rule.risk.risk, rule.risk.shortest


def encode_belief(record: state.Installation, component: Component) -> None:
    """How the risk rule's beliefs are laid out, where it needs them. The rest of the record must be filled in."""
    if not (record.risk and needs_belief(component)):
        return
    slices, model = record.slices, record.model
    slices.count, slices.lowest, slices.step, slices.width = pace_slices(
        component.model, model.spread, record.risk
    )
    if component.coating:
        life, shares = component.coating.life, np.array([record.risk / 1000, 1 - 1e-6])
        ends = np.full(2, life) if isinstance(life, float | int) else life.quantile(shares)
        record.coating_begins, record.coating_ends = ends / component.model.unit_hours
    if model.kind != codes.GAMMA and model.noise == 0:
        # With no scatter to hide them, the filter's own small errors would decide whether a part fails.
        record.leeway = _LEEWAY_IF_COATED if component.coating else _LEEWAY


def encode_alert(
    record: state.Installation,
    component: Component,
    rule: Rule,
    rows: Iterable[float],
    limit: float,
    custom: bool,
) -> None:
    """Which readings need not be drawn.

    `rows` are the shares at which a table of waits changes, and `limit` is the least of any position's.
    """
    inspection = component.inspection
    lowest = min(1, *map(rule.number, ("replace_at", "repair_at", "opportunistic_at")), *filter(None, rows))
    share = lowest - codes.ERROR_MARGIN * inspection.error / limit
    if custom or rule.risk or (inspection.error and share < _WORTH_SKIPPING):
        record.alert_share = -math.inf
        return
    record.alert_share = share if share < 1 else math.inf
    record.rare_chance = 1 - (1 - inspection.false_call) * (
        ndtr(codes.ERROR_MARGIN) if inspection.error else 1
    )
