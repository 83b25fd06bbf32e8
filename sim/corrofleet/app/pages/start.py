"""The first screen."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

import corrofleet
from corrofleet.app import widgets
from corrofleet.app.draft import document_of
from corrofleet.app.pages.frame import address_of, go_to
from corrofleet.app.session import Session
from corrofleet.app.widgets import box, button


def draw(session: Session) -> None:
    with box("welcome stack"):
        widgets.heading("Which maintenance plan should your fleet follow?", 1)
        ui.label(
            "Describe the fleet, add your inspection readings, and see what each plan would cost and how many "
            "assets it would keep available."
        ).classes("lead")
        with box("inline"):
            button("Set up my fleet", lambda: ui.navigate.to("/new"), "add", main=True).props("size=lg")
            widgets.hint("It takes four short steps. Nothing leaves this computer.")
    if names := session.names():
        with widgets.card("Your scenarios", f"These are in {session.folder.path}."):
            for name in names:
                _scenario(session, name)
    with (
        widgets.card("Or try an example", "Their costs, and most of their other numbers, are made up."),
        box("tiles"),
    ):
        for name, path in corrofleet.examples().items():
            _tile(*_about(path), partial(_open_example, session, name))


def _scenario(session: Session, name: str) -> None:
    with box("inline listed"):
        ui.link(name, address_of("what-if", name))
        if session.is_unsaved(name):
            widgets.hint("It has work that is not saved.")
            ui.button("Discard that", on_click=partial(_confirm_discard, session, name)).props(
                "flat dense no-caps"
            )


def _confirm_discard(session: Session, name: str) -> None:
    def discard() -> None:
        session.forget(name)
        ui.navigate.reload()

    with widgets.dialog_box("Discard the work that is not saved?") as dialog:
        ui.label(f"Any edits to {name} since it was last saved will be lost.")
        with box("actions"):
            button("Keep it", dialog.close, main=True)
            button("Discard it", discard)


def _about(path: Path) -> tuple[str, str]:
    """Its title, and the question in its opening comment."""
    text = path.read_text("utf-8")
    opening = re.split(r"\n(?:#\n|[^#])", text)[0].replace("\n#", "").removeprefix("# ")
    question = re.search(r"Question: (.*\?)", opening)
    words = (
        f"{opening.partition('. ')[0]}. {question[1][0].upper()}{question[1][1:]}" if question else opening
    )
    return str(document_of(text).data["name"]), words


def _tile(title: str, words: str, act: Callable[[], None]) -> None:
    with ui.element("button").classes("tile").on("click", act, []):
        ui.label(title).classes("heading-3")
        widgets.hint(words)


def _open_example(session: Session, name: str) -> None:
    with widgets.telling():
        go_to("what-if", session.from_example(name))
