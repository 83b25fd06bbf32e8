"""The guided set-up."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

import corrofleet
from corrofleet.app import guided, widgets
from corrofleet.app.draft import document_of
from corrofleet.app.guided import CORRODES, WEARS_OUT, Answers, Row
from corrofleet.app.pages.frame import go_to
from corrofleet.app.session import Session
from corrofleet.app.widgets import box, button, field
from corrofleet.app.wording import plainly
from corrofleet.errors import InputError

_JOBS = {
    "inspection": "One inspection",
    "preventive": "A planned replacement",
    "corrective": "Replacing a failed one",
}


def draw(session: Session) -> None:
    answers = session.answers
    widgets.heading("Set up your fleet", 1)
    widgets.hint(
        "The numbers here are made up, so put your own in their place. You can change any of them later."
    )
    steps = {"Assets": _assets, "Places": _places, "Components": _components, "Current policy": _policy}
    with ui.stepper(value=answers.step).props("flat header-nav").classes("card steps") as stepper:
        for number, (title, questions) in enumerate(steps.items()):
            with ui.step(title):
                widgets.live(partial(_layout, answers, title), partial(questions, answers))
                refusal = ui.label().classes("problem").props("role=alert")
                refusal.visible = False
                with box("actions"):
                    if number:
                        button("Back", stepper.previous)
                    if number < len(steps) - 1:
                        button(
                            "Next", partial(_if_sound, answers, number + 1, refusal, stepper.next), main=True
                        )
                    else:
                        create = partial(_if_sound, answers, len(steps), refusal, partial(_create, session))
                        button("Create the scenario", create, main=True)
    stepper.on_value_change(lambda event: setattr(answers, "step", event.value))


def _layout(answers: Answers, title: str) -> object:
    """What the questions depend on. Their own values are not part of it."""
    rows = [id(row) for row in (*answers.assets, *answers.places, *answers.parts)]
    return answers.step == title, rows, [row["kind"] for row in answers.parts]


def _if_sound(answers: Answers, steps: int, refusal: ui.label, then: Callable[[], None]) -> None:
    try:
        guided.require_sound(answers, steps)
        then()
        refusal.visible = False
    except InputError as error:
        refusal.text, refusal.visible = plainly(str(error)), True


def _create(session: Session) -> None:
    corrofleet.load(document_of(text := guided.scenario_text(session.answers)).data)
    name = str(session.answers.fleet["name"]).strip().replace(" ", "-").lower() or "fleet"
    go_to("what-if", session.new(f"{name}.yaml", text))
    session.answers = Answers()


def _text(row: Row, key: str, label: str, about: str = "") -> None:
    field(ui.input(label, value=row[key], on_change=lambda event: row.update({key: event.value})), about)


def _number(row: Row, key: str, label: str, unit: str = "", about: str = "") -> None:
    entry = ui.number(
        label, value=row[key], suffix=unit or None, on_change=lambda event: row.update({key: event.value})
    )
    field(entry, about).props("step=any")


def _rows(rows: list[Row], blank: Row, kind: str, questions: Callable[[Row], None]) -> None:
    for number, row in enumerate(rows):
        with widgets.named(
            box("group stack").props("role=group"), title := f"{kind.capitalize()} {number + 1}"
        ):
            with box("group-head"):
                widgets.heading(title, 3)
                if len(rows) > 1:
                    widgets.icon_button("close", f"Remove {title}", partial(rows.pop, number))
            questions(row)
    button(f"Add another {kind}", lambda: rows.append(blank | {"name": ""}), "add").classes("adder")


def _assets(answers: Answers) -> None:
    with box("fields"):
        _text(answers.fleet, "name", "Name of the fleet")
        _text(answers.fleet, "currency", "Currency", "It is only a label.")
        _number(answers.fleet, "years", "Look ahead for", "years")

    def questions(row: Row) -> None:
        with box("fields"):
            _text(row, "name", "Type of asset", "Such as fighter or missile.")
            _number(row, "count", "How many")
            _number(
                row,
                "downtime",
                "Cost of a day down",
                "",
                "What it is worth to have one more available for a day.",
            )

    _rows(answers.assets, guided.ASSET, "asset type", questions)


def _places(answers: Answers) -> None:
    widgets.hint("Where does the fleet serve? With several places, it goes round them in this order.")

    def questions(row: Row) -> None:
        with box("fields"):
            _text(row, "name", "Place", "Such as home or at sea.")
            _number(
                row, "factor", "Pace of ageing", "times", "It is 1 where the lives that you give next hold."
            )
            if len(answers.places) > 1:
                _number(row, "months", "Stays for", "months")

    _rows(answers.places, guided.PLACE, "place", questions)


def _components(answers: Answers) -> None:
    widgets.hint(
        "One is enough to begin. Under Data, you can then add a parts list, or fit a model to your readings."
    )
    currency, types = answers.fleet["currency"], [row["name"] for row in answers.assets]

    def questions(row: Row) -> None:
        with box("fields"):
            _text(row, "name", "Component")
            _number(row, "positions", "How many on each asset")
            if len(types) > 1:
                row["asset"] = row["asset"] if row["asset"] in types else None
                carriers = ui.select(types, label="On which type", value=row["asset"], clearable=True)
                field(carriers, "Leave it empty for all.").on_value_change(
                    lambda event: row.update(asset=event.value)
                )
        ui.radio(
            [CORRODES, WEARS_OUT], value=row["kind"], on_change=lambda event: row.update(kind=event.value)
        ).props("dense")
        with box("fields"):
            _number(row, "life", "Typical life", "years", "The mean, where the pace is 1.")
            _number(
                row, "scatter", "Scatter of lives", "%", "About two in three fall within this of the mean."
            )
            if row["kind"] == CORRODES:
                _number(row, "limit", "It has failed at a depth of", "mm")
        for job, words in list(_JOBS.items())[row["kind"] == WEARS_OUT :]:
            with box("fields"):
                _number(row, job, f"{words} costs", currency)
                _number(row, f"{job}_hours", f"{words} takes", "hours")

    _rows(answers.parts, guided.PART, "component", questions)


def _policy(answers: Answers) -> None:
    widgets.hint(
        "What is done today? Leave a field empty if it is not done. Other plans are compared with this one."
    )
    kinds = {row["kind"] for row in answers.parts}
    with box("fields"):
        if CORRODES in kinds:
            _number(answers.policy, "months", "Inspect every", "months")
            _number(answers.policy, "share", "Replace a part that has reached", "% of its limit")
        if WEARS_OUT in kinds:
            _number(answers.policy, "age", "Replace a part that wears out after", "years")
