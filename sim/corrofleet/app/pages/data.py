"""The tables that a planner brings. Each is tried on a copy of the scenario before it is used."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from nicegui import ui

import corrofleet
from corrofleet.app import charts, consequences, widgets
from corrofleet.app.draft import document_of
from corrofleet.app.jobs import Job
from corrofleet.app.pages import readings
from corrofleet.app.pages.frame import go_to
from corrofleet.app.pages.tables import TableScreen
from corrofleet.app.session import Workbench, positions_in
from corrofleet.app.table_choices import TableChoices
from corrofleet.app.widgets import box, button
from corrofleet.app.wording import help_for
from corrofleet.app.yaml_edits import Edit
from corrofleet.environment import weather_files
from corrofleet.errors import InputError
from corrofleet.prognosis import records, register
from corrofleet.prognosis.register_status import status_roles
from corrofleet.report.storage.export import parts_template
from corrofleet.report.text.describe import findings
from corrofleet.report.text.sheets import Sheet
from corrofleet.scenario.parts_list import part_keys

_KINDS = {
    "readings": ("Readings", "Measurements or lifetimes, to fit a component's model to."),
    "records": (
        "Records",
        "Each part's readings, failures and replacements. They give the work list, and runs start from them.",
    ),
    "register": ("Register", "A row for each asset, with its type, base and date in service."),
    "weather": ("Weather", "A year of temperature and humidity, to work out how corrosive a place is."),
    "parts list": ("Parts list", "A row for each component, with its model and its costs."),
}
_CATEGORIES = ("C1", "C2", "C3", "C4", "C5", "CX")
_METALS = ["steel", "zinc", "copper", "aluminium"]
_KEPT_OF_A_PLACE = ("stress", "trend", "metal", "exponent")


class Trial(NamedTuple):
    """What some edits would lead to."""

    edits: list[Edit]
    answer: Any
    columns: list[dict[str, Any]]
    lives: list[Sheet]  # those that would change


def draw(bench: Workbench) -> None:
    bench.checked()
    with (
        ui.tabs(value=bench.choices.get("table", "readings"))
        .props("no-caps align=left inline-label")
        .classes("tabs") as tabs
    ):
        for kind, (title, _) in _KINDS.items():
            ui.tab(kind, title)

    def screen() -> None:
        bench.choices["table"] = kind = tabs.value
        widgets.hint(_KINDS[kind][1])
        if kind == "readings":
            readings.draw(bench, partial(tabs.set_value, "records"))
        else:
            {"weather": _weather, "parts list": _parts}.get(kind, _fleet)(bench, kind)

    widgets.live(lambda: tabs.value, screen)


def _trying(
    bench: Workbench, edits: Callable[[], list[Edit]], study: Callable[[Any], Any]
) -> Callable[[Job], Trial]:
    def work(_: Job) -> Trial:
        answer = study(document_of(bench.draft.after(own := edits())).data)
        lives = [] if study is corrofleet.check else bench.changed_lives(bench.check_after(own))
        return Trial(own, answer, answer.columns, lives)

    return work


def _using(bench: Workbench, trial: Trial, words: str, then: str | None = None) -> None:
    def use() -> None:
        with widgets.telling():
            widgets.tell_if_copied(bench.edit(trial.edits))
            if then:
                go_to(then, bench)
            else:
                ui.notify("The scenario now has it. Undo takes it back.", type="positive")

    if trial.lives:
        widgets.blocks(trial.lives)
    button(words, use, main=True).classes("adder")


def _fleet(bench: Workbench, kind: str) -> None:
    """The records or the register."""
    if not bench.tables[kind].file:
        bench.tables[kind] = TableChoices.of(bench.draft.at(kind))
    checked = bench.lanes["check"].answered.answer
    roles = (
        records.ROLES
        if kind == "records"
        else [*register.ROLES, *(status_roles(checked.scenario) if checked else ())]
    )
    names = bench.components()
    screen = TableScreen(bench, kind, roles)

    def work() -> Callable[[Job], Trial]:
        start = screen.choices.settings.get("start")
        source = screen.choices.source()
        if kind == "records" and (
            component := screen.choices.settings.get("component") or (len(names) == 1 and names[0])
        ):
            source["component"] = component  # so that they can still be read when there are more components
        edits: list[Edit] = [((kind,), source), *[(("start",), start)] * bool(start)]
        if screen.choices.settings.get("lists_assets"):
            edits.append((("register",), screen.choices.only(register.ROLES).source()))
        return _trying(bench, lambda: edits, corrofleet.check)

    def settings() -> None:
        usual = bench.draft.at("start") or "the date of the last record"
        with widgets.card(), box("fields"):
            screen.setting(
                "start", f"The date to plan from, such as 2027-01-31. If it is empty, it is {usual}."
            )
            if kind == "records" and len(names) > 1:
                screen.setting("component", "Give it if the table has no column that says.", names)
            if kind == "records" and not bench.draft.at("register"):
                about = "The fleet is then the assets that this file names. Otherwise they are named like aircraft-1."
                screen.setting("lists_assets", about, flag=True, label="It is the register too")

    def outcome(trial: Trial) -> None:
        scenario = trial.answer.scenario
        rows = scenario.records_table if kind == "records" else scenario.register_table
        found = (
            f"{len(rows):,} records of {rows.asset.nunique():,} assets"
            if kind == "records"
            else f"{len(rows):,} assets"
        )
        with widgets.card(f"The {kind}"):
            widgets.verdict(f"The table gives {found}. Plans start on {scenario.start}.")
            now = bench.lanes["check"].answered.answer
            lost = consequences.about_lost_records(now and now.scenario, scenario)
            widgets.notes([*lost, *trial.answer.warnings])
            _using(
                bench,
                trial,
                f"Use {'these records' if kind == 'records' else 'this register'}, and see the work list",
                "work-list",
            )

    screen.draw(work, settings, outcome, lambda: bench.version)


def _weather(bench: Workbench, kind: str) -> None:
    screen, draft = TableScreen(bench, kind, weather_files.ROLES), bench.draft
    given = screen.choices.settings

    def settings() -> None:
        standards = {
            name: name for name in draft.names("environments") if _is_standard(draft.at("environments", name))
        }
        references = standards | {f"category {own}": f"A place of category {own}" for own in _CATEGORIES}
        with widgets.card("The place"), box("fields"):
            screen.setting(
                "place", "One of the scenario's. Add others under Edit.", draft.names("environments")
            )
            for key in ("chloride", "so2"):
                screen.setting(key, help_for(corrofleet.environments, key))
            screen.setting(
                "reference", "Where the components' models hold as they are.", references, label="Relative to"
            )
            screen.setting("metal", "For components of any other material, or of none.", _METALS)
            screen.setting(
                "temperature_unit", "Only where the file does not say.", ["C", "F", "K", "0.1C", "0.1F"]
            )
            screen.setting("part_year", "Let less than a year of weather stand for a whole one.", flag=True)

    def outcome(trial: Trial) -> None:
        place = given["place"]
        steel = trial.answer.materials[trial.answer.materials.environment == place].iloc[0]
        with widgets.card("How corrosive it is"):
            widgets.verdict(
                f"For {steel.material}, {place} is of category {steel.category}, "
                f"and has a factor of {steel.factor:.3g}."
            )
            ui.echart(charts.months(trial.answer, place)).classes("chart")
            widgets.notes([*consequences.about_places(draft), *trial.answer.warnings])
            _using(bench, trial, "Apply to this place")
            widgets.blocks(block for block in findings(trial.answer) if isinstance(block, Sheet))

    screen.draw(
        lambda: _trying(
            bench,
            partial(_weather_edits, bench, screen.choices.source(), dict(given)),
            corrofleet.environments,
        ),
        settings,
        outcome,
        lambda: bench.version,
    )


def _is_standard(place: Any) -> bool:
    return isinstance(place, dict) and bool(place.keys() & {"iso", "weather"})


def _weather_edits(bench: Workbench, source: dict[str, Any], given: dict[str, Any]) -> list[Edit]:
    if not all(given.get(key) for key in ("place", "chloride", "so2", "reference")):
        raise InputError(
            "Give the place, its two deposits, and what it is relative to. A weather file does not have them."
        )
    place, reference = given["place"], given["reference"]
    old = own if isinstance(own := bench.draft.at("environments", place), dict) else {}
    weather = source | {
        key: given[key] for key in ("chloride", "so2", "temperature_unit", "part_year") if given.get(key)
    }
    new = {"weather": weather, "relative_to": reference} | {
        key: old[key] for key in _KEPT_OF_A_PLACE if key in old
    }
    metal = {"metal": given["metal"]} if given.get("metal") else {}
    edits: list[Edit] = [(("environments", place), new | metal)]
    if reference not in bench.draft.names("environments"):
        edits.append((("environments", reference), {"iso": reference.split()[-1], **metal}))
    return edits


def _parts(bench: Workbench, kind: str) -> None:
    screen = TableScreen(bench, kind, part_keys())
    button(
        "Download the template", lambda: ui.download.content(parts_template(), "parts.xlsx"), "download"
    ).classes("adder")

    def work() -> Callable[[Job], Trial]:
        source = screen.choices.source()

        def read(_: Job) -> Trial:
            table = bench.read_parts(source)
            keys = [
                edit for name, own in table.data["components"].items() for edit in bench.merging(name, own)
            ]
            edits = [*keys, *positions_in(table)]
            checked = bench.check_after(edits)
            return Trial(
                edits,
                (list(table.data["components"]), [*table.notes, *checked.warnings]),
                list(table.columns),
                bench.changed_lives(checked),
            )

        return read

    def outcome(trial: Trial) -> None:
        names, warnings = trial.answer
        known = sum(name in bench.draft.names("components") for name in names)
        with widgets.card("The components"):
            widgets.verdict(
                f"The table gives {len(names):,} components."
                + f" {known:,} would update one of the same name." * bool(known)
            )
            widgets.hint(", ".join(names))
            widgets.notes(warnings)
            _using(bench, trial, "Copy them into the scenario")

    screen.draw(work, lambda: None, outcome, lambda: bench.version)
