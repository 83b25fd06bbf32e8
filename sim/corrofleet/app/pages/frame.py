"""What surrounds every screen: the way to the others, and saving."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlencode

from nicegui import ui
from nicegui.events import KeyEventArguments

from corrofleet.app import widgets
from corrofleet.app.draft import ChangedOnDisk, Draft
from corrofleet.app.form import PAUSE
from corrofleet.app.session import Workbench
from corrofleet.app.widgets import box, button, icon_button

_NOT_KEPT = "The working folder cannot be written, so your edits last only while corrofleet runs."
_TITLES = {"edit": "Edit", "data": "Data", "what-if": "What if", "work-list": "Work list", "decide": "Decide"}


def address_of(screen: str, file: str | None) -> str:
    return f"/{screen}?{urlencode({'file': file or ''})}"


def go_to(screen: str, bench: Workbench) -> None:
    ui.navigate.to(address_of(screen, bench.draft.name))


@contextmanager
def frame(bench: Workbench | None, screen: str) -> Iterator[None]:
    with ui.element("header").classes("bar"):
        ui.link("corrofleet", "/").classes("brand")
        if bench:
            _navigation(bench.draft, screen)
            _saving(bench.draft)
    with box("screen stack") as main:
        if bench:
            widgets.showing(lambda: "" if bench.draft.is_kept else _NOT_KEPT, widgets.problem)
        yield
    ui.skip_link("Skip to the content", target=main)


def _navigation(draft: Draft, screen: str) -> None:
    name = draft.name
    ui.page_title(f"{_TITLES[screen]}: {name}")
    with ui.element("nav").props("aria-label=Screens"):
        for own, title in _TITLES.items():
            ui.link(title, address_of(own, name)).props("aria-current=page" * (own == screen))
    widgets.showing(lambda: draft.name != name, lambda _: ui.navigate.to(address_of(screen, draft.name)))


def _saving(draft: Draft) -> None:
    with box("saving"):
        ui.label(draft.name).classes("file").props["title"] = draft.name
        state = ui.label().classes("state").props("role=status")
        undo, redo = icon_button("undo", "Undo", draft.undo), icon_button("redo", "Redo", draft.redo)
        button("Save", lambda: _save(draft), main=True).props("title=Ctrl+S")
        with icon_button("more_vert", "More", lambda: None), ui.menu():
            ui.menu_item("Save under another name", lambda: _save_as(draft))
            ui.menu_item("Download the YAML", lambda: ui.download.content(draft.text, draft.name))

    def show() -> None:
        state.text = "Saved" if draft.is_saved else "Not saved"
        undo.enabled, redo.enabled = bool(draft.earlier), bool(draft.later)

    widgets.watch(lambda: (draft.is_saved, bool(draft.earlier), bool(draft.later)), show)

    async def on_key(event: KeyEventArguments) -> None:
        if event.action.keydown and event.key == "s" and (event.modifiers.ctrl or event.modifiers.meta):
            await asyncio.sleep(1.5 * PAUSE / 1000)  # for the field that is being typed in
            _save(draft)

    ui.keyboard(on_key, ignore=[], repeating=False)


def _save(draft: Draft) -> None:
    with widgets.telling():
        try:
            draft.save()
        except ChangedOnDisk as error:
            _conflict(draft, str(error))


def _conflict(draft: Draft, cause: str) -> None:
    def take_theirs() -> None:
        with widgets.telling():
            draft.reread()
        dialog.close()

    def keep_both() -> None:
        dialog.close()
        _save_as(draft)

    with widgets.dialog_box("The file has changed on disk") as dialog:
        ui.label(f"{cause} You can keep both versions. If you open the one on disk, Undo brings yours back.")
        with box("actions"):
            button("Cancel", dialog.close)
            button("Open the one on disk", take_theirs)
            button("Save under another name", keep_both, main=True)


def _save_as(draft: Draft) -> None:
    widgets.ask(
        "Save under another name", "File name", draft.folder.free_name(draft.name), "Save", draft.save_as
    )


def scenario_problem(bench: Workbench, message: str) -> None:
    """With the way to mend it."""
    widgets.problem(message)
    if not any(".".join(map(str, keys)) in message for keys in bench.changes):
        ui.link("Go to Edit", address_of("edit", bench.draft.name))
