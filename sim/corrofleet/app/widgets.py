"""The small pieces that the screens share. Users' text goes only into labels and props, never into markup."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any, TypeVar

from nicegui import run, ui
from nicegui.element import Element

from corrofleet.app.folder import Folder
from corrofleet.app.jobs import Job, Lane
from corrofleet.app.wording import plainly
from corrofleet.errors import InputError
from corrofleet.report.html.templating import templates
from corrofleet.report.text.sheets import Block, Code, Sheet

Widget = TypeVar("Widget", bound=Element)
_GLANCE = 0.05  # seconds between looks at what the server holds
_MOST_NOTES = 10


def box(classes: str = "stack") -> Element:
    return ui.element("div").classes(classes)


def heading(text: str, level: int = 2) -> None:
    ui.label(text).classes(f"heading-{level}").props(f"role=heading aria-level={level}")


def hint(text: str) -> ui.label:
    return ui.label(text).classes("hint")


@contextmanager
def card(title: str = "", about: str = "") -> Iterator[None]:
    with box("card stack"):
        if title:
            with box("titles"):
                heading(title)
                if about:
                    hint(about)
        yield


def named(widget: Widget, name: str) -> Widget:
    """For a screen reader."""
    widget.props["aria-label"] = name
    return widget


def field(widget: Widget, explanation: str = "") -> Widget:
    widget.props("outlined dense stack-label hide-bottom-space no-error-icon")
    if explanation:
        widget.props["hint"] = explanation
    return widget


def button(
    text: str, act: Callable[..., Any] | None, icon: str | None = None, main: bool = False
) -> ui.button:
    return ui.button(text, on_click=act, icon=icon).props(f"no-caps {'unelevated' if main else 'outline'}")


def icon_button(icon: str, name: str, act: Callable[..., Any]) -> ui.button:
    made = named(ui.button(icon=icon, on_click=act, color="grey-8").props("flat round dense"), name)
    made.props["title"] = name
    return made


def problem(message: str) -> None:
    ui.label(plainly(message)).classes("problem").props("role=alert")


def verdict(text: str) -> None:
    ui.label(plainly(text)).classes("verdict").props("role=status")


def notes(warnings: Iterable[str]) -> None:
    if not (found := list(map(plainly, warnings))):
        return
    with box("note stack").props("role=note"):
        for note in found[:_MOST_NOTES]:
            ui.label(note)
        if rest := found[_MOST_NOTES:]:
            with ui.expansion(f"{len(rest)} more").classes("more"):
                for note in rest:
                    ui.label(note)


def blocks(items: Iterable[Block]) -> None:
    """As the report shows them. Its template escapes all that is put into it."""
    show = templates().get_template("blocks.html").module.show  # type: ignore[attr-defined]
    plain = (item if isinstance(item, Sheet | Code) else plainly(item) for item in items)
    ui.html("".join(map(show, plain)), sanitize=False).classes("blocks")


@contextmanager
def telling() -> Iterator[None]:
    """Show a refusal, and go on."""
    try:
        yield
    except (InputError, OSError) as error:
        ui.notify(plainly(str(error)), type="negative", multi_line=True, close_button="Close", timeout=15_000)


def tell_if_copied(was_copied: bool) -> None:
    if was_copied:
        words = (
            "To make that change, the parts list was copied into the scenario. Its table is no longer read."
        )
        ui.notify(f"{words} Undo takes that back.", timeout=0, close_button="Close")


def watch(state: Callable[[], Any], act: Callable[[], Any]) -> None:
    """Act now, and whenever the state changes, whichever tab or thread changed it."""
    seen = [object()]

    def look() -> None:
        if (now := state()) != seen[0]:
            seen[0] = now
            act()

    look()
    ui.timer(_GLANCE, look, immediate=False)


def live(state: Callable[[], Any], draw: Callable[[], Any], classes: str = "stack") -> Element:
    """A box that is drawn afresh whenever the state changes."""
    place = box(classes)

    def redraw() -> None:
        place.clear()
        with place:
            draw()

    watch(state, redraw)
    return place


def showing(value: Callable[[], Any], draw: Callable[[Any], Any]) -> None:
    """A box for a value, which takes no room while there is none."""
    live(value, lambda: draw(now) if (now := value()) else None, "stack when-filled")


def progress(lane: Lane, doing: Callable[[Job], str], can_stop: bool = False) -> None:
    with box("progress") as row:
        words, bar = (
            hint(""),
            named(ui.linear_progress(show_value=False, size="6px").props("rounded"), "Progress"),
        )
        if can_stop:
            button("Stop", lane.stop, "stop").props("dense").classes("q-px-sm")

    def state() -> Any:
        job = lane.job
        return job.is_running, round(job.share, 2), job.is_compiling, doing(job)

    def show() -> None:
        job = lane.job
        row.visible, bar.value, bar.props["indeterminate"] = job.is_running, job.share, not job.share
        words.text = (
            "Preparing the engine. This takes about half a minute, once only."
            if job.is_compiling
            else doing(job)
        )

    watch(state, show)


def download(text: str, folder: Folder, answer: Any, file: str, name: str) -> None:
    """A button that gives one of the files that `--out` would write, as NAME-FILE."""

    async def give() -> None:
        made.props("loading")
        with made.client.content, telling():  # a sharper answer may redraw the button meanwhile
            if content := await run.io_bound(folder.saved_file, answer, file):
                ui.download.content(content, f"{PurePath(name).stem}-{file}")
        made.props(remove="loading")

    made = button(text, give, "download")


def ask(title: str, label: str, value: str, action: str, act: Callable[[str], Any]) -> None:
    """A dialog for one name. It stays open, with the cause, if the name is refused."""

    def submit() -> None:
        try:
            act(entry.value.strip())
        except InputError as error:
            set_error(entry, str(error))
        else:
            dialog.close()

    with dialog_box(title) as dialog:
        entry = field(ui.input(label, value=value)).props("autofocus").on("keydown.enter", submit)
        with box("actions"):
            button("Cancel", dialog.close)
            button(action, submit, main=True)


@contextmanager
def dialog_box(title: str) -> Iterator[ui.dialog]:
    """It belongs to the page, and so outlasts any box that is redrawn."""
    with ui.context.client.content, ui.dialog(value=True) as dialog, ui.card().classes("dialog stack"):
        heading(title)
        yield dialog
    dialog.on("hide", dialog.delete)


def set_error(widget: Element, message: str) -> None:
    widget.props["error"], widget.props["error-message"] = bool(message), plainly(message)
