"""The events of a trace, as lines."""

import math

import pandas as pd


def trace_lines(events: pd.DataFrame) -> list[str]:
    """Plain lines, since a trace can be long and is often piped."""
    parts = events.component + ("[" + events.position.astype("string") + "]").fillna("")
    widths = [max(map(len, column), default=0) for column in (events.asset, parts)]
    lines = [f"{'Day':>10}  {'Asset':{widths[0]}}  {'Part':{widths[1]}}  Event"]
    for row, part in zip(events.itertuples(), parts, strict=True):
        what = f"{row.event}: {row.detail}" if row.detail else row.event
        level = "" if math.isnan(row.level) else f" {row.level:.4g}"
        lines.append(f"{row.day:10.3f}  {row.asset:{widths[0]}}  {part:{widths[1]}}  {what}{level}")
    return lines
