"""Plots of a fit, and of a forecast."""

from matplotlib.axes import Axes

from corrofleet.fitting.result import Fit
from corrofleet.report.plots import style
from corrofleet.studies.forecast import Forecast

_PATHS_JOINED = 100


@style.plot
def data_and_fit(fit: Fit, ax: Axes) -> None:
    """The measurements, the fitted curve and, where there is one, the 95% band for one more item."""
    entries: dict[str, object] = {}
    for index, (series, curve) in enumerate(fit.curves.groupby("series", sort=False)):
        points, colour = fit.points[fit.points.series == series], style.colour(index)
        for _, path in list(points[points.path >= 0].groupby("path"))[:_PATHS_JOINED]:
            ax.plot(path.x, path.y, color=colour, lw=0.5, alpha=0.4)
        (dots,) = ax.plot(points.x, points.y, ms=3.5, alpha=0.6, **style.point_style(index))
        (line,) = ax.plot(curve.x, curve.y, lw=2, color=colour if series else style.INK)
        entries |= {series: (dots, line)} if series else {"data": dots, "fit": line}
        if "low" in curve and curve.low.notna().any():
            view = ax.get_ylim()
            entries["95% of items"] = ax.fill_between(
                curve.x, curve.low, curve.high, color=colour, alpha=0.12, lw=0
            )
            reach = view[1] - view[0]
            ax.set_ylim(max(ax.get_ylim()[0], view[0] - reach), min(ax.get_ylim()[1], view[1] + reach))
    ax.set(xlabel=fit.axes[0], ylabel=fit.axes[1], title=f"Data and {fit.model} fit")
    style.legend(ax, entries.values(), entries)


@style.plot
def residuals(fit: Fit, ax: Axes) -> None:
    """What the fit leaves. With a good one, there is no pattern and few points lie outside the band."""
    ax.axhspan(-2, 2, color=style.INK, alpha=0.07, lw=0)
    ax.axhline(0, color=style.INK, lw=0.8)
    for index, series in enumerate(fit.curves.series.unique()):
        points = fit.points[fit.points.series == series]
        ax.plot(points.x, points.residual, ms=3.5, alpha=0.6, **style.point_style(index))
    ax.set(xlabel=fit.axes[0], ylabel="Residual (standard deviations)", title="Residuals: look for a pattern")


@style.plot
def fan_chart(forecast: Forecast, ax: Axes, part: str | None = None) -> None:
    """One part's readings and where its level is heading if nothing is done."""
    fan = forecast.fans[forecast.fans.part == (part or forecast.fans.part.iloc[0])]
    history = forecast.history[forecast.history.part == fan.part.iloc[0]]
    years, colour = fan.day / 365.25, style.colour(0)
    entries = {
        "readings": ax.plot(history.day / 365.25, history.level, "o", color=style.INK, ms=5, zorder=3)[0],
        "median": ax.plot(years, fan["median"], color=colour)[0],
        "50% of outcomes": ax.fill_between(
            years, fan.lower_quartile, fan.upper_quartile, color=colour, alpha=0.3, lw=0
        ),
        "95% of outcomes": ax.fill_between(years, fan.low, fan.high, color=colour, alpha=0.12, lw=0),
        "limit": ax.axhline(fan.limit.iloc[0], color=style.colour(1), ls="--"),
    }
    ax.axvline(0, color=style.INK, lw=0.8)
    ax.set_ylim(min(0, ax.get_ylim()[0]), 1.25 * max([fan.limit.iloc[0], *history.level]))
    ax.set(
        xlabel=f"Time (years from {forecast.scenario.start})",
        ylabel=style.level_label(fan.unit.iloc[0] if "unit" in fan else None),
    )
    ax.set_title(style.wrap(fan.part.iloc[0], 60))
    style.legend(ax, entries.values(), entries)
