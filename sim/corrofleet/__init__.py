"""Simulate fleet corrosion and compare maintenance policies for availability and cost.

The names here are the public API. They load on first use, so that `corrofleet --help` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from corrofleet.errors import InputError as InputError
from corrofleet.version import __version__ as __version__

if TYPE_CHECKING:
    from corrofleet.engine.custom import CustomPolicy as CustomPolicy
    from corrofleet.engine.custom import Decision as Decision
    from corrofleet.engine.custom import Reading as Reading
    from corrofleet.engine.custom import Visit as Visit
    from corrofleet.fitting.fit import fit as fit
    from corrofleet.fitting.result import Fit as Fit
    from corrofleet.intervals.advice import Intervals as Intervals
    from corrofleet.intervals.advice import interval as interval
    from corrofleet.intervals.advice import single_part as single_part
    from corrofleet.report.save import load_results as load_results
    from corrofleet.report.save import save as save
    from corrofleet.report.save import write_report as write_report
    from corrofleet.scenario.examples import examples as examples
    from corrofleet.scenario.examples import new as new
    from corrofleet.scenario.load import load as load
    from corrofleet.scenario.spec import Scenario as Scenario
    from corrofleet.study.check import check as check
    from corrofleet.study.checkpoint import Checkpoint as Checkpoint
    from corrofleet.study.environments import Environments as Environments
    from corrofleet.study.environments import environments as environments
    from corrofleet.study.forecast import Forecast as Forecast
    from corrofleet.study.forecast import forecast as forecast
    from corrofleet.study.optimize import Optimum as Optimum
    from corrofleet.study.optimize import optimize as optimize
    from corrofleet.study.progress import Progress as Progress
    from corrofleet.study.result import Result as Result
    from corrofleet.study.run import run as run
    from corrofleet.study.sensitivity import Sensitivity as Sensitivity
    from corrofleet.study.sensitivity import sensitivity as sensitivity
    from corrofleet.study.sweep import Sweep as Sweep
    from corrofleet.study.sweep import sweep as sweep
    from corrofleet.study.trace import trace as trace
    from corrofleet.study.validate import Validation as Validation
    from corrofleet.study.validate import validate as validate

_HOMES = {
    "Checkpoint": "study.checkpoint",
    "CustomPolicy": "engine.custom",
    "Decision": "engine.custom",
    "Environments": "study.environments",
    "Fit": "fitting.result",
    "Forecast": "study.forecast",
    "Intervals": "intervals.advice",
    "Optimum": "study.optimize",
    "Progress": "study.progress",
    "Reading": "engine.custom",
    "Result": "study.result",
    "Scenario": "scenario.spec",
    "Sensitivity": "study.sensitivity",
    "Sweep": "study.sweep",
    "Validation": "study.validate",
    "Visit": "engine.custom",
    "check": "study.check",
    "environments": "study.environments",
    "examples": "scenario.examples",
    "fit": "fitting.fit",
    "forecast": "study.forecast",
    "interval": "intervals.advice",
    "load": "scenario.load",
    "load_results": "report.save",
    "new": "scenario.examples",
    "optimize": "study.optimize",
    "run": "study.run",
    "save": "report.save",
    "sensitivity": "study.sensitivity",
    "single_part": "intervals.advice",
    "sweep": "study.sweep",
    "trace": "study.trace",
    "validate": "study.validate",
    "write_report": "report.save",
}
__all__ = ["InputError", "__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'corrofleet' has no attribute {name!r}")
    return getattr(import_module(f"corrofleet.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
