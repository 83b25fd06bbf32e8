"""The search for the best policy, and the check of the formulas."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

import corrofleet
from corrofleet.app import charts, widgets
from corrofleet.app.jobs import Job
from corrofleet.app.pages.frame import address_of
from corrofleet.app.session import Workbench
from corrofleet.app.widgets import box, button, field
from corrofleet.app.wording import help_for, label_of
from corrofleet.errors import InputError
from corrofleet.report.text.describe import findings
from corrofleet.report.text.policies import policy_sheets
from corrofleet.report.text.sheets import Sheet

_SEARCH_FLAGS = ("adaptive", "keep_rules", "crews", "spares")


def draw(bench: Workbench) -> None:
    with widgets.card(
        "Find the best policy", "The search looks for the least cost that meets the scenario's requirements."
    ):
        _search(bench)
    with widgets.card(
        "Check the formula",
        "This simulates longer and shorter intervals, to see whether the formula's are right for this fleet.",
    ):
        _formula_check(bench)


def _remembered(bench: Workbench, key: str, widget: Any, options: list[str] | None = None) -> Any:
    if key in bench.choices and (options is None or bench.choices[key] in options):
        widget.value = bench.choices[key]
    return widget.on_value_change(lambda event: bench.choices.update({key: event.value}))


def _policy(bench: Workbench, key: str, label: str, about: str) -> ui.select:
    names = bench.draft.names("policies")
    return _remembered(bench, key, field(ui.select(names, label=label, clearable=True), about), names)


def _search(bench: Workbench) -> None:
    with box("fields"):
        start = _policy(bench, "start from", "Start from", "Leave it empty to start from all your policies.")
        least = _remembered(
            bench,
            "least",
            field(ui.number("Least availability", suffix="%"), "Leave it empty for no target.").props(
                "step=any"
            ),
        )
    with box("fields"):
        flags = {}
        for key in _SEARCH_FLAGS:
            with box("titles"):
                flags[key] = _remembered(bench, key, ui.checkbox(label_of(key)).props("dense"))
                widgets.hint(help_for(corrofleet.optimize, key))

    def work() -> Callable[[corrofleet.Scenario, Job], Any]:
        if least.value is not None and not 0 < least.value < 100:
            raise InputError("The least availability must be between 0 and 100%.")
        options = {key: flag.value for key, flag in flags.items()}
        options |= {"policy": start.value, "min_availability": least.value and least.value / 100}
        return lambda scenario, job: corrofleet.optimize(scenario, progress=job, **options)

    _study(
        bench,
        "search",
        "Search",
        "Searching. A large fleet takes some minutes…",
        work,
        partial(_optimum, bench),
    )


def _formula_check(bench: Workbench) -> None:
    with box("fields"):
        policy = _policy(
            bench, "checked policy", "Policy to check", "Leave it empty to check the formula's own intervals."
        )

    def work() -> Callable[[corrofleet.Scenario, Job], Any]:
        name = policy.value
        return lambda scenario, job: corrofleet.validate(scenario, name, progress=job)

    _study(
        bench, "validate", "Run the check", "Simulating other intervals…", work, partial(_validation, bench)
    )


def _study(
    bench: Workbench,
    name: str,
    action: str,
    doing: str,
    work: Callable[[], Callable[[corrofleet.Scenario, Job], Any]],
    outcome: Callable[[Any], None],
) -> None:
    lane = bench.lanes[name]

    def start() -> None:
        with widgets.telling():
            lane.start(bench.version, bench.study(work()))

    def standing() -> None:
        job, answered = lane.job, lane.answered
        starting.enabled = not job.is_running
        if job.error:
            widgets.problem(job.error)
        if job.is_stopped:
            widgets.hint("It was stopped.")
        if answered.answer and answered.about != bench.version:
            widgets.notes(["The scenario has changed since the answer below was worked out."])
        elif answered.answer and answered is not job:
            widgets.notes(["The answer below is an earlier one."])

    starting = button(action, start, "play_arrow", main=True).classes("adder")
    widgets.progress(lane, lambda _: doing, can_stop=True)
    widgets.live(
        lambda: (lane.job, lane.job.is_running, lane.job.is_over, lane.answered.about == bench.version),
        standing,
        "stack when-filled",
    )
    widgets.showing(lambda: lane.answered.answer, outcome)


def _optimum(bench: Workbench, optimum: corrofleet.Optimum) -> None:
    result, draft = optimum.comparison, bench.draft
    widgets.verdict(optimum.verdict)
    own = (
        table[table.policy == optimum.name] if len(table) else table
        for table in (result.intervals, result.checks)
    )
    with box("pair"):
        with box("stack"):
            widgets.blocks(policy_sheets(result.scenario, *own))
            with box("inline"):
                button(
                    "Adopt as a policy",
                    lambda: widgets.ask("Adopt as a policy", "Name", optimum.name, "Adopt", adopt),
                    "add",
                    main=True,
                )
                widgets.download(
                    "Download the report", draft.folder, optimum, "report.html", f"best-policy-{draft.name}"
                )
            adopted = box("when-filled")
        ui.echart(charts.front(optimum)).classes("chart")
    widgets.blocks(block for block in findings(optimum) if isinstance(block, Sheet))
    widgets.notes(optimum.warnings)

    def adopt(name: str) -> None:
        if not name or name in draft.names("policies"):
            raise InputError("Give it a name that no other policy has.")
        job = bench.lanes["search"].answered
        is_current = job.about == bench.version
        draft.edit([(("policies", name), optimum.policy)])
        job.about = bench.version if is_current else job.about  # one more policy does not outdate it
        with adopted:
            ui.link(
                f"{name} is now one of the policies. Try it under What if.", address_of("what-if", draft.name)
            )


def _validation(bench: Workbench, validation: corrofleet.Validation) -> None:
    widgets.verdict(validation.verdict)
    broken = "; ".join(validation.assumptions)
    widgets.notes(
        [f"The formula's assumptions do not all hold here. These are broken: {broken}."] * bool(broken)
        + validation.warnings
    )
    with ui.expansion("All the figures").classes("more"):
        widgets.blocks(block for block in findings(validation)[:-1] if not str(block).startswith("Note: "))
    with box("inline"):
        widgets.download(
            "Download the report",
            bench.draft.folder,
            validation,
            "report.html",
            f"formula-check-{bench.draft.name}",
        )
