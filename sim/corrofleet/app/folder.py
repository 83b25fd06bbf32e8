"""The working folder. The page reads and writes nowhere else."""

import itertools
import os
import re
import threading
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import corrofleet
from corrofleet.errors import InputError, quote
from corrofleet.files import discard, new_folder, read_bytes, require_reachable, write_file

SCENARIOS = (".yaml", ".yml")
TABLES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".csv", ".tsv", ".txt", ".dat", ".epw")
_OWN = ".corrofleet"  # holds unsaved work
_UNFIT = re.compile(
    r'[\x00-\x1f<>:"/\\|?*]|^[. ]|[. ]$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))', re.IGNORECASE
)
_LONGEST_NAME = 200  # bytes
_DRAWING = threading.Lock()  # Matplotlib's settings are shared between threads


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def file(self, name: str) -> Path:
        if not name or _UNFIT.search(name) or len(name.encode(errors="replace")) > _LONGEST_NAME:
            raise InputError(
                f"{quote(name)} cannot name a file here; use a short name, with no folder or punctuation"
            )
        require_reachable(path := self.path / name)
        return path

    def draft_file(self, name: str) -> Path:
        require_reachable(path := self.path / _OWN / f"{self.file(name).name}.json")
        return path

    def names(self, suffixes: Collection[str]) -> list[str]:
        found = []
        for path in sorted(self.path.iterdir()):
            with suppress(InputError):
                if path.suffix.casefold() in suffixes and self.file(path.name).is_file():
                    found.append(path.name)
        return [name for name in found if not name.startswith("~$")]  # Excel's locks

    def drafts(self) -> list[str]:
        with suppress(InputError):
            return sorted(path.stem for path in self.draft_file("any").parent.glob("*.json"))
        return []

    def stamp(self) -> tuple[tuple[str, int], ...]:
        """It changes when any table does."""
        return tuple((name, (self.path / name).stat().st_mtime_ns) for name in self.names(TABLES))

    def free_name(self, name: str, taken: Collection[str] = ()) -> str:
        return next(
            own for own in _numbered(name) if own not in taken and not os.path.lexists(self.path / own)
        )

    def add(self, name: str, content: bytes) -> str:
        """Gives the name that it is kept under. Another file of its name is never replaced."""
        for own in _numbered(name):
            if not os.path.lexists(self.path / own):
                write_file(self.file(own), content)
                break
            with suppress(InputError):
                if read_bytes(self.file(own), len(content)) == content:
                    break
        return own

    def saved_file(self, answer: Any, name: str) -> bytes:
        """One of the files that `--out` would write."""
        require_reachable(own := self.path / _OWN)
        own.mkdir(exist_ok=True)
        scratch = new_folder(own, "report-")
        try:
            with _DRAWING:
                corrofleet.save(answer, scratch)
            return (scratch / name).read_bytes()
        finally:
            discard(scratch)


def _numbered(name: str) -> Iterator[str]:
    stem, suffix = os.path.splitext(_UNFIT.sub("_", name))
    stem = stem.encode(errors="replace")[: _LONGEST_NAME - 20].decode(errors="ignore")
    yield stem + suffix
    yield from (f"{stem}-{number}{suffix}" for number in itertools.count(2))
