"""report.html: one file that opens offline, for someone who will never run the program."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from markupsafe import Markup

from corrofleet.answer import Answer
from corrofleet.report.html.templating import templates
from corrofleet.report.plots.drawings import Drawings
from corrofleet.report.plots.figures import Figure, figures
from corrofleet.report.text import causes, details, runs, years
from corrofleet.report.text.columns import column_sheets
from corrofleet.report.text.describe import findings
from corrofleet.report.text.long_run import long_run_costs
from corrofleet.report.text.policies import policy_sheets
from corrofleet.report.text.printable import printable
from corrofleet.report.text.sheets import Block, Sheet, notes
from corrofleet.scenario.spec import Scenario
from corrofleet.scenario.writing import to_yaml
from corrofleet.studies.optimize import Optimum
from corrofleet.studies.result import Result
from corrofleet.units import show_duration, show_number

_SUBJECTS = {
    "run": "Maintenance policies compared",
    "optimize": "The search for the best policy",
    "sweep": "What if things changed",
    "sensitivity": "Which inputs matter",
    "validate": "Formulas checked against simulation",
    "interval": "Inspection intervals by formula",
    "forecast": "Remaining life and due dates",
    "backtest": "Forecasts tested against later readings",
    "fit": "A model fitted to measurements",
    "environment": "How corrosive the place is",
}
_CASH = " Cash is the money that is paid out. Cost adds the notional price of down time."
_CHECKS = (
    "The wait runs from when a check falls due until it starts, and the length includes its jobs. A check is "
    "skipped if it falls due while the last one, or a larger one, is unfinished."
)
_USAGE = "Each usage counts the failures of only the asset types that have it."
_YEARS = (
    "Each figure is the mean of all the histories, and is not discounted. Jobs are replacements and repairs."
)


@dataclass(frozen=True)
class Section:
    title: str
    items: Sequence[Block | Figure]


def _svg(drawings: Drawings, figure: Figure, narrow: bool = False) -> Markup:
    text = drawings.file(figure, "svg", narrow).decode()
    head, _, body = text[text.index("<svg") :].partition(">")
    head = re.sub(r' xmlns(:xlink)?="[^"]*"', "", head) + ' role="img">'
    # Ids must differ from figure to figure, or a hidden figure's clip paths would hide a shown one's lines.
    own = figure.name + "-n" * narrow
    tags = re.sub(r"<[^>]*>", lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\1{own}-", tag[0]), body)
    return Markup(head + tags)


def _run_sections(result: Result) -> list[Section]:
    drawn = {figure.name: figure for figure in figures(result)}
    checks, by_usage = details.checks_done(result), details.failures_by_usage(result)

    def named(start: str) -> list[Figure]:
        return [figure for name, figure in drawn.items() if name.startswith(start)]

    sections: dict[str, Sequence[Block | Figure]] = {
        "What each policy must achieve": [
            "A requirement is unclear where the 95% interval lies on both sides of its limit.",
            runs.requirements_met(result.requirements),
        ]
        if len(result.requirements)
        else [],
        "Cost against availability": [
            "Availability is the share of time that assets are fit for use. ± gives the 95% interval "
            "of the simulation." + _CASH * bool(causes.cause_means(result, ["cash_per_year"]).any(axis=None)),
            *named("cost-availability"),
            *runs.comparisons(result),
            long_run_costs(result),
            runs.spread(result),
            *policy_sheets(result.scenario, result.intervals, result.checks),
        ],
        "Where the money and the down time go": [
            *named("split"),
            causes.cost_split(result),
            *details.fleet_details(result),
        ],
        "Checks": [_CHECKS, checks] if checks.rows else [],
        "Failures against usage": [
            _USAGE,
            by_usage,
            *[details.failures_by_usage(result, "component")] * (len(result.scenario.components) > 1),
            details.usage_achieved(result),
        ]
        if by_usage.rows
        else [],
        "Availability over the years": named("availability"),
        "Year by year": [_YEARS, *named("year-"), *years.full_years(result)] if named("year-") else [],
        "How bad a bad year is": ["One year in ten costs more than the end of the line.", *named("bad-year")]
        if named("bad-year")
        else [],
        "The components that hurt most": named("components"),
        "What one history looks like": [
            "This is one simulated history, not a forecast.",
            *named("paths"),
            *named("timeline"),
        ]
        if named("timeline")
        else [],
    }
    return [Section(title, items) for title, items in sections.items() if items]


def _sections(answer: Answer) -> list[Section]:
    if isinstance(answer, Result):
        return _run_sections(answer)
    blocks = [block for block in findings(answer) if block not in [answer.verdict, *notes(answer.warnings)]]
    if isinstance(answer, Optimum):
        return [Section("", [*blocks, figures(answer)[0]]), *_run_sections(answer.comparison)]
    return [
        Section("", [*blocks, *figures(answer)] if answer.kind == "forecast" else [*figures(answer), *blocks])
    ]


def _assumptions(answer: Any, scenario: Scenario | None) -> list[str]:
    found = [
        "The answer is only as good as the numbers put in. Intervals do not cover errors in those, "
        "unless they were given as uncertain."
    ]
    if count := getattr(getattr(answer, "comparison", answer), "replications", None):
        found.append(f"{count:,} histories were simulated, and every policy met the same parts.")
    if count and scenario:
        start = (
            "as the register and records describe them" if scenario.register_ or scenario.records else "new"
        )
        found += [
            f"The horizon is {show_duration(scenario.horizon)}, and parts start {start}.",
            "An asset is down while a needed part is failed, whether or not that is known, and while it is worked on.",
            "Costs are totals for the fleet, and costs a year are not discounted.",
        ]
        if scenario.checks:
            found.append("An asset stays in service while a check waits, until any grace has run out.")
    return found


def _inputs(scenario: Scenario) -> list[Sheet]:
    def words(data: dict[str, Any]) -> str:
        return ", ".join(f"{key} {value}" for key, value in data.items() if value)

    data = scenario.to_dict()
    assets = [
        [
            name,
            str(asset["count"]),
            words(
                {
                    part: own if isinstance(own, int) else f"({', '.join(own)})"
                    for part, own in asset["components"].items()
                }
            ),
            asset.get("environment")
            or ", ".join(f"{p['environment']} {p['duration']}" for p in asset["schedule"]),
            asset["downtime_cost"],
        ]
        for name, asset in data["assets"].items()
    ]
    parts = [
        [
            name,
            part["model"].pop("type"),
            words(part["model"] | {key: part.get(key) for key in ("unit", "nominal")}),
            part["failure"],
        ]
        for name, part in data["components"].items()
    ]
    return [
        Sheet("Assets", ["Type", "Count", "Parts", "Where", "Down time cost"], assets, 5),
        Sheet("Components", ["Name", "Model", "Parameters", "Failure"], parts, 4),
        Sheet("Checks", ["Name", "Cost", "Duration", "Crew", "Where", "Includes"], _checks(scenario), 6),
    ]


def _checks(scenario: Scenario) -> list[list[str]]:
    return [
        [
            name,
            show_number(job.cost, 10),
            show_duration(job.duration) if isinstance(job.duration, float) else "varies",
            job.crew or "",
            ", ".join(job.where or ()),
            ", ".join(job.includes),
        ]
        for name, job in scenario.checks.items()
    ]


def render_page(answer: Answer, command: str | None, version: str, drawings: Drawings | None = None) -> str:
    scenario, seed = getattr(answer, "scenario", None), getattr(answer, "seed", None)
    environment = templates()
    environment.filters["svg"] = partial(_svg, drawings or Drawings())
    environment.tests["figure"] = lambda item: isinstance(item, Figure)
    call = f"Made from Python, with seed {seed}. " if seed is not None else "Made from Python. "
    return printable(
        environment.get_template("report.html")
        .render(
            title=scenario.name if scenario else _SUBJECTS[answer.kind],
            subject=_SUBJECTS[answer.kind] if scenario else "corrofleet",
            verdict=answer.verdict,
            warnings=answer.warnings,
            sections=[
                *_sections(answer),
                *[Section("How the tables were read", column_sheets(answer.columns))] * bool(answer.columns),
            ],
            assumptions=_assumptions(answer, scenario),
            inputs=_inputs(scenario) if scenario else [],
            scenario=to_yaml(scenario.to_dict()) if scenario else "",
            command=command
            or f"{call}results.json holds the settings, and corrofleet.load_results opens it.",
            version=version,
            seed=seed,
        )
        .lstrip()
    )
