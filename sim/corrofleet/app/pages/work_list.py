"""Which parts need work soon."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from nicegui import ui

import corrofleet
from corrofleet.app import charts, consequences, widgets
from corrofleet.app.pages.frame import address_of, scenario_problem
from corrofleet.app.session import Workbench
from corrofleet.app.widgets import box, field
from corrofleet.report.text.describe import describe
from corrofleet.report.text.sheets import Sheet
from corrofleet.units import show_number

_TEXTS = {
    "asset": "Asset",
    "component": "Component",
    "position": "Position",
    "action": "Action",
    "due": "Due",
}
_FIGURES = {"level": "Level/limit", "days": "Days left (95% range)", "risk": "Risk, %"}
_NEVER = 1e12  # sorts last


def draw(bench: Workbench) -> None:
    lane = bench.lanes["forecast"]
    if not (bench.draft.at("records") or bench.draft.at("register") or bench.draft.fault):
        bench.choices["table"] = "records"
        with widgets.card(
            "The work list", "It says which parts need work soon, from their own readings and ages."
        ):
            ui.link("Add your records under Data", address_of("data", bench.draft.name))
        return
    policy = _policy_field(bench)

    def start() -> None:
        name = bench.choices["forecast policy"] = policy.value
        lane.want(
            (bench.version, name), bench.study(lambda scenario, _: corrofleet.forecast(scenario, policy=name))
        )

    widgets.watch(lambda: (bench.version, policy.value), start)
    widgets.progress(lane, lambda _: "Forecasting each part…")
    widgets.live(lambda: (lane.job.answer, lane.job.error), partial(_outcome, bench))


def _policy_field(bench: Workbench) -> ui.select:
    names, chosen = bench.draft.names("policies"), bench.choices.get("forecast policy")
    with box("group-head"):
        widgets.heading("The work list", 1)
        policy = ui.select(
            names,
            label="Visits follow the policy",
            value=chosen if chosen in names else next(iter(names), None),
        )
        return field(policy).classes("chooser")


def _outcome(bench: Workbench) -> None:
    job = bench.lanes["forecast"].job
    if job.error:
        scenario_problem(bench, job.error)
    if not (forecast := job.answer):
        return
    widgets.verdict(forecast.verdict)
    with box("pair uneven-left"):
        with widgets.card():
            table = _table(bench, forecast)
        with box("card stack sticky"):
            _fan(bench, forecast, table)
    with widgets.card():
        widgets.notes([*forecast.warnings, *consequences.about_the_past(bench.draft)])
        others = [
            block
            for block in describe(forecast)
            if isinstance(block, Sheet) and not block.title.startswith("Worst first")
        ]
        widgets.blocks(sorted(others, key=lambda sheet: sheet.title.startswith("How ")))


def _row(number: int, part: Any) -> dict[str, Any]:
    def days(count: float) -> str:
        return f"{count:,.0f}" if math.isfinite(count) else "never"

    is_read = math.isfinite(part.level)
    return {
        "id": number,
        "asset": part.asset,
        "component": part.component,
        "position": str(part.position),
        "action": ", ".join(filter(None, [part.action, "flagged" * bool(part.flagged)])),
        "due": part.due_date if isinstance(part.due_date, str) else "",
        "level": f"{show_number(part.level)}/{show_number(part.limit)} {part.unit or ''}" if is_read else "",
        "days": f"{days(part.median_days)} ({days(part.low_days)} to {days(part.high_days)})",
        "risk": f"{100 * part.risk:.1f}",
        "by": {
            key: float(value) if math.isfinite(value) else _NEVER
            for key, value in (
                ("due", part.due_days),
                ("level", part.level / part.limit if is_read else -1),
                ("days", part.median_days),
                ("risk", part.risk),
            )
        },
    }


def _table(bench: Workbench, forecast: corrofleet.Forecast) -> ui.table:
    rows = [_row(number, part) for number, part in enumerate(forecast.parts.itertuples())]
    columns: list[dict[str, Any]] = [
        {
            "name": key,
            "label": label,
            "field": key,
            "sortable": True,
            "classes": "text-no-wrap" * (key == "due"),
            "align": "right" if key in _FIGURES else "left",
        }
        | ({":sort": f"(a, b, one, other) => one.by.{key} - other.by.{key}"} if key in rows[0]["by"] else {})
        for key, label in (_TEXTS | _FIGURES).items()
    ]
    with box("inline"):
        words = field(ui.input("Filter")).props("clearable").classes("chooser")
        widgets.download("Download as xlsx", bench.draft.folder, forecast, "parts.xlsx", bench.draft.name)
        widgets.download(
            "Download the report",
            bench.draft.folder,
            forecast,
            "report.html",
            f"work-list-{bench.draft.name}",
        )
    table = ui.table(rows=rows, columns=columns, row_key="id", selection="single", pagination=15).props(
        "flat dense hide-selected-banner wrap-cells"
    )
    words.on_value_change(lambda event: table.set_filter(event.value or ""))
    table.on(
        "rowClick", lambda event: setattr(table, "selected", [rows[event.args[1]["id"]]]), [[], ["id"], None]
    )
    table.selected = [row for row in rows if row["action"] != "failed"][:1]
    widgets.hint(
        f"Days are counted from {forecast.scenario.start}. A part is due when its chance of having failed reaches "
        f"{forecast.due_risk:.0%}. Risk is its chance of failing before its next visit or replacement."
    )
    return table


def _fan(bench: Workbench, forecast: corrofleet.Forecast, table: ui.table) -> None:
    lane = bench.lanes["fan"]

    def part() -> str:
        return next(
            ("/".join(row[key] for key in ("asset", "component", "position")) for row in table.selected), ""
        )

    def has_level() -> bool:
        return any(forecast.scenario.components[row["component"]].model.has_level for row in table.selected)

    def start() -> None:
        if has_level():
            name = part()
            lane.want((forecast, name), lambda _: _charted(forecast, name))

    def show() -> None:
        widgets.heading(part() or "A part's future")
        if not has_level():
            widgets.hint(
                "This part has no level to chart."
                if part()
                else "Choose a row to see where its level is heading."
            )
        elif lane.job.error:
            widgets.problem(lane.job.error)
        elif lane.job.answer:
            widgets.hint("This is where its level is heading if nothing is done.")
            ui.echart(charts.fan(lane.job.answer)).classes("chart")

    widgets.watch(part, start)
    widgets.live(lambda: (part(), lane.job.answer, lane.job.error), show)
    widgets.progress(lane, lambda _: "Drawing…")


def _charted(forecast: corrofleet.Forecast, name: str) -> corrofleet.Forecast:
    """The worst few have been charted already."""
    if name not in set(forecast.fans.part):
        return corrofleet.forecast(forecast.scenario, policy=forecast.policy, charts=[name])
    return replace(
        forecast,
        fans=forecast.fans[forecast.fans.part == name],
        history=forecast.history[forecast.history.part == name],
    )
