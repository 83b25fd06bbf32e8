"""Calamine, in a process of its own.

It makes room for every cell from a sheet's first to its last, and aborts the process if it cannot. This file is
that process's whole program, so it imports nothing from the package and starts in a moment.
"""

import io
import os
import pickle
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

_BYTES_TO_START = 300_000_000
_BYTES_A_CELL = 50
_ITS_OWN_LIMITS = re.compile(
    "cell limit|number overflow", re.IGNORECASE
)  # newer releases stop before they abort


class Unreadable(Exception):
    """Calamine's own words."""


class TooLarge(Exception):
    """Holds the title of the sheet, or None if the workbook did not even open."""


def read_sheets(data: bytes, wanted: str | None, most_cells: int) -> tuple[list[str], list[dict[str, Any]]]:
    """Every sheet's title; and for those wanted, the title, whether it is hidden, its rows and its merges."""
    done = subprocess.run(
        [sys.executable, "-P", __file__],
        input=pickle.dumps((data, wanted, most_cells)),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "RUST_BACKTRACE": "0"},
    )
    stream, replies = io.BytesIO(done.stdout), []
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            replies.append(pickle.load(stream))
    if not replies:
        raise TooLarge(None)
    if isinstance(replies[-1], str):
        raise Unreadable(replies[-1])
    titles, *sheets = replies
    if unread := [title for title in titles if wanted in (None, title)][len(sheets) :]:
        raise TooLarge(unread[0])
    return titles, sheets


def _replies(data: bytes, wanted: str | None, most_cells: int) -> Iterator[Any]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    yield book.sheet_names
    for about in book.sheets_metadata:
        if wanted not in (None, about.name):
            continue
        page = book.get_sheet_by_name(about.name)
        row, column = page.end or (-1, -1)
        if (most_cells := most_cells - (row + 1) * (column + 1)) < 0:
            return
        yield {
            "title": about.name,
            "hidden": about.visible != SheetVisibleEnum.Visible,
            "rows": page.to_python(skip_empty_area=False) if page.height else [],
            "merges": page.merged_cell_ranges or [],
        }


def _cap_memory(most: int) -> None:
    """So as to fail at once, and not after filling the machine. Windows refuses only what it does not have."""
    if sys.platform != "win32":
        import resource

        for kind, limit in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, most)):
            with suppress(ValueError, OSError):  # the limit is lower already
                resource.setrlimit(kind, (limit, limit))


def _serve() -> None:
    data, wanted, most_cells = pickle.load(sys.stdin.buffer)
    _cap_memory(_BYTES_TO_START + _BYTES_A_CELL * most_cells)
    try:
        for reply in _replies(data, wanted, most_cells):
            pickle.dump(reply, sys.stdout.buffer)
            sys.stdout.buffer.flush()
    except MemoryError:
        pass
    except BaseException as error:  # a panic in Rust is no Exception
        if not _ITS_OWN_LIMITS.search(str(error)):
            pickle.dump(str(error), sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
