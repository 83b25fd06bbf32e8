"""Environments, sweeps and sensitivities, in words and tables."""

import math
from typing import Any

from corrofleet.report.text.fits import plain_sheet
from corrofleet.report.text.sheets import Block, Sheet, in_currency, notes, plus_minus
from corrofleet.statistics.requirements import standings
from corrofleet.studies.environments import Environments
from corrofleet.studies.sensitivity import Sensitivity
from corrofleet.studies.sweep import Sweep
from corrofleet.studies.sweep_verdict import NO_POLICY
from corrofleet.units import show_number

_LEADERS = 10


def describe_environments(answer: Environments) -> list[Block]:
    lines = []
    for place in answer.places.itertuples():
        climate = (
            f" {place.temperature:.2f} °C and {place.humidity:.2f}% humidity."
            if math.isfinite(place.humidity)
            else ""
        )
        wet = f" Wet for {place.wet_hours:,.0f} hours a year." if math.isfinite(place.wet_hours) else ""
        lines.append(f"{place.environment}: {place.method}.{climate}{wet}")
    rows = [
        [row.environment, row.material, show_number(row.factor, 4)]
        + (
            [
                row.category,
                f"{show_number(row.first_year_loss_um)} ({show_number(row.low_um, 2)} to "
                f"{show_number(row.high_um, 2)})",
            ]
            if row.first_year_loss_um > 0
            else ["", ""]
        )
        for row in answer.materials.itertuples()
    ]
    sheet = Sheet(
        "Factors, and losses with the standard's own range",
        ["Environment", "Material", "Factor", "Category", "First year, µm"],
        rows,
        2,
    )
    return ["\n".join(lines), sheet, *notes(answer.warnings), answer.verdict]


def describe_sweep(sweep: Sweep) -> list[Block]:
    table, rows = (
        sweep.estimates.set_index(["point", "metric", "policy"]).sort_index(
            level=[0, 1], sort_remaining=False
        ),
        [],
    )
    for point in sweep.points.itertuples():
        costs, uptimes = (table.loc[point.point, metric] for metric in ("cost_per_year", "availability"))
        marks = _marks(sweep, point, list(costs.index))
        rows += [
            [
                point.label,
                policy,
                plus_minus(uptimes.loc[policy], 100),
                plus_minus(costs.loc[policy]),
                marks[policy],
            ]
            for policy in costs.index
        ]
    header = ["Point", "Policy", "Availability, %", in_currency("Cost a year", sweep.scenario.currency), ""]
    heading = (
        f"{sweep.scenario.name}: {sweep.replications:,} replications a point, seed "
        f"{sweep.seed}. ± gives the 95% interval."
    )
    return [
        heading,
        Sheet(f"By {', '.join(sweep.values[0])}", header, rows, 2),
        *_key(rows),
        changes_from_first(sweep),
        _switches(sweep),
        *(
            f"{point.label}: {point.verdict}"
            for point in sweep.points.itertuples()
            if "variant" in sweep.values[0]
        ),
        *notes(sweep.warnings),
        sweep.verdict,
    ]


def _switches(sweep: Sweep) -> Sheet:
    table = sweep.switches.fillna({"from_policy": NO_POLICY, "to_policy": NO_POLICY}).fillna("")
    if "clear" in table:  # sweeps saved by release 0.1.0 lack it
        table["note"] = ["" if clear else "may lie outside" for clear in table.pop("clear")]
    blank = [name for name in ("others", "in_doubt", "note") if name in table and not table[name].any()]
    return plain_sheet("Where the best policy changes", table.drop(columns=["key", *blank]))


def _marks(sweep: Sweep, point: Any, policies: list[str]) -> dict[str, str]:
    meets = standings(sweep.requirements_at(point.point), policies)
    marks = {policy: {True: "", False: "misses", None: "unclear"}[meets[policy]] for policy in policies}
    if len(policies) > 1 and meets.get(point.best):
        # Sweeps saved by release 0.1.0 have no word on cautions.
        marks[point.best] = ("best" if point.clear else "leads") + "*" * getattr(point, "cautioned", False)
        marks[point.best] += "†" * getattr(point, "horizon_decides", False)
    return marks


def _key(rows: list[list[str]]) -> list[str]:
    meanings = {
        "*": "* marks a leader that comes with cautions.",
        "†": "† marks a point where the horizon decides; the costs shown are those within it.",
        "misses": "A policy that misses a requirement cannot be best.",
        "unclear": "Unclear means that the run cannot tell whether it meets the requirements.",
    }
    used = [words for mark, words in meanings.items() if any(mark in row[-1] for row in rows)]
    return [" ".join(used)] if used else []


def changes_from_first(sweep: Sweep) -> Sheet:
    scales, labels = {"availability": 100, "cost_per_year": 1, "failures_per_year": 1}, sweep.points.label
    rows = []
    for (point, policy), own in sweep.changes[sweep.changes.point > 0].groupby(
        ["point", "policy"], sort=False
    ):
        table = own.set_index("metric")
        cells = [plus_minus(table.loc[metric], scale, "+") for metric, scale in scales.items()]
        rows.append([labels[point], policy, *cells])
    cost = in_currency("Cost a year", sweep.scenario.currency)
    header = ["Point", "Policy", "Availability, points", cost, "Failures a year"]
    return Sheet(f"Paired difference from the first point ({labels[0]})", header, rows, 2)


def short_key(key: str) -> str:
    kind, _, rest = key.partition(".")
    if kind == "checks":  # a check may share its name with a crew
        return "check " + " ".join(rest.rsplit(".", 1))
    return rest.replace(".model.", " ").replace(".", " ") if "." in rest else key


def describe_sensitivity(answer: Sensitivity) -> list[Block]:
    blocks: list[Block] = []
    titles = {
        "cost_per_year": (in_currency("Change in cost a year", answer.scenario.currency), 1),
        "availability": ("Change in availability, points", 100),
    }
    for metric, (title, scale) in titles.items():
        own = answer.effects[(answer.effects.metric == metric) & (answer.effects.swing > 0)].head(_LEADERS)
        rows = [
            [
                short_key(row.input),
                row.low_value,
                row.high_value,
                *(show_number(scale * value, 3) for value in (row.at_low, row.at_high)),
                show_number(scale * row.margin, 2),
            ]
            for row in own.itertuples()
        ]
        blocks.append(
            Sheet(
                f"{title}, from {show_number(scale * answer.base[metric], 4)}",
                ["Input", "Low", "High", "At low", "At high", "±"],
                rows,
            )
        )
    if len(answer.sobol):
        rows = [
            [
                row.metric.removesuffix("_per_year"),
                short_key(row.input),
                f"{row.first_order:.2f} ± {row.first_order_margin:.2f}",
                f"{row.total:.2f} ± {row.total_margin:.2f}",
            ]
            for row in answer.sobol.itertuples()
        ]
        blocks.append(
            Sheet("Sobol indices: shares of the variance", ["Of", "Input", "Alone", "In all"], rows, 2)
        )
    return [*blocks, *notes(answer.warnings), answer.verdict]
