"""Charts, as ECharts' options. All their text is drawn on the canvas, so none of it can be taken for markup."""

import calendar
import datetime
import json
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.ticker import MaxNLocator

import corrofleet
from corrofleet.report.plots import style
from corrofleet.report.text.sheets import plus_minus
from corrofleet.report.text.years import is_short, year_name
from corrofleet.units import show_number

Options = dict[str, Any]
YEARLY = {"cash": "Cash", "cost": "Cost", "availability": "Availability", "failures": "Failures"}
_SYMBOLS = ("circle", "rect", "diamond", "triangle", "roundRect", "pin", "arrow")
_DASHES = ("solid", "dashed", "dotted")
_MOST_POINTS, _MOST_UNSCROLLED = 4000, 6
_TICKS = """v => {
    const [size, suffix] = Math.abs(v) >= 1e6 ? [1e6, 'M'] : Math.abs(v) >= 1e4 ? [1e3, 'k'] : [1, ''];
    return +(v / size).toPrecision(8) + suffix;
}"""
_TIPS = "p => [].concat(p).map(each => each.data && each.data.tip).filter(Boolean).join('\\n')"


def _chart(title: str, x: str, y: str, series: list[Options], trigger: str = "item") -> Options:
    def axis(name: str) -> Options:
        labels = {":formatter": _TICKS, "hideOverlap": True}
        lines = {"axisLine": {"onZero": False}, "splitLine": {"lineStyle": {"color": "#EDEDED"}}}
        return {"type": "value", "name": name, "scale": True, "axisLabel": labels, **lines}

    names = dict.fromkeys(own["name"] for own in series if own.get("name"))
    return {
        "animationDurationUpdate": 250,
        "animationDuration": 0,
        "aria": {"enabled": True, "label": {"description": f"{title}: {y} against {x}"}},
        "textStyle": {"color": style.INK},
        "grid": {
            "left": 12,
            "right": 24,
            "top": 34,
            "bottom": 74 if len(names) > 4 else 58,
            "containLabel": True,
        },
        "legend": {
            "type": "scroll" if len(names) > _MOST_UNSCROLLED else "plain",
            "bottom": 0,
            "data": list(names),
            "textStyle": {"width": 150, "overflow": "truncate"},
        },
        "tooltip": {"trigger": trigger, "renderMode": "richText", "confine": True, ":formatter": _TIPS},
        "xAxis": axis(x) | {"nameLocation": "middle", "nameGap": 28},
        "yAxis": axis(y) | {"nameTextStyle": {"align": "left"}},
        "series": series,
    }


def _point(x: Any, y: float, tip: str = "") -> Options:
    return {"value": [x if isinstance(x, str) else _finite(x), _finite(y)], "tip": tip}


def _finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None


def _look(index: int) -> Options:
    return {"color": style.colour(index), "symbol": _SYMBOLS[index % len(_SYMBOLS)]}


def _short(name: str) -> str:
    return style.shortened(name, 40)


def cost_against_availability(result: corrofleet.Result, pinned: corrofleet.Result | None = None) -> Options:
    """A pinned case is hollow, with a line to where its policy stands now."""
    series: list[Options] = []
    for index, policy in enumerate(result.scenario.policies):
        cases = [(pinned, " (pinned)")] if pinned and policy in pinned.scenario.policies else []
        points = [_standing(case, policy, words) for case, words in [*cases, (result, "")]]
        for point in points[:-1]:
            point["itemStyle"] = {"color": "#fff", "borderColor": style.colour(index), "borderWidth": 2}
        line = {"type": "line", "symbolSize": 13, "lineStyle": {"type": "dotted", "width": 1.5}}
        series.append({"name": policy, "data": points, **line, **_look(index)})
    chart = _chart(
        "Cost against availability", "Availability (%)", style.cost_label(result.scenario.currency), series
    )
    uptimes, costs = zip(*(point["value"] for own in series for point in own["data"]), strict=True)
    chart["xAxis"] |= _percent_range(uptimes)
    chart["yAxis"] |= _round_range(costs, max(costs) or 1.0)
    return chart


def _percent_range(values: Sequence[float]) -> Options:
    return _round_range(values, max(100 - max(values), 0.01), 100)


def _round_range(values: Sequence[float], span_of_one: float, most: float = math.inf) -> Options:
    """Round ends with a little room, and never below 0 or past the most."""
    low, high = min(values), max(values)
    span = high - low or span_of_one
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(
        max(low - span / 12, 0), min(high + span / 12, most)
    )
    return {
        "min": round(float(ticks[0]), 9),
        "max": round(float(ticks[-1]), 9),
        "interval": float(ticks[1] - ticks[0]),
    }


def _standing(result: corrofleet.Result, policy: str, words: str) -> Options:
    uptime, cost = (result.summary.loc[policy, metric] for metric in ("availability", "cost_per_year"))
    tip = f"{_short(policy)}{words}\n{plus_minus(cost)} {result.scenario.currency} a year"
    tip += f"\n{plus_minus(uptime, 100)}% available"
    return _point(100 * uptime["mean"], cost["mean"], tip)


def years_ahead(result: corrofleet.Result, figure: str, pinned: corrofleet.Result | None = None) -> Options:
    """A pinned case is shown for the leader alone, since twice as many lines could not be told apart."""
    currency, policies = result.scenario.currency, list(result.scenario.policies)
    unit = {"availability": "%", "failures": "failures"}.get(figure, currency)

    def line(case: corrofleet.Result, policy: str, name: str, dashes: str) -> Options:
        points = []
        for row in case.by_year[case.by_year.policy == policy].itertuples():
            value, year = getattr(row, figure) * (100 if unit == "%" else 1), year_name(result, row.year)
            when = year + " (part)" * is_short(row.days)
            points.append(_point(year, value, f"{when}, {_short(name)}: {show_number(value, 4)} {unit}"))
        look = _look(policies.index(policy)) | {"symbolSize": 6, "lineStyle": {"type": dashes, "width": 2}}
        return {"type": "line", "name": name, "data": points, **look}

    series = [
        line(result, policy, policy, _DASHES[n // len(style.COLOURS) % 3])
        for n, policy in enumerate(policies)
    ]
    if pinned and result.leader in pinned.scenario.policies:
        series.append(
            line(pinned, result.leader, f"{result.leader} (pinned)", "dotted") | {"symbol": "emptyCircle"}
        )
    label = {"availability": "Availability (%)", "failures": "Failures in the year"}.get(figure)
    label = label or style.cost_label(currency, f"{YEARLY[figure]} in the year")
    chart = _chart("The years ahead", "Year", label, series, "axis")
    chart["xAxis"] |= {"type": "category", "axisLabel": {"hideOverlap": True}}
    chart["yAxis"] |= {"scale": unit == "%"}
    return chart


def _band(curve: Options, low: pd.Series, high: pd.Series, name: str, colour: str, opacity: float) -> Options:
    """One outline, along its top and back along its bottom. Only numbers go into the script that draws it."""
    xs = [point["value"][0] for point in curve["data"]]
    outline = [*zip(xs, high, strict=True), *reversed(list(zip(xs, low, strict=True)))]
    corners = [[x, _finite(y)] for x, y in outline if math.isfinite(y)]
    draw = (
        "(at, api) => at.dataIndex ? null : {type: 'polygon', style: {fill: api.visual('color'), "
        f"opacity: {opacity}}}, shape: {{points: CORNERS.map(corner => api.coord(corner))}}}}"
    )
    return {
        "type": "custom",
        "name": name,
        "color": colour,
        "itemStyle": {"opacity": opacity},
        "clip": True,
        "tooltip": {"show": False},
        "z": 1,
        "data": corners[:1],
        ":renderItem": draw.replace("CORNERS", json.dumps(corners)),
    }


def data_and_fit(fit: corrofleet.Fit) -> Options:
    series: list[Options] = []
    x, y = fit.axes
    for index, (name, curve) in enumerate(fit.curves.groupby("series", sort=False)):
        points = fit.points[fit.points.series == name]
        points = points.iloc[:: len(points) // _MOST_POINTS + 1]
        dots, line = (
            [
                _point(row.x, row.y, f"{what}\n{x}: {show_number(row.x, 4)}\n{y}: {show_number(row.y, 4)}")
                for row in rows.itertuples()
            ]
            for rows, what in ((points, _short(str(name)) or "Data"), (curve, "Fit"))
        )
        colour = style.colour(index)
        series.append(
            {"type": "scatter", "name": str(name) or "data", "data": dots, "symbolSize": 6, **_look(index)}
        )
        series.append(fitted := _curve(str(name) or "fit", line, colour if name else style.INK))
        if "low" in curve and curve.low.notna().any():
            series.append(_band(fitted, curve.low, curve.high, "95% of items", colour, 0.12))
    return _chart("Data and fit", x, y, series)


def _curve(name: str, points: list[Options], colour: str) -> Options:
    """Its points are there to be hovered over, but not seen."""
    return {
        "type": "line",
        "name": name,
        "data": points,
        "color": colour,
        "symbolSize": 10,
        "symbol": "circle",
        "showAllSymbol": True,
        "itemStyle": {"opacity": 0},
    }


def fan(forecast: corrofleet.Forecast) -> Options:
    """Of the one part that was charted."""
    rows, start = forecast.fans, forecast.scenario.start or datetime.date.today()
    unit, limit = rows.unit.iloc[0], float(rows.limit.iloc[0])

    def point(day: float, level: float, words: str) -> Options:
        date = start + datetime.timedelta(days=day)
        return _point(date.year + (date.timetuple().tm_yday - 1) / 365.25, level, f"{date}\n{words}")

    readings = [
        point(row.day, row.level, f"Read {show_number(row.level)} {unit}")
        for row in forecast.history.itertuples()
    ]
    ahead = [
        point(
            row.day,
            row.median,
            f"Median {show_number(row.median)} {unit}\n95%: {show_number(row.low)} to {show_number(row.high)} {unit}",
        )
        for row in rows.itertuples()
    ]
    median, colour = _curve("median", ahead, style.colour(0)), style.colour(0)
    ends = [own["value"][0] for own in ((readings or ahead)[0], ahead[-1])]
    series = [
        {
            "type": "scatter",
            "name": "readings",
            "data": readings,
            "color": style.INK,
            "symbolSize": 8,
            "z": 5,
        },
        median,
        _band(median, rows.lower_quartile, rows.upper_quartile, "50% of outcomes", colour, 0.3),
        _band(median, rows.low, rows.high, "95% of outcomes", colour, 0.12),
        _curve(
            "limit", [_point(x, limit, f"Limit {show_number(limit)} {unit}") for x in ends], style.colour(1)
        )
        | {"lineStyle": {"type": "dashed"}},
    ]
    chart = _chart("A part's level, if nothing is done", "Year", style.level_label(unit), series)
    chart["xAxis"] |= {"minInterval": 1, "axisLabel": {":formatter": "v => String(v)"}}
    chart["yAxis"] |= {"scale": False, "max": float(f"{1.25 * max([limit, *forecast.history.level]):.2g}")}
    return chart


def front(optimum: corrofleet.Optimum) -> Options:
    chart, currency = cost_against_availability(optimum.comparison), optimum.scenario.currency
    points = [
        _point(
            100 * row.availability,
            row.cost_per_year,
            f"{show_number(row.cost_per_year, 4)} {currency} a year\n{row.availability:.3%} available",
        )
        for row in optimum.front.itertuples()
    ]
    if len(points) > 1:
        name = "least cost found"
        chart["series"].insert(0, {"type": "line", "name": name, "data": points, "color": style.COLOURS[-1]})
        chart["legend"]["data"].append(name)
        chart["grid"]["bottom"] = 74
        chart["xAxis"] |= _percent_range(
            [point["value"][0] for own in chart["series"] for point in own["data"]]
        )
    return chart


def months(answer: corrofleet.Environments, place: str) -> Options:
    rows = answer.months[(answer.months.environment == place) & (answer.months.material != "default")]
    series = [
        {
            "type": "line",
            "name": str(material),
            "data": [
                _point(
                    month := calendar.month_abbr[int(row.month)],
                    row.factor,
                    f"{month}, {material}: {show_number(row.factor)}",
                )
                for row in own.itertuples()
            ],
            **_look(index),
        }
        for index, (material, own) in enumerate(rows.groupby("material", sort=False))
    ]
    chart = _chart("The factor in each month", "Month", "Factor (times the reference's pace)", series, "axis")
    chart["xAxis"] |= {"type": "category", "axisLabel": {}}
    chart["yAxis"] |= {"scale": False}
    return chart
