"""Fitting a model to a table of readings or lifetimes, and giving it to a component."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from nicegui import ui

import corrofleet
from corrofleet.app import charts, widgets
from corrofleet.app.fit_edits import ELSEWHERE, Applying, Way
from corrofleet.app.folder import TABLES
from corrofleet.app.jobs import Job
from corrofleet.app.pages.tables import TableScreen
from corrofleet.app.session import Workbench
from corrofleet.app.table_choices import DIALECT, ITEM, TableChoices
from corrofleet.app.widgets import box, button, field
from corrofleet.app.wording import help_for
from corrofleet.app.yaml_edits import Edit
from corrofleet.errors import InputError
from corrofleet.fitting.fit import ROLES
from corrofleet.fitting.options import CHOICES, MODELS
from corrofleet.prognosis import records
from corrofleet.report.text.describe import findings
from corrofleet.report.text.sheets import Sheet

_LEVEL = re.compile(r"[\d.]+ *([^\d\s.,]+)")  # a limit with a unit, which the fit is then made in
_USUAL = ("limit", "unit", "time_unit")
_OTHERS = (
    "nominal",
    "start_level",
    "exponent",
    "at_stress",
    "reference",
    "shape",
    "as_of",
    "time_scale",
    "threshold",
    "floor",
    "ceiling",
)
_FLAGS = ("drift_varies", "measurement_error", "destructive", "log_size")
_TEXTS = ("model", "unit", "time_unit", "reference", "register", "as_of", *CHOICES)


def draw(bench: Workbench, on_to_records: Callable[[], Any]) -> None:
    screen = TableScreen(bench, "readings", ROLES)
    screen.draw(
        partial(_work, screen.choices), partial(_settings, screen), partial(_outcome, screen, on_to_records)
    )


def _work(choices: TableChoices) -> Callable[[Job], corrofleet.Fit]:
    given = {key: value for key, value in choices.settings.items() if value and key not in DIALECT}
    if "unit" not in given and (typed := _LEVEL.fullmatch(given.get("limit", ""))):
        given["unit"] = typed[1]
    for key in given.keys() - {*_TEXTS, *_FLAGS}:
        with suppress(ValueError):
            given[key] = float(given[key])
    file, dialect = str(choices.file), choices.dialect()
    if dialect.get("columns", {}).pop(ITEM, None):
        given[ITEM] = ",".join(heading for heading, role in choices.roles.items() if role == ITEM)
    return lambda _: corrofleet.fit(file, **given, **dialect)


def _settings(screen: TableScreen) -> None:
    about = partial(help_for, corrofleet.fit)
    with widgets.card("What to fit"):
        with box("fields"):
            screen.setting(
                "model",
                "Leave it empty to have the best one chosen.",
                [own for own in MODELS if own != "auto"],
            )
            for key in _USUAL:
                screen.setting(key, about(key) + " Give its unit too, such as 1.5 mm." * (key == "limit"))
            screen.setting(
                "register",
                "A table of each asset's date in service, which gives the ages.",
                screen.bench.draft.folder.names(TABLES),
            )
        with ui.expansion("More settings").classes("more"), box("fields"):
            for key in (*_OTHERS, *CHOICES):
                screen.setting(key, about(key), list(CHOICES[key]) if key in CHOICES else None)
            for key in _FLAGS:
                screen.setting(key, about(key), flag=True)


def _outcome(screen: TableScreen, on_to_records: Callable[[], Any], fit: corrofleet.Fit) -> None:
    bench = screen.bench
    with widgets.card("The fit"):
        widgets.verdict(fit.verdict)
        if len(fit.curves):
            ui.echart(charts.data_and_fit(fit)).classes("chart")
        widgets.notes(fit.warnings)
        if fit.obstacles:
            widgets.problem(f"Before this fit can be used, {'; and '.join(fit.obstacles)}.")
        else:
            _applying(screen, fit, on_to_records)
        with ui.expansion("All the figures").classes("more"):
            widgets.blocks(block for block in findings(fit) if isinstance(block, Sheet))
            widgets.download(
                "Download the report", bench.draft.folder, fit, "report.html", f"fit-{screen.choices.file}"
            )


def _applying(screen: TableScreen, fit: corrofleet.Fit, on_to_records: Callable[[], Any]) -> None:
    bench, lane = screen.bench, screen.bench.lanes["applying"]
    names, ways = bench.components(), dict[str, Way]()

    def scenario_to_fit() -> Job:
        """Its answer is the scenario as it stands or, if only the fit would make it valid, as it would be."""
        name = component.value

        def work(_: Job) -> Any:
            with suppress(InputError):
                return name and bench.check_after([]).scenario
            return bench.check_after(bench.merging(name, fit.block)).scenario

        bench.lanes["to fit"].want((bench.version, name, fit), work)
        return bench.lanes["to fit"].job

    def applying() -> Applying | None:
        scenario = scenario_to_fit().answer
        return Applying(scenario, component.value, fit) if scenario else None

    def edits() -> list[Edit]:
        if not (own := applying()):
            raise InputError("The scenario is still being checked.")
        return [
            *bench.merging(component.value, fit.block),
            *own.edits(ways.get(where.value, Way()), with_bases.value),
        ]

    def state() -> tuple[Job, bool]:
        return (job := scenario_to_fit()), job.is_over

    def apply() -> None:
        widgets.tell_if_copied(bench.edit(edits()))
        ui.notify(f"{component.value} now has the fitted keys. Undo takes them back.", type="positive")

    def as_records() -> None:
        bench.tables["records"] = screen.choices.only(records.ROLES)
        if not any(use["role"] == "component" for use in fit.columns):
            bench.tables["records"].settings["component"] = component.value
        on_to_records()

    def ask_where() -> None:
        if (own := applying()) and ((found := own.ways()) != ways or not found):
            ways.clear()
            ways.update(found)
            where.visible = bool(ways)
            options = [*ways, *[ELSEWHERE] * (not fit.environments)]
            where.set_options(options, value=next(iter(ways)) if len(ways) == 1 else None)

    def is_ready() -> bool:
        return bool(applying() and (where.value or not where.visible))

    def try_it() -> None:
        pressed.set_enabled(is_ready())
        lane.start(
            None, lambda _: _tried(bench, edits(), applying(), with_bases.value) if is_ready() else None
        )

    with_bases = ui.checkbox(f"Also set the factors of {', '.join(fit.environments)}", value=True)
    with_bases.visible = bool(fit.environments)
    with box("fields"):
        component = ui.select(
            names, label="Component", value=names[0] if len(names) == 1 else None, with_input=len(names) > 8
        )
        field(component)
        where = field(
            ui.select([], label="Where they were measured"),
            "The fit has that pace in it already, so the component gets a local factor that takes it out.",
        )
    with box("inline"):
        pressed = button("Apply to this component", widgets.telling()(apply), main=True)
        if any(use["role"] == "date" for use in fit.columns):
            button("Use the file as records too", as_records)
    where.visible = False
    widgets.watch(state, ask_where)
    widgets.watch(lambda: (where.value, with_bases.value, state()), try_it)
    widgets.showing(
        lambda: scenario_to_fit().error,
        lambda error: widgets.problem(f"Mend the scenario under Edit before you apply a fit: {error}"),
    )
    widgets.showing(lambda: lane.job.error, lambda error: widgets.problem(f"With this fit: {error}"))
    widgets.showing(lambda: lane.job.answer and lane.job.answer[0], widgets.blocks)
    widgets.showing(lambda: lane.job.answer and lane.job.answer[1], widgets.notes)


def _tried(
    bench: Workbench, edits: list[Edit], applying: Applying | None, with_bases: bool
) -> tuple[list[Sheet], list[str]]:
    return bench.changed_lives(bench.check_after(edits)), applying.cautions(with_bases) if applying else []
