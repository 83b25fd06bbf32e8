"""Moving a number, and seeing the answer move."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
from nicegui import ui
from scipy.special import stdtrit

import corrofleet
from corrofleet.app import charts, widgets
from corrofleet.app.jobs import Job
from corrofleet.app.levers import Lever, levers_of, usual_levers
from corrofleet.app.pages.frame import scenario_problem
from corrofleet.app.session import Pin, Workbench
from corrofleet.app.widgets import box, button, field, named
from corrofleet.app.yaml_edits import Edit
from corrofleet.errors import InputError
from corrofleet.report.text import runs
from corrofleet.report.text.describe import describe
from corrofleet.report.text.sheets import Sheet, in_currency, plus_minus
from corrofleet.scenario.document import Keys

_REPLICATIONS = (12, 100, 1000)  # the last is the command line's own number, so that the two agree


def draw(bench: Workbench) -> None:
    lane = bench.lanes["what-if"]
    widgets.watch(lambda: _about(bench), lambda: lane.want(_about(bench), _work(bench)))
    with box("beside wide"):
        with widgets.card(
            "What if", "Changes here are only tried. The scenario stays as it is until you keep them."
        ):
            widgets.live(
                lambda: (bench.lanes["levers"].answered.answer, _shown(bench)), partial(_levers, bench)
            )
            _lever_buttons(bench)
        with box("stack"):
            widgets.showing(lambda: lane.job.error, partial(scenario_problem, bench))
            _answer(bench)


def _about(bench: Workbench) -> Any:
    written = bench.draft.data
    bench.lanes["levers"].want(bench.version, bench.study(lambda own, _: levers_of(own.to_dict(), written)))
    return bench.version, dict(bench.changes)


def _work(bench: Workbench) -> Any:
    def sharpen(scenario: corrofleet.Scenario, job: Job) -> corrofleet.Result:
        for count in _REPLICATIONS:
            job.answer = corrofleet.run(scenario, count, progress=job)
        return job.answer

    return bench.study(sharpen, {".".join(map(str, keys)): value for keys, value in bench.changes.items()})


def _all_levers(bench: Workbench) -> dict[Keys, Lever]:
    return bench.lanes["levers"].answered.answer or {}


def _shown(bench: Workbench) -> list[Keys]:
    """A change to a key that the scenario no longer has is dropped."""
    if levers := _all_levers(bench):
        bench.changes = {keys: value for keys, value in bench.changes.items() if keys in levers}
    wanted = [*usual_levers(levers), *bench.choices.get("levers", ()), *bench.changes]
    return [keys for keys in dict.fromkeys(wanted) if keys in levers]


def _levers(bench: Workbench) -> None:
    levers, shown = _all_levers(bench), _shown(bench)
    with box("levers"):
        for keys in shown:
            _lever(bench, levers[keys])
    others = [keys for keys in levers if keys not in shown]

    def add(number: int | None) -> None:
        if number is not None:
            bench.choices.setdefault("levers", []).append(others[number])

    options = {number: levers[keys].label for number, keys in enumerate(others)}
    field(
        ui.select(
            options, label="Change something else", with_input=True, on_change=lambda event: add(event.value)
        )
    )


def _lever(bench: Workbench, lever: Lever) -> None:
    def now() -> str:
        value = bench.changes.get(lever.keys)
        return lever.text if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)

    def change(text: str) -> None:
        try:
            value = lever.value_of(text or lever.text)
        except InputError as error:
            widgets.set_error(entry, str(error))
            return
        widgets.set_error(entry, "")
        others = {keys: own for keys, own in bench.changes.items() if keys != lever.keys}
        bench.changes = others | ({} if value == lever.value_of(lever.text) else {lever.keys: value})

    def show() -> None:
        entry.value, slider.value = now(), lever.place_of(now())
        was.text = f"It is {lever.text} in the scenario." * (lever.keys in bench.changes)

    with box("lever"):
        ui.label(lever.label).classes("lever-name")
        entry = named(field(ui.input()), lever.label).on("change", lambda event: change(event.args))
        slider = ui.slider(min=0.05 if lever.is_share else -1, max=1, step=0.01 if lever.is_share else 0.02)
        named(slider, f"{lever.label} slider").props("dense")
        slider.on(
            "update:model-value", lambda event: entry.set_value(lever.text_at(event.args)), throttle=0.05
        )
        slider.on("change", lambda event: change(lever.text_at(event.args)))
        was = widgets.hint("")
    widgets.watch(now, show)


def _in_words(bench: Workbench, changes: dict[Keys, Any]) -> str:
    levers = _all_levers(bench)
    return "; ".join(f"{levers[keys].label} = {value}" for keys, value in changes.items() if keys in levers)


def _lever_buttons(bench: Workbench) -> None:
    lane = bench.lanes["what-if"]

    def write(*more: Edit) -> None:
        with widgets.telling():
            widgets.tell_if_copied(bench.edit([*bench.changes.items(), *more]))
            bench.changes = {}

    def keep() -> None:
        """A fleet with records has a past, and only the planner knows whether that was different."""
        past = lane.job.answer.scenario.to_dict().get("past", {})
        kept = bench.draft.at("past", "changes") or {}
        again = [key for keys in bench.changes if (key := ".".join(map(str, keys))) in kept]
        if past.get("changes", {}) == kept and not again:
            write()
            return
        corrections: list[Edit] = [(("past", "changes", key), None) for key in again]
        with widgets.dialog_box("Since when does this hold?") as dialog:
            ui.label(
                "The answer on the screen is for a change from the start date on. If you are correcting a figure, "
                "the records must be read with the new one too, and the answer will differ."
            )
            with box("actions"):
                button("It was always so", lambda: write(*corrections)).on_click(dialog.close)
                button("From the start on", lambda: write((("past",), past)), main=True).on_click(
                    dialog.close
                )

    def pin() -> None:
        result, words = lane.job.answer, _in_words(bench, bench.changes) or "the scenario as it stood"
        bench.pin = Pin(
            result, words + f", from only {result.replications} histories" * (not lane.job.is_over)
        )

    with box("inline"):
        pinning = button("Pin", pin).tooltip("Later answers are compared with it.")
        keeping, reset = button("Keep changes", keep), button("Reset", lambda: setattr(bench, "changes", {}))

    def state() -> tuple[bool, bool, bool]:
        is_answered = lane.job.answer is not None and lane.job.about == (bench.version, bench.changes)
        return is_answered, is_answered and bool(bench.changes), bool(bench.changes)

    widgets.watch(
        state,
        lambda: [own.set_enabled(can) for own, can in zip((pinning, keeping, reset), state(), strict=True)],
    )


def _answer(bench: Workbench) -> None:
    lane = bench.lanes["what-if"]

    def result() -> Any:
        return lane.answered.answer

    def doing(job: Job) -> str:
        return (
            f"This is from {job.answer.replications:,} histories. Sharpening…"
            if job.answer
            else "Working it out…"
        )

    with box("status"):
        widgets.progress(lane, doing)
        done = widgets.hint("")
    with box("stack answer") as whole:
        widgets.showing(lambda: result() and result().verdict, widgets.verdict)
        _charts(bench)
        widgets.showing(lambda: result() and (result(), bench.pin), lambda _: _tables(bench, result()))

    def show() -> None:
        whole.visible = result() is not None and not lane.job.error
        whole.props["aria-busy"] = str(lane.job.answer is None).lower()
        done.text = (
            f"This is from {result().replications:,} histories. ± gives the 95% interval."
            if whole.visible and lane.job.is_over
            else ""
        )

    widgets.watch(lambda: (lane.job.answer, lane.job.is_over, lane.job), show)


def _charts(bench: Workbench) -> None:
    lane = bench.lanes["what-if"]
    with box("pair level"):
        with box("card stack"):
            with box("group-head"):
                widgets.heading("Cost against availability")
            standing = ui.echart({}).classes("chart")
        with box("card stack"):
            with box("group-head"):
                widgets.heading("The years ahead")
                figure = ui.select(charts.YEARLY, value=bench.choices.get("figure", "cash"))
                named(field(figure), "Figure for each year").classes("kind")
            years = ui.echart({}).classes("chart")

    def show() -> None:
        bench.choices["figure"], pinned = figure.value, bench.pin and bench.pin.result
        if result := lane.answered.answer:
            for chart, options in (
                (standing, charts.cost_against_availability(result, pinned)),
                (years, charts.years_ahead(result, figure.value, pinned)),
            ):
                chart.options.clear()
                chart.options.update(options)
                chart.update()

    widgets.watch(lambda: (lane.answered.answer, bench.pin, figure.value), show)


def _tables(bench: Workbench, result: corrofleet.Result) -> None:
    with widgets.card():
        if bench.pin:
            with box("inline"):
                ui.label(f"Pinned: {bench.pin.changes}.")
                ui.button("Unpin", on_click=lambda: setattr(bench, "pin", None)).props("flat dense no-caps")
        first = [*([_against(result, bench.pin.result)] if bench.pin else []), runs.comparisons(result)[0]]
        widgets.blocks(first)
        widgets.notes(result.warnings)
        with ui.expansion("All the figures").classes("more"):
            widgets.blocks(
                block
                for block in describe(result)
                if isinstance(block, Sheet) and block.title != first[-1].title
            )
        with box("inline"):
            tried = _in_words(bench, bench.lanes["what-if"].answered.about[1])
            note = [f"This is a what-if, which differs from {bench.draft.name}: {tried}."] * bool(tried)
            noted = replace(result, warnings=[*note, *result.warnings])
            widgets.download(
                "Download the report", bench.draft.folder, noted, "report.html", bench.draft.name
            )


def _against(result: corrofleet.Result, pinned: corrofleet.Result) -> Sheet:
    """Both cases met the same parts, so their histories are compared one by one."""
    figures = {
        "availability": "Availability, points",
        "cost_per_year": in_currency("Cost a year", result.scenario.currency),
        "failures_per_year": "Failures a year",
    }
    changes = (result.samples - pinned.samples).dropna(how="all")
    rows = [
        [
            policy,
            *(
                plus_minus(
                    _estimate(changes.loc[policy][metric]), 100 if metric == "availability" else 1, "+"
                )
                for metric in figures
            ),
        ]
        for policy in result.scenario.policies
        if policy in pinned.scenario.policies
    ]
    return Sheet("Change from the pinned case", ["Policy", *figures.values()], rows)


def _estimate(changes: pd.Series) -> dict[str, float]:
    margin = stdtrit(len(changes) - 1, 0.975) * changes.sem()
    return {"mean": changes.mean(), "low": changes.mean() - margin, "high": changes.mean() + margin}
