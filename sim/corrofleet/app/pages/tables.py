"""Taking in a table: dropping it in, seeing how it was read, and correcting that."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

from nicegui import run, ui
from nicegui.events import UploadEventArguments

from corrofleet.app import widgets
from corrofleet.app.folder import TABLES
from corrofleet.app.guard import MOST_UPLOAD
from corrofleet.app.jobs import Job, Lane
from corrofleet.app.session import Workbench
from corrofleet.app.table_choices import IGNORE, Glance, TableChoices, glance
from corrofleet.app.widgets import box, field, named
from corrofleet.app.wording import label_of, unknown_word
from corrofleet.errors import InputError

_MOST_COLUMNS = 40
_CHOICES = {
    "dates": {"dmy": "Day first", "mdy": "Month first"},
    "decimal": {"point": "Point", "comma": "Comma"},
    "hidden": {"read": "Read hidden rows", "skip": "Skip hidden rows"},
}
_MEANINGS = ("replaced", "repaired", "failed", "working", "undamaged", "blank")
_LIMIT = f"{MOST_UPLOAD / 1e6:g} MB"


class TableScreen:
    """One kind of table. `work` makes the job that reads it, whose answer has `columns`."""

    def __init__(self, bench: Workbench, kind: str, roles: Collection[str]) -> None:
        self.bench, self.kind, self.roles = bench, kind, roles
        self.choices: TableChoices = bench.tables[kind]
        self.lane: Lane = bench.lanes[kind]
        self._glances = bench.lanes[f"{kind} glance"]

    def draw(
        self,
        work: Callable[[], Callable[[Job], Any]],
        settings: Callable[[], None],
        outcome: Callable[[Any], None],
        depends_on: Callable[[], Any] = lambda: None,
    ) -> None:
        def about() -> Any:
            return self.choices.source(), dict(self.choices.settings), self.bench.stamp, depends_on()

        def start() -> None:
            if self.choices.file:
                source = self.choices.source()
                self._glances.want(
                    (source, self.bench.stamp), lambda _: glance(self.bench.draft.folder.path, source)
                )
                self.lane.want(about(), work())

        widgets.watch(about, start)
        with widgets.card():
            self._file()
        widgets.showing(lambda: self.choices.file, lambda _: self._reading(settings, outcome))

    def _file(self) -> None:
        folder = self.bench.draft.folder

        async def take(event: UploadEventArguments) -> None:
            with widgets.telling():
                if event.file.size() > MOST_UPLOAD or not event.file.name.casefold().endswith(TABLES):
                    raise InputError(f"Drop in a spreadsheet or a text table of at most {_LIMIT}.")
                name = await run.io_bound(folder.add, event.file.name, await event.file.read())
                self.bench.stamp = folder.stamp()
                self.choices.choose_file(name)
            drop.reset()

        def chooser() -> None:
            names = list(dict.fromkeys([*folder.names(TABLES), *filter(None, [self.choices.file])]))
            files = ui.select(names, label="Or choose one in the working folder", value=self.choices.file)
            field(files).on_value_change(lambda event: self.choices.choose_file(event.value))

        with box("pair"):
            drop = (
                ui.upload(
                    label=f"Drop a file here, or click to choose one. It may have up to {_LIMIT}, and is copied "
                    "into the working folder.",
                    auto_upload=True,
                    max_file_size=MOST_UPLOAD,
                    on_upload=take,
                    on_rejected=lambda: ui.notify(
                        f"That file is over the limit of {_LIMIT}. Put it in the working folder instead.",
                        type="negative",
                    ),
                )
                .props("flat")
                .classes("drop")
            )
            widgets.live(lambda: (self.bench.stamp, self.choices.file), chooser)

    def _reading(self, settings: Callable[[], None], outcome: Callable[[Any], None]) -> None:
        lane = self.lane
        settings()
        with box("status"):
            widgets.progress(lane, lambda _: "Reading the table…")
        widgets.showing(lambda: lane.job.error, widgets.problem)
        with box("pair uneven"):
            with widgets.card("How it was read", "If a column was misread, give it its role."):
                self._corrections()
            widgets.showing(lambda: lane.job.answer, outcome)

    def _corrections(self) -> None:
        """Its fields stay in place while the table is read again, so that nothing being typed is lost."""
        widgets.showing(
            lambda: self._seen().sheets[1:], lambda _: self.setting("sheet", options=self._seen().sheets)
        )
        widgets.live(
            lambda: list(self._seen().samples or self._uses(self.lane.answered)), self._columns, "columns"
        )
        word = self._pairs(
            "Your own words", self.choices.words, ("Word in the table", "What it means"), _MEANINGS
        )
        self._pairs("Only some rows", self.choices.where, ("Column", "Value to keep"), ())
        with ui.expansion("Dates, decimals and hidden rows").classes("more") as others, box("fields"):
            for key, options in _CHOICES.items():
                self.setting(key, options=options)
            self.setting("encoding", "Such as gb18030, if names look wrong.")

        def offer_the_mend() -> None:
            if unknown := unknown_word(error := self.lane.job.error):
                word(unknown)
            others.value = others.value or any(key in error for key in (*_CHOICES, "encoding"))

        widgets.watch(lambda: self.lane.job.error, offer_the_mend)

    def _seen(self) -> Glance:
        return self._glances.answered.answer or Glance([], {})

    def _uses(self, job: Job) -> dict[str, dict[str, Any]]:
        """By heading. One file may be both the records and the register."""
        own = [use for use in job.answer.columns if use["file"] == self.choices.file] if job.answer else []
        return {use["heading"]: use for use in [use for use in own if use["table"] == self.kind] or own}

    def _columns(self) -> None:
        samples = self._seen().samples
        headings = list(samples or self._uses(self.lane.answered))
        shown = {
            heading: self._column(heading, samples.get(heading, "")) for heading in headings[:_MOST_COLUMNS]
        }
        if len(headings) > _MOST_COLUMNS:
            widgets.hint(f"There are {len(headings) - _MOST_COLUMNS:,} more columns.")

        def show() -> None:
            uses = self._uses(self.lane.job)
            for heading, (role, note, given) in shown.items():
                use = uses.get(heading, {})
                role.text = (use["role"] or "not used").replace("_", " ") if use else ""
                role.text += f" ({use['unit']})" if use.get("unit") else ""
                role.classes(replace="role" if use.get("role") else "hint")
                note.text, given.value = use.get("note") or "", self.choices.roles.get(heading)

        widgets.watch(lambda: (self.lane.job.answer, dict(self.choices.roles)), show)

    def _column(self, heading: str, sample: str) -> tuple[ui.label, ui.label, ui.select]:
        roles = dict.fromkeys([IGNORE, *self.roles, *self.choices.roles.values()])
        with box("column-row"):
            with box("titles"):
                ui.label(heading).classes("column-name")
                widgets.hint(sample).classes("ellipsis")
            with box("titles"):
                role, note = ui.label(), widgets.hint("")
            given = ui.select(
                {own: own.replace("_", " ") for own in roles}, clearable=True, with_input=True, label="Role"
            )
            named(field(given), f"Role of {heading}")
        given.on_value_change(lambda event: self.choices.give_role(heading, event.value))
        return role, note, given

    def _pairs(
        self, title: str, pairs: dict[str, str], labels: tuple[str, str], usual: Sequence[str]
    ) -> Callable[[str], None]:
        """Gives a way to ask for the value of one key."""

        def add() -> None:
            if key.value and value.value:
                pairs[key.value] = value.value
                key.value = value.value = ""

        def listed() -> None:
            for own, meant in pairs.items():
                with box("inline"):
                    ui.label(f"{own}: {meant}")
                    widgets.icon_button("close", f"Remove {own}", partial(pairs.pop, own, None))

        def ask(own: str) -> None:
            fold.value, key.value = True, own

        with ui.expansion(title, value=bool(pairs)).classes("more") as fold:
            widgets.live(lambda: dict(pairs), listed, "stack when-filled")
            with box("inline top"):
                key = field(ui.input(labels[0]))
                value = field(
                    ui.input(labels[1]), f"Such as {', '.join(usual)}, a number or a name." * bool(usual)
                )
                value.on("keydown.enter", add)
                named(widgets.button("Add", add), f"Add to {title}")
        return ask

    def setting(
        self, key: str, about: str = "", options: Any = None, flag: bool = False, label: str = ""
    ) -> None:
        """A field that is kept in the choices under its key."""
        settings, label = self.choices.settings, label or label_of(key)

        def keep(event: Any) -> None:
            settings[key] = (
                event.value.strip() if isinstance(event.value, str) and options is None else event.value
            )

        if flag:
            with box("titles"):
                ui.checkbox(label, value=bool(settings.get(key)), on_change=keep).props("dense")
                widgets.hint(about)
        elif options is None:
            field(ui.input(label, value=settings.get(key) or "", on_change=keep), about).props("debounce=600")
        else:
            value = settings.get(key) if settings.get(key) in options else None
            field(ui.select(options, label=label, value=value, clearable=True, on_change=keep), about)
