"""Simulate fleet corrosion and compare maintenance policies for availability and cost.

The names here are the public API. They load on first use, so that `corrofleet --help` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from corrofleet import notebook as _notebook
from corrofleet.errors import InputError as InputError
from corrofleet.version import __version__ as __version__

if TYPE_CHECKING:
    from corrofleet.engine.custom import CustomPolicy as CustomPolicy
    from corrofleet.engine.custom import Decision as Decision
    from corrofleet.engine.custom import Reading as Reading
    from corrofleet.engine.custom import Visit as Visit
    from corrofleet.execution.checkpoint import Checkpoint as Checkpoint
    from corrofleet.execution.progress import Progress as Progress
    from corrofleet.fitting.fit import fit as fit
    from corrofleet.fitting.result import Fit as Fit
    from corrofleet.report.storage.save import load_results as load_results
    from corrofleet.report.storage.save import save as save
    from corrofleet.report.storage.save import write_report as write_report
    from corrofleet.scenario.examples import examples as examples
    from corrofleet.scenario.examples import new as new
    from corrofleet.scenario.spec import Scenario as Scenario
    from corrofleet.studies.backtest import Backtest as Backtest
    from corrofleet.studies.backtest import backtest as backtest
    from corrofleet.studies.check import check as check
    from corrofleet.studies.environments import Environments as Environments
    from corrofleet.studies.environments import environments as environments
    from corrofleet.studies.forecast import Forecast as Forecast
    from corrofleet.studies.forecast import forecast as forecast
    from corrofleet.studies.interval import Intervals as Intervals
    from corrofleet.studies.interval import interval as interval
    from corrofleet.studies.interval import single_part as single_part
    from corrofleet.studies.loading import load as load
    from corrofleet.studies.optimize import Optimum as Optimum
    from corrofleet.studies.optimize import optimize as optimize
    from corrofleet.studies.result import Result as Result
    from corrofleet.studies.run import run as run
    from corrofleet.studies.sensitivity import Sensitivity as Sensitivity
    from corrofleet.studies.sensitivity import sensitivity as sensitivity
    from corrofleet.studies.sweep import Sweep as Sweep
    from corrofleet.studies.sweep import sweep as sweep
    from corrofleet.studies.trace import trace as trace
    from corrofleet.studies.validate import Validation as Validation
    from corrofleet.studies.validate import validate as validate

_HOMES = {
    "Backtest": "studies.backtest",
    "Checkpoint": "execution.checkpoint",
    "CustomPolicy": "engine.custom",
    "Decision": "engine.custom",
    "Environments": "studies.environments",
    "Fit": "fitting.result",
    "Forecast": "studies.forecast",
    "Intervals": "studies.interval",
    "Optimum": "studies.optimize",
    "Progress": "execution.progress",
    "Reading": "engine.custom",
    "Result": "studies.result",
    "Scenario": "scenario.spec",
    "Sensitivity": "studies.sensitivity",
    "Sweep": "studies.sweep",
    "Validation": "studies.validate",
    "Visit": "engine.custom",
    "backtest": "studies.backtest",
    "check": "studies.check",
    "environments": "studies.environments",
    "examples": "scenario.examples",
    "fit": "fitting.fit",
    "forecast": "studies.forecast",
    "interval": "studies.interval",
    "load": "studies.loading",
    "load_results": "report.storage.save",
    "new": "scenario.examples",
    "optimize": "studies.optimize",
    "run": "studies.run",
    "save": "report.storage.save",
    "sensitivity": "studies.sensitivity",
    "single_part": "studies.interval",
    "sweep": "studies.sweep",
    "trace": "studies.trace",
    "validate": "studies.validate",
    "write_report": "report.storage.save",
}
__all__ = ["InputError", "__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'corrofleet' has no attribute {name!r}")
    return getattr(import_module(f"corrofleet.{_HOMES[name]}"), name)


def _as_html(answer: Any) -> str:
    from corrofleet.report.html.templating import blocks_as_html
    from corrofleet.report.text.describe import describe

    return blocks_as_html(describe(answer))


_notebook.as_html = _as_html


def __dir__() -> list[str]:
    return sorted(__all__)
