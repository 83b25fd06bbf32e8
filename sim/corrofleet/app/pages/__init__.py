"""The screens, and their addresses."""

from collections.abc import Callable
from pathlib import Path

from fastapi.responses import RedirectResponse
from nicegui import app, ui

from corrofleet.app import widgets
from corrofleet.app.pages import data, decide, edit, guided, start, what_if, work_list
from corrofleet.app.pages.frame import address_of, frame
from corrofleet.app.session import Session, Workbench
from corrofleet.errors import InputError
from corrofleet.report.plots import style

__all__ = ["add_pages", "address_of"]

_SCREENS = {"edit": edit, "data": data, "what-if": what_if, "work-list": work_list, "decide": decide}
# The cookie has the secret by now, so it need not stay in the address bar. Ctrl+S is ours.
_SCRIPT = """<script>{
const address = new URL(location); address.searchParams.delete("secret"); history.replaceState(null, "", address);
addEventListener("keydown", key => key.key == "s" && (key.ctrlKey || key.metaKey) && key.preventDefault());
}</script>"""
_SLOW_START = 60  # seconds that a page may take while the engine compiles


def add_pages(session: Session) -> None:
    ui.add_head_html(
        f"<style>{(Path(__file__).parent / 'style.css').read_text('utf-8')}</style>{_SCRIPT}", shared=True
    )
    app.colors(primary=style.colour(0), negative=style.FAILURE, positive="#007A59")

    @ui.page("/", response_timeout=_SLOW_START)
    def first() -> None:
        with frame(None, ""):
            start.draw(session)

    @ui.page("/new", response_timeout=_SLOW_START)
    def new() -> None:
        with frame(None, ""):
            guided.draw(session)

    for name, screen in _SCREENS.items():
        _add_screen(session, name, screen.draw)


def _add_screen(session: Session, name: str, draw: Callable[[Workbench], None]) -> None:
    @ui.page(f"/{name}", response_timeout=_SLOW_START)
    def screen(file: str = "") -> RedirectResponse | None:
        if not file:
            return RedirectResponse("/")
        try:
            bench = session.open_listed(file)
        except InputError as error:
            with frame(None, ""), widgets.card("This scenario cannot be opened"):
                widgets.problem(str(error))
                ui.link("Back to the start", "/")
            return None
        with frame(bench, name):
            draw(bench)
        return None
