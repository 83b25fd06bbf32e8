"""Editing the scenario, by forms or as YAML."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from corrofleet.app import consequences, references, widgets
from corrofleet.app.form import Form
from corrofleet.app.form_shapes import Sort, shapes_of
from corrofleet.app.session import Workbench
from corrofleet.app.widgets import box, button, icon_button
from corrofleet.app.wording import plainly, sentences
from corrofleet.errors import InputError
from corrofleet.report.text.check import describe_check
from corrofleet.report.text.sheets import Sheet
from corrofleet.scenario import shapes

GENERAL, TODAY, YAML = "general", "today", "yaml"
_TITLES = {
    GENERAL: "General",
    "assets": "Assets",
    "environments": "Places",
    "components": "Components",
    "policies": "Policies",
    "checks": "Checks",
    "crews": "Crews",
    "requirements": "Requirements",
    TODAY: "Today's fleet",
    "variants": "Variants",
    YAML: "YAML",
}
_ONE = {
    "assets": "asset type",
    "environments": "place",
    "components": "component",
    "policies": "policy",
    "checks": "check",
    "crews": "crew",
    "variants": "variant",
}
_OF_TODAY = ("register", "records", "past")


def draw(bench: Workbench) -> None:
    choices, form = bench.choices, Form(bench.draft)
    choices.setdefault("section", GENERAL)
    # Each tab keeps its own place, and a reload goes to the last that was chosen.
    place: dict[str, Any] = {key: choices.get(key) for key in ("section", "entry")}

    def go(**where: Any) -> None:
        place.update(where)
        choices.update(where)

    def show_errors() -> None:
        if job := _settled(bench):
            form.show_errors(job.error.splitlines())

    with box("beside"):
        with widgets.named(ui.element("nav").classes("sections"), "Parts of the scenario"):
            links = {
                key: ui.button(title, on_click=partial(go, section=key, entry=None), color=None)
                for key, title in _TITLES.items()
            }
        with box("stack"):
            widgets.live(lambda: _settled(bench), partial(_standing, bench, go), "stack when-filled")
            widgets.live(
                lambda: (
                    dict(place),
                    place["section"] == YAML
                    or (form.state(), bench.checked().is_over and bench.has_parts_list),
                ),
                lambda: _section(bench, form, place["section"], place["entry"], go),
            )

    def mark() -> None:
        for key, link in links.items():
            link.props("flat no-caps align=left").props["aria-current"] = str(key == place["section"]).lower()

    widgets.watch(lambda: place["section"], mark)
    widgets.watch(lambda: _settled(bench), show_errors)


def _settled(bench: Workbench) -> Any:
    """The last check to have ended, so that nothing flickers while the next one runs."""
    if (job := bench.checked()).is_over:
        bench.choices["last check"] = job
    return bench.choices.get("last check")


def _standing(bench: Workbench, go: Callable[..., None]) -> None:
    if not (job := _settled(bench)):
        widgets.hint("Checking the scenario…")
    elif job.error:
        for line in job.error.splitlines():
            with box("inline problem").props("role=alert"):
                ui.label(plainly(line))
                if where := _where(bench, plainly(line)):
                    ui.button("Show", on_click=partial(go, **where), color="negative").props(
                        "flat dense no-caps"
                    )
    else:
        warnings = job.answer.warnings
        title = (
            f"The scenario is ready to run, with {len(warnings)} note{'s' * (len(warnings) > 1)}."
            if warnings
            else "The scenario is ready to run."
        )
        fold = ui.expansion(title, caption=plainly(warnings[0]) if warnings else None, icon="check_circle")
        with fold.classes("ready" + " with-notes" * bool(warnings)).props("dense caption-lines=1"):
            widgets.notes(warnings)
            widgets.blocks(block for block in describe_check(job.answer) if isinstance(block, Sheet))


def _where(bench: Workbench, line: str) -> dict[str, Any] | None:
    if bench.draft.fault:
        return {"section": YAML}
    key = line.partition(":")[0].partition(".")[0]
    if key in _ONE:
        names = [
            name for name in bench.draft.names(key) if line.startswith((f"{key}.{name}.", f"{key}.{name}:"))
        ]
        return {"section": key, "entry": max(names, key=len, default=None)}
    if key in _OF_TODAY or key == "requirements":
        return {"section": TODAY if key in _OF_TODAY else key}
    return {"section": GENERAL} if key in shapes.root()["properties"] or key in bench.draft.data else None


def _section(bench: Workbench, form: Form, section: str, entry: str | None, go: Callable[..., None]) -> None:
    root, form.known = shapes.root(), {"components": bench.components()}
    form.clear()
    if section == YAML:
        _yaml(bench)
    elif bench.draft.fault:
        with widgets.card(
            _TITLES[section], "The forms need YAML that can be read. Mend it, or undo the last edit."
        ):
            button("Undo the last edit", bench.draft.undo, "undo").classes("adder")
    elif section in (GENERAL, TODAY):
        others = {*_TITLES, *_OF_TODAY, "format"}
        general = [key for key in [*root["properties"], *bench.draft.data] if key not in others]
        about = "To see how a table is read, and to correct that, go to Data." * (section == TODAY)
        with widgets.card(_TITLES[section], about):
            form.draw((), root, _OF_TODAY if section == TODAY else general)
    else:
        node = root["properties"][section]
        with widgets.card(
            _TITLES[section], sentences(node["description"])[0].partition("; or {")[0].rstrip(".") + "."
        ):
            if section == "environments":
                widgets.showing(lambda: consequences.about_places(bench.draft), widgets.notes)
            if section == "components" and bench.has_parts_list:
                _parts_list(bench, form)
            elif section in _ONE:
                _entries(bench, form, section, entry, go)
            else:
                form.draw((section,), node)


def _parts_list(bench: Workbench, form: Form) -> None:
    def copy_in() -> None:
        with widgets.telling():
            bench.draft.edit(bench.copied_parts())

    ui.label("They come from a table. Edit them in your spreadsheet, or copy them in to edit them here.")
    button("Copy them into the scenario", copy_in, "content_copy").classes("adder")
    form.draw(("components",), {"$ref": "#/definitions/TableFile"})


def _entries(bench: Workbench, form: Form, section: str, entry: str | None, go: Callable[..., None]) -> None:
    draft, kind = bench.draft, _ONE[section]
    names = draft.names(section)
    name = entry if entry in names else next(iter(names), None)

    def fresh(new: str) -> str:
        if not new or new in draft.names(section):
            raise InputError(f"Give it a name that no other {kind} has.")
        return new

    def add(value: Any, new: str) -> None:
        draft.edit([((section, fresh(new)), value)])
        go(entry=new)

    def rename(new: str) -> None:
        draft.edit(references.renaming(draft.data, section, str(name), fresh(new)))
        go(entry=new)

    def delete() -> None:
        with widgets.telling():
            draft.edit([((section, str(name)), None)])

    with box("inline"):
        if name is not None:
            chooser = ui.select(names, label=kind.capitalize(), value=name, with_input=len(names) > 8)
            widgets.field(chooser).classes("chooser").on_value_change(
                lambda event: go(entry=event.value or name)
            )
            icon_button(
                "edit",
                f"Rename this {kind}",
                lambda: widgets.ask(f"Rename {name}", "Name", name, "Rename", rename),
            )
            duplicate = partial(add, copy.deepcopy(draft.at(section, name)) or {})
            icon_button(
                "content_copy",
                f"Copy this {kind}",
                lambda: widgets.ask(f"Copy {name}", "Name", "", "Copy", duplicate),
            )
            icon_button("delete", f"Delete this {kind}", delete)
        blank = {"model": {"type": "wiener", "time_unit": "y"}} if section == "components" else {}
        button(
            f"Add a new {kind}",
            lambda: widgets.ask(f"Add a new {kind}", "Name", "", "Add", partial(add, blank)),
            "add",
        )
    if name is not None:
        named = next(
            own
            for own in shapes_of(shapes.root()["properties"][section], (section,))
            if own.sort is Sort.NAMED
        )
        form.draw((section, name), named.inner)


def _yaml(bench: Workbench) -> None:
    draft = bench.draft
    with widgets.card("YAML", "This is the scenario's file. The forms change it too, and keep its comments."):
        editor = ui.codemirror(draft.text, language="YAML", indent="  ", line_wrapping=True).classes("yaml")
        editor.on_value_change(lambda event: draft.write(event.value, editor))
        widgets.hint("To leave the editor by keyboard, press Escape and then Tab.")
    widgets.watch(lambda: draft.text, lambda: editor.set_value(draft.text))

    def mark() -> None:
        marks = [{"kind": "line", "line": line, "class": "faulty-line"} for line in _faulty_lines(bench)]
        editor.decorations = marks

    widgets.watch(lambda: _settled(bench), mark)


def _faulty_lines(bench: Workbench) -> list[int]:
    draft, job = bench.draft, _settled(bench)
    if draft.fault:
        return [min(draft.fault.line or 1, draft.text.count("\n") + 1)]
    lines = {".".join(map(str, keys)): line for keys, line in draft.document.lines.items() if keys}
    return [
        lines[max(around, key=len)]
        for error in map(plainly, job.error.splitlines() if job else ())
        if (around := [place for place in lines if error.startswith((f"{place}:", f"{place}."))])
    ]
