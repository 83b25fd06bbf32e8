"""Forms made from the scenario's schema. Each field writes its own key, and shows the errors about it."""

import csv
import io
import json
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from typing import Any

from nicegui import ui
from nicegui.element import Element
from rich.cells import cell_len

from corrofleet.app import references, widgets
from corrofleet.app.draft import Draft
from corrofleet.app.folder import TABLES
from corrofleet.app.form_shapes import Shape, Sort, reshaped, shape_holding, shapes_of, unit_of
from corrofleet.app.widgets import box, field, named
from corrofleet.app.wording import label_of, plainly, sentences
from corrofleet.errors import InputError
from corrofleet.scenario.document import Keys, parse_value
from corrofleet.scenario.json_schema import Node

# Keys that are shown even when they are left out. The rest wait under "Add a setting".
_USUAL = {
    *(
        "name",
        "start",
        "currency",
        "retires",
        "count",
        "downtime_cost",
        "cost",
        "duration",
        "time_unit",
        "unit",
    ),
    *("failure", "inspection", "preventive", "corrective", "inspect_every", "replace_at", "every", "inspect"),
    *("availability", "failures_per_year", "cash_per_year", "records", "register"),
}
_MOST_OPEN = 3  # entries that are blocks; with more, each is folded
_LONG_NAME = 36
PAUSE = 350  # milliseconds after a key is typed


class Form:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.known: dict[str, list[str]] = {}  # the names in a section that a table fills
        self._own_text = draft.text
        self._drawings = 0
        self._shown: set[Keys] = set()  # asked for, though they have no value yet
        self._shapes: dict[Keys, str] = {}  # chosen, though the value may not show it yet
        self._unfolded: set[Keys] = set()
        self._places: dict[str, Callable[[str], None]] = {}  # what shows an error, by dotted key
        self._errors: list[str] = []

    def state(self) -> int:
        """It changes when the form must be drawn again, which typing in one of its fields does not call for."""
        if self.draft.text != self._own_text:
            self._own_text, self._shapes = self.draft.text, {}
            self._drawings += 1
        return self._drawings

    def clear(self) -> None:
        """Its fields are gone."""
        self._places = {}

    def draw(self, keys: Keys, node: Node, only: Collection[str] | None = None) -> None:
        """A block, or some of its keys."""
        self._add_error_place(keys)
        self._body(keys, shape_holding(shapes_of(node, keys), self.draft.at(*keys)), only)
        self.show_errors(self._errors)

    def show_errors(self, lines: list[str]) -> None:
        """Each goes to the field that it names, or else to the nearest block around that."""
        self._errors, found = lines, dict.fromkeys(self._places, "")
        for line in map(plainly, lines):
            around = [
                place for place in self._places if place and line.startswith((f"{place}: ", f"{place}."))
            ]
            if place := max(around, key=len, default=""):
                found[place] += line.removeprefix(place).lstrip(".: ") + "\n"
        for place, show in self._places.items():
            show(found[place].strip())

    def _set(self, keys: Keys, value: Any, redraws: bool = False) -> None:
        self.state()
        with widgets.telling():
            self.draft.edit([(keys, value)], None if redraws else keys)
        self._own_text = self.draft.text
        self._drawings += redraws
        self._shown.add(keys)

    def _show(self, keys: Keys) -> None:
        self._shown.add(keys)
        self._unfolded.add(keys)
        self._drawings += 1

    def _remove(self, keys: Keys) -> None:
        self._set(keys, None, redraws=True)
        self._shown = {own for own in self._shown if own[: len(keys)] != keys}
        self._shapes = {}

    def _key(self, keys: Keys, node: Node, label: str, removable: bool, folded: bool = False) -> None:
        shape = self._shape(keys, found := shapes_of(node, keys))
        about = sentences(node.get("description", ""))
        if shape.sort is Sort.VALUE or (shape.sort is Sort.LIST and _is_plain(shape, keys)):
            with box("entry"):
                self._field(keys, shape, label, about, node.get("default"), found)
                self._tools(keys, found, shape, label, removable)
        elif folded:
            self._folded(keys, label, partial(self._key, keys, node, label, removable))
        else:
            with named(box("group stack").props("role=group"), label):
                with box("group-head"):
                    widgets.heading(label, 3)
                    self._tools(keys, found, shape, label, removable)
                if explanation := " ".join([about[0], self._about_type(shape)]).strip():
                    widgets.hint(explanation)
                self._add_error_place(keys)
                self._body(keys, shape)

    def _shape(self, keys: Keys, found: list[Shape]) -> Shape:
        chosen = (own for own in found if own.label == self._shapes.get(keys))
        return next(chosen, None) or shape_holding(found, self.draft.at(*keys))

    def _about_type(self, shape: Shape) -> str:
        return " ".join(sentences(shape.node["properties"][key]["description"])[0] for key in shape.fixed)

    def _folded(self, keys: Keys, label: str, draw: Callable[[], None]) -> None:
        def fill(is_open: bool) -> None:
            (self._unfolded.add if is_open else self._unfolded.discard)(keys)
            if is_open and not fold.default_slot.children:
                with fold:
                    draw()
                self.show_errors(self._errors)

        fold = ui.expansion(
            label, value=keys in self._unfolded, on_value_change=lambda event: fill(event.value)
        )
        fold.classes("fold").props("dense")
        fill(fold.value)

    def _add_error_place(self, keys: Keys) -> None:
        label = ui.label().classes("problem").props("role=alert")

        def show(message: str) -> None:
            label.text, label.visible = message, bool(message)

        self._places[".".join(map(str, keys))] = show

    def _tools(self, keys: Keys, found: list[Shape], shape: Shape, label: str, removable: bool) -> None:
        if len(found) > 1 and shape.sort is Sort.BLOCK:
            kinds = ui.select([own.label for own in found], value=shape.label)
            kinds.on_value_change(
                lambda event: self._reshape(
                    keys, found, next(own for own in found if own.label == event.value)
                )
            )
            named(field(kinds), f"Kind of {label}").classes("kind")
        elif len(found) > 1:
            with widgets.icon_button("tune", f"Other ways to give {label}", lambda: None), ui.menu():
                for own in found:
                    ui.menu_item(own.label, partial(self._reshape, keys, found, own)).props["active"] = (
                        own is shape
                    )
        if removable:
            widgets.icon_button("close", f"Remove {label}", partial(self._remove, keys))

    def _reshape(self, keys: Keys, found: list[Shape], shape: Shape) -> None:
        if shape.label == self._shape(keys, found).label:
            return
        self._set(keys, reshaped(self.draft.at(*keys), shape, keys, self.draft.data), redraws=True)
        self._shapes[keys] = shape.label

    def _body(self, keys: Keys, shape: Shape, only: Collection[str] | None = None) -> None:
        if shape.sort is Sort.BLOCK:
            self._block(keys, shape, only)
        else:
            (self._entries if shape.sort is Sort.NAMED else self._items)(keys, shape)

    def _block(self, keys: Keys, shape: Shape, only: Collection[str] | None) -> None:
        given = value if isinstance(value := self.draft.at(*keys), dict) else {}
        nodes = shape.node["properties"] | {key: {} for key in given if key not in shape.node["properties"]}
        nodes = {
            key: node
            for key, node in nodes.items()
            if key not in shape.fixed and (only is None or key in only)
        }
        usual = {*_USUAL, *shape.node.get("required", ()), *_usual_when_empty(given)}
        shown = [key for key in nodes if key in given or key in usual or (*keys, key) in self._shown]
        with box("fields"):
            for key in sorted(shown, key=lambda key: not self._is_field((*keys, key), nodes[key])):
                self._key((*keys, key), nodes[key], label_of(key), key not in usual)
        if rest := [key for key in nodes if key not in shown]:
            with _adder("Add a setting"), ui.menu().classes("settings"):
                for key in rest:
                    with ui.menu_item(on_click=partial(self._show, (*keys, key))), ui.item_section():
                        ui.item_label(label_of(key))
                        ui.item_label(sentences(nodes[key]["description"])[0]).props("caption")

    def _is_field(self, keys: Keys, node: Node) -> bool:
        shape = shape_holding(shapes_of(node, keys), self.draft.at(*keys))
        return shape.sort is Sort.VALUE or (shape.sort is Sort.LIST and _is_plain(shape, keys))

    def _entries(self, keys: Keys, shape: Shape) -> None:
        given = value if isinstance(value := self.draft.at(*keys), dict) else {}
        names = list(
            dict.fromkeys([*given, *sorted(str(own[-1]) for own in self._shown if own[:-1] == keys)])
        )
        with box("fields" + " long" * any(cell_len(name) > _LONG_NAME for name in names)):
            for name in names:
                self._key((*keys, name), shape.inner, name, True, len(names) > _MOST_OPEN)
        if not (section := references.named_by_keys(keys)):
            _adder(
                "Add an entry",
                lambda: widgets.ask("Add an entry", "Name", "", "Add", partial(self._add_entry, keys, shape)),
            )
        elif rest := [
            name
            for name in [*self._names(section), *["default"] * (section == "environments")]
            if name not in names
        ]:
            with _adder("Add one"), ui.menu():
                for name in rest:
                    ui.menu_item(name, partial(self._add_entry, keys, shape, name))

    def _add_entry(self, keys: Keys, shape: Shape, name: str) -> None:
        if not name:
            raise InputError("Give it a name.")
        self._show((*keys, name))

    def _items(self, keys: Keys, shape: Shape) -> None:
        count = len(value) if isinstance(value := self.draft.at(*keys), list) else 0
        for number in range(count):
            self._key((*keys, number), shape.inner, f"{label_of(keys[-1])} {number + 1}", True)
        blank = [] if shapes_of(shape.inner, keys)[0].sort is Sort.LIST else dict[str, Any]()
        _adder(
            "Add one",
            partial(self._set, (*keys, count) if count else keys, blank if count else [blank], True),
        )

    def _names(self, section: str) -> list[str]:
        return self.known.get(section) or self.draft.names(section)

    def _field(
        self, keys: Keys, shape: Shape, label: str, about: list[str], default: Any, found: list[Shape]
    ) -> None:
        value = self.draft.at(*keys)
        options = self._options(keys, shape)
        entry = (
            self._typed(keys, found, shape, label, value)
            if options is None
            else self._picked(keys, shape, label, value, options)
        )
        example = (
            f" For example: {', '.join(shape.examples[:5])}."
            if options is None and shape.examples and "such as" not in about[0]
            else ""
        )
        field(entry, about[0] + example * bool(about[0])).props["title"] = " ".join(about)
        if default not in (None, []):
            _show_default(entry, _as_text(default, shape))
        if unit := unit_of(keys, shape, self.draft.data):
            entry.props["suffix"] = unit
        self._places[".".join(map(str, keys))] = partial(widgets.set_error, entry)

    def _options(self, keys: Keys, shape: Shape) -> list[str] | None:
        if section := references.named_by_value(keys):
            return self._names(section)
        if shape.node["name"] == "FileName":
            return self.draft.folder.names(TABLES)
        if shape.node["name"] == "TimeUnit":
            return shape.node["examples"]
        return ["yes", "no"] if shape.is_flag else shape.words if shape.is_choice else None

    def _picked(self, keys: Keys, shape: Shape, label: str, value: Any, options: list[str]) -> Element:
        many = shape.sort is Sort.LIST
        chosen = [
            _as_text(own, shape) for own in (value if isinstance(value, list) else [value]) if own is not None
        ]
        entry = ui.select(
            list(dict.fromkeys([*options, *chosen])),
            label=label,
            value=chosen if many else next(iter(chosen), None),
            multiple=many,
            clearable=True,
            on_change=lambda event: self._set(keys, _as_value(event.value or None, shape)),
        )
        return entry.props("use-chips") if many else entry

    def _typed(self, keys: Keys, found: list[Shape], shape: Shape, label: str, value: Any) -> Element:
        def write(text: str) -> None:
            try:
                self._set(keys, _as_value(text.strip() or None, _shape_typed(found, shape, text)))
            except InputError as error:
                widgets.set_error(entry, str(error))

        text = "" if value is None else _as_text(value, shape)
        entry = ui.input(label, value=text, on_change=lambda event: write(event.value or ""))
        return entry.props(f"debounce={PAUSE} autocomplete=off")


def _show_default(entry: Element, text: str) -> None:
    """In grey, while the field is empty."""
    if not isinstance(entry, ui.select):
        entry.props["placeholder"] = text
        return

    def show() -> None:
        entry.props.pop("display-value", None)
        entry.props.update({} if entry.value else {"display-value": text})
        entry.classes(**{"remove" if entry.value else "add": "default"})

    show()
    entry.on_value_change(show)


def _adder(text: str, act: Callable[[], Any] | None = None) -> ui.button:
    return ui.button(text, icon="add", on_click=act).props("flat dense no-caps").classes("adder")


def _usual_when_empty(given: dict[str, Any]) -> list[str]:
    """These have alternatives, and are offered only until one of those is given."""
    instead = {"factor": "currents air salt sea_distance iso weather spectrum", "environment": "schedule"}
    return [key for key, others in instead.items() if not given.keys() & others.split()]


def _is_plain(shape: Shape, keys: Keys) -> bool:
    """Whether a list's items are single values."""
    return shapes_of(shape.inner, keys)[0].sort is Sort.VALUE


def _shape_typed(found: list[Shape], shape: Shape, text: str) -> Shape:
    """Names may be typed in place of a number of positions."""
    lists = [own for own in found if own.sort is Sort.LIST and shape.node.get("type") == "integer"]
    return lists[0] if lists and any(map(str.isalpha, text)) else shape


def _takes_flags(shape: Shape) -> bool:
    return any(form.get("type") == "boolean" for form in shape.forms)


def _as_text(value: Any, shape: Shape) -> str:
    if isinstance(value, bool) and _takes_flags(shape):
        return "yes" if value else "no"
    if isinstance(value, list) and shape.sort is Sort.LIST:
        cells = (
            f'"{own.replace(chr(34), chr(34) * 2)}"' if "," in own or '"' in own else own
            for own in map(str, value)
        )
        return ", ".join(cells)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list | bool) else str(value)


def _as_value(text: Any, shape: Shape) -> Any:
    """A value is written as it was typed, and the scenario's reader judges it."""
    if not isinstance(text, str):
        return text
    if shape.sort is Sort.LIST:
        return [
            own.strip()
            for own in next(csv.reader(io.StringIO(text.replace("，", ",")), skipinitialspace=True))
            if own.strip()
        ]
    if text.endswith("%") and any(
        form.get("type") == "number" and form.get("maximum", form.get("exclusiveMaximum")) == 1
        for form in shape.forms
    ):
        with suppress(ValueError):
            return f"{float(text[:-1]) / 100:.12g}"
    if _takes_flags(shape):
        return {"yes": True, "no": False}.get(text.casefold(), text)
    return parse_value(text, "the value") if text[0] in "{[" and "type" not in shape.node else text
