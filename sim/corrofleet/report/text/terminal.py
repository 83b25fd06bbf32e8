"""Printing to a terminal. Users' text is never read as markup or as escape codes."""

import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import product

from rich import box, progress
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from corrofleet.execution.progress import Progress
from corrofleet.report.text.printable import printable
from corrofleet.report.text.sheets import Block, Code, Sheet
from corrofleet.report.text.streams import styled

WIDTH = 80
_GAP = 2  # between columns
_FOLDED_NAME = 10  # the least width in which a name can be read


def show(blocks: Iterable[Block], err: bool = False) -> None:
    console = Console(
        file=styled(sys.stderr if err else sys.stdout), markup=False, highlight=False, emoji=False
    )
    console.width = console.width if console.is_terminal else WIDTH
    for number, block in enumerate(b for b in blocks if isinstance(b, str) or b.rows):
        if number:
            console.print()
        if isinstance(block, Sheet):
            console.print(_text(block.title, style="bold"))
        console.print(
            _table(block, console.width) if isinstance(block, Sheet) else _text(block),
            soft_wrap=isinstance(block, Code),
        )


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def _headings(sheet: Sheet, room: int) -> list[str]:
    """Where a table is too wide, its headings are folded, so that its figures need not be."""
    headings = list(sheet.header)
    needed = [max(map(_width, column)) for column in zip(*sheet.rows, strict=True)]
    loosest = sorted(range(len(headings)), key=lambda n: needed[n] - _width(headings[n]))

    def fit() -> bool:
        return sum(map(max, needed, map(_width, headings))) + _GAP * (len(headings) - 1) <= room

    for share, number in product((0.65, 0), loosest):  # two lines each, before any gets three
        if fit():
            break
        whole = sheet.header[number]
        width = max(needed[number], *map(_width, whole.split(" ")), int(share * len(whole)) + 1)
        headings[number] = "\n".join(textwrap.wrap(whole, width, break_on_hyphens=False))
    return headings if fit() or _figures_fit(sheet, headings, room) else list(sheet.header)


def _figures_fit(sheet: Sheet, headings: list[str], room: int) -> bool:
    """Whether the figures can stay whole if the names are folded."""
    widths = [max(map(_width, column)) for column in zip(headings, *sheet.rows, strict=True)]
    names = [min(width, _FOLDED_NAME) for width in widths[: sheet.labels]]
    return sum(names) + sum(widths[sheet.labels :]) + _GAP * (len(widths) - 1) <= room


def _width(text: str) -> int:
    return max(map(cell_len, text.split("\n")))


def _table(sheet: Sheet, room: int) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    headings = _headings(sheet, room)
    whole = _figures_fit(sheet, headings, room)
    for number, name in enumerate(headings):
        figures = number >= sheet.labels
        table.add_column(
            _text(name), justify="right" if figures else "left", overflow="fold", no_wrap=figures and whole
        )
    previous = None
    for row in sheet.rows:
        repeated = sheet.labels > 1 and row[0] == previous
        table.add_row(_text("" if repeated else row[0]), *map(_text, row[1:]))
        previous = row[0]
    return table


class _Bar(Progress):
    def __init__(self, bar: progress.Progress) -> None:
        self.bar, self.task = bar, bar.add_task("Simulating", total=None)
        self.announced = False

    def compiling(self) -> None:
        if not self.announced:
            self.bar.console.print(
                "Compiling the engine. This takes about half a minute, the first time only."
            )
        self.announced = True

    def advance(self, done: int, total: int) -> None:
        self.bar.update(self.task, completed=done, total=total)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal."""
    console = Console(file=styled(sys.stderr), highlight=False)
    bar = progress.Progress(console=console, transient=True, redirect_stdout=False, redirect_stderr=False)
    if sys.stderr.isatty():
        with bar:
            yield _Bar(bar)
    else:
        yield _Bar(bar)
