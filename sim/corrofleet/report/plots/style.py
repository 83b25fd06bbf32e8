"""One look for every plot."""

import inspect
import io
import textwrap
import unicodedata
import warnings
from collections.abc import Callable, Iterable
from functools import cache, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, LogLocator, NullFormatter, ScalarFormatter

from corrofleet.report.text.printable import printable

Subject = TypeVar("Subject")
Options = ParamSpec("Options")

# Okabe and Ito's colours, which colour-blind readers can tell apart. Markers and dashes repeat the message.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C")
# Causes have colours of their own (Paul Tol's muted set), so that they are not taken for policies.
CAUSE_COLOURS = (
    "#332288",
    "#88CCEE",
    "#882255",
    "#DDCC77",
    "#44AA99",
    "#999933",
    "#CC6677",
    "#117733",
    "#AA4499",
    "#BBBBBB",
)
DISTINCT_CAUSES = tuple(CAUSE_COLOURS[n] for n in (0, 6, 4, 5, 8, 1))  # those that stand apart as thin lines
CHECK = CAUSE_COLOURS[8]
FAILURE = "#B2182B"
MARKERS = "osD^vPX*h"
DASHES = ("-", "--", "-.", ":")
INK = "#333333"
SIZE = (7.2, 4.2)
NARROW = 4.2  # inches, for a phone
_DPI = 150
# A user's own settings would bring back the layout that `_lay_out` switches off.
_NO_LAYOUT: dict[Any, Any] = {"figure.autolayout": False, "figure.constrained_layout.use": False}
_CHINESE = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Source Han Sans SC",
    "Microsoft YaHei",
    "SimHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "WenQuanYi Zen Hei",
    "Arial Unicode MS",
)


@cache
def settings() -> dict[Any, Any]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {
        "font.family": ["DejaVu Sans", *[name for name in _CHINESE if name in installed][:1]],
        "font.size": 10,
        "text.parse_math": False,  # a $ in a name is a dollar
        "text.usetex": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "corrofleet",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 11,
        "grid.color": "#E6E6E6",
        "legend.frameon": False,
    }


def plot(draw: Callable[Concatenate[Subject, Axes, Options], None]) -> Callable[..., Axes]:
    """Make a drawing function take an optional `ax`, use the style, and return the axes."""

    @wraps(draw)
    def styled(subject: Subject, ax: Axes | None = None, **options: Any) -> Axes:
        with mpl.rc_context(settings()):
            if ax is None:
                import matplotlib.pyplot as plt

                ax = plt.subplots(figsize=SIZE, layout="constrained")[1]
            draw(subject, ax, **options)  # type: ignore[call-arg]
            # A title starts over the plot, so wrap it to the room that is sure to be there.
            ax.set_title(wrap(ax.get_title("left"), 30 if _is_narrow(ax) else 52))
        return ax

    own = inspect.signature(draw)
    parameters = [
        each.replace(default=None) if each.name == "ax" else each for each in own.parameters.values()
    ]
    styled.__signature__ = own.replace(parameters=parameters, return_annotation=Axes)  # type: ignore[attr-defined]
    styled.__doc__ = _documented(draw.__name__, inspect.getdoc(draw), list(own.parameters))
    return styled


def _documented(name: str, summary: str | None, parameters: list[str]) -> str:
    """Every plot takes an answer, axes and perhaps one choice, so their docstrings are completed in one place."""
    subject, _, *choices = parameters
    entries = {
        subject: "The answer to draw.",
        "ax": "The axes to draw on. Without them, a new figure is made.",
    }
    entries |= {
        choice: f"The name of the {choice} to draw. If it is left out, one is chosen." for choice in choices
    }
    listed = "\n".join(f"{key}\n    {meaning}" for key, meaning in entries.items())
    return (
        f"{summary}\n\nParameters\n----------\n{listed}\n\nReturns\n-------\nAxes\n    The axes drawn on.\n\n"
        f"Examples\n--------\n``corrofleet.plots.{name}({subject}).figure.savefig('{name}.png')``\n"
    )


def render(
    draw: Callable[[Axes], object], kinds: Iterable[str], size: tuple[float, float] = SIZE
) -> dict[str, bytes]:
    """Draw once on a figure of its own, without touching pyplot, and make each kind of file from it."""
    with mpl.rc_context(settings() | _NO_LAYOUT), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=size, dpi=_DPI, layout="constrained")
        FigureCanvasAgg(figure)  # keeps one renderer, and with it the text that has been measured
        draw(ax := figure.add_subplot())
        _pin_title(ax)
        _lay_out(figure)
        return {kind: _as_file(figure, kind) for kind in kinds}


def _pin_title(ax: Axes) -> None:
    """Left to place a title, Matplotlib measures every tick each time, in case something is in the way."""
    if ax.xaxis.get_ticks_position() == "bottom" and not _may_show_power(ax):
        ax.set_title(ax.get_title("left"), y=1.0)


def _may_show_power(ax: Axes) -> bool:
    """Whether a multiplier such as 1e6 could stand over the y axis."""
    low, high = mpl.rcParams["axes.formatter.limits"]
    plain = 10.0 ** (low + 2) <= max(map(abs, ax.get_ylim())) < 10.0**high
    return isinstance(ax.yaxis.get_major_formatter(), ScalarFormatter) and not plain


def _lay_out(figure: Figure) -> None:
    """Once and for all. While a figure has a layout engine, even "none", each save begins with a trial drawing."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def _as_file(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"]) if kind == "svg" else None
    figure.savefig(buffer, format=kind, dpi=_DPI, metadata=metadata)
    return buffer.getvalue()


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def line_style(index: int) -> dict[str, Any]:
    return {"color": colour(index), "linestyle": DASHES[(index + index // len(COLOURS)) % len(DASHES)]}


def point_style(index: int) -> dict[str, Any]:
    return {"color": colour(index), "marker": MARKERS[index % len(MARKERS)], "linestyle": "none"}


def wrap(text: str, width: int = 22) -> str:
    """A name on at most two lines. Chinese characters are twice as wide."""
    text = printable(text)
    if any(unicodedata.east_asian_width(char) == "W" for char in text):
        width = width * 3 // 5
    lines = textwrap.wrap(text, width) or [""]
    return "\n".join(lines if len(lines) <= 2 else [lines[0], "…" + text[1 - width :]])


def shortened(text: str, width: int) -> str:
    """A name on one line. Both ends are kept, since long names often differ only at one."""
    text = printable(text)
    if any(unicodedata.east_asian_width(char) == "W" for char in text):
        width = width * 3 // 5
    return text if len(text) <= width else f"{text[: width // 2]}…{text[1 - width // 2 :]}"


def _is_narrow(ax: Axes) -> bool:
    return ax.figure.bbox.width / ax.figure.dpi <= NARROW and len(ax.figure.axes) == 1


def legend(ax: Axes, handles: Iterable[Any], names: Iterable[str]) -> None:
    """Beside the plot or, on a phone, below it. Naming the entries keeps those that begin with _."""
    labels, figure = [wrap(name) for name in names], ax.figure
    if labels and _is_narrow(ax) and isinstance(figure, Figure):
        lines = sum(max(label.count("\n") + 1 for label in labels) for _ in labels[::2])
        figure.set_figheight(0.8 * figure.get_figheight() + 0.2 * lines + 0.2)
        figure.legend(
            list(handles),
            labels,
            loc="outside lower left",
            ncols=2,
            fontsize=9,
            columnspacing=1,
            handlelength=1.6,
        )
    elif labels:
        ax.legend(
            list(handles), labels, loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=9, borderaxespad=0
        )


class Amounts(Formatter):
    """Ticks as 250k or 1.2M, with as many digits as it takes to tell them apart."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        size, suffix = next(
            ((n, s) for n, s in ((1e9, "bn"), (1e6, "M"), (1e3, "k")) if abs(x) >= n), (1, "")
        )
        return f"{round(x / size, 12):,.8g}{suffix}"


def log_axis(ax: Axes, which: str) -> None:
    """A log scale with plain numbers on it."""
    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 3000 * low else (1,)))
    axis.set_major_formatter(Amounts())
    axis.set_minor_formatter(NullFormatter())


def cost_label(currency: str, what: str = "Cost a year") -> str:
    return f"{what} ({currency or 'money units'})"


def level_label(unit: str | None) -> str:
    return f"Level ({unit})" if unit else "Level (the model's unit)"


def name_rows(ax: Axes, names: Iterable[str], width: int = 18) -> None:
    """Label the rows of a chart of bars, from the top down."""
    labels = [wrap(name, width) for name in names]
    ax.set_yticks(range(len(labels)), labels, fontsize=9)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.grid(False, axis="y")
    ax.locator_params(axis="x", nbins=4)
