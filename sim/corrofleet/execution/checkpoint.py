"""Keeping finished chunks of long work, so that it can go on after a stop."""

import io
import json
import os
import zipfile
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from corrofleet.errors import InputError
from corrofleet.execution.batch import Batch
from corrofleet.execution.identity import build, fingerprint
from corrofleet.execution.moments import Moments
from corrofleet.files import STAGING, discard, is_link, write_file
from corrofleet.scenario.spec import Scenario

FORMAT = 1
_MANIFEST = "checkpoint.json"


class Checkpoint:
    """A folder of finished chunks, to pass to `run`, `sweep` or `optimize`.

    Parameters
    ----------
    folder : str or path
        Where the chunks are kept. It is made when the first one is finished.
    scenario : Scenario
        The scenario of the work, from `load`.
    seed : int, default 1
        The seed of the work.
    resume : bool, default False
        Go on from the chunks that the folder holds.
    force : bool, default False
        Discard them, unless `resume` is set.

    Attributes
    ----------
    resumed : bool
        Whether there was unfinished work to go on from.

    Raises
    ------
    InputError
        If the folder holds unfinished work and neither `resume` nor `force` is set, or if that work had
        another scenario, seed or version.

    Examples
    --------
    >>> import tempfile, corrofleet
    >>> scenario = corrofleet.load("rudders", {"horizon": "1 y"})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     first = corrofleet.run(scenario, 2, checkpoint=Checkpoint(folder, scenario))
    ...     kept = Checkpoint(folder, scenario, resume=True)
    ...     again = corrofleet.run(scenario, 2, checkpoint=kept)
    >>> kept.resumed, again.estimates.equals(first.estimates)
    (True, True)
    """

    def __init__(
        self,
        folder: str | os.PathLike[str],
        scenario: Scenario,
        seed: int = 1,
        *,
        resume: bool = False,
        force: bool = False,
    ) -> None:
        if not isinstance(scenario, Scenario):
            raise InputError(
                "a checkpoint needs a loaded scenario; give it corrofleet.load(...)", key="scenario"
            )
        self.folder = Path(folder)
        self._manifest = {
            "format": FORMAT,
            "version": build(),
            "seed": seed,
            "scenario": fingerprint(scenario),
        }
        unfinished = self._has(_MANIFEST)
        self.resumed = unfinished and resume
        if self.resumed:
            self._check()
        elif unfinished and not force:
            raise InputError(
                f"{self.folder} holds unfinished work; add --resume to go on with it, or --force to discard it"
            )
        elif unfinished:
            self.remove()

    def _has(self, name: str) -> bool:
        """A link is nothing that this program wrote."""
        return os.path.isfile(self.folder / name) and not is_link(self.folder / name)

    def _check(self) -> None:
        try:
            saved = dict(json.loads((self.folder / _MANIFEST).read_bytes()))
        except (OSError, ValueError, TypeError, RecursionError):
            raise InputError(
                f"cannot resume: {self.folder / _MANIFEST} is damaged; use --force to start afresh"
            ) from None
        for key, value in self._manifest.items():
            if saved.get(key) != value:
                change = (
                    "or a table it names has changed"
                    if key == "scenario"
                    else f"was {saved.get(key)} and is now {value}"
                )
                raise InputError(
                    f"cannot resume from {self.folder}: the {key} {change}; put it back, or use --force to start afresh"
                )

    def load(self, name: str) -> Batch | None:
        """None if the chunk is missing or damaged, so that it is simply run again."""
        if not self._has(f"{name}.npz"):
            return None
        try:
            with (
                (self.folder / f"{name}.npz").open("rb") as file,
                np.load(file, allow_pickle=False) as arrays,
            ):
                return Batch(*(_read(arrays, field.name) for field in fields(Batch)))
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    def save(self, name: str, batch: Batch) -> None:
        arrays: dict[str, Any] = {"format": FORMAT}
        for key, value in vars(batch).items():
            arrays |= (
                {f"{key}.{part}": item for part, item in vars(value).items()}
                if isinstance(value, Moments)
                else {key: value}
            )
        np.savez(buffer := io.BytesIO(), **arrays)
        try:
            if not self._has(_MANIFEST):
                write_file(self.folder / _MANIFEST, json.dumps(self._manifest).encode(), force=True)
            write_file(self.folder / f"{name}.npz", buffer.getvalue(), force=True)
        except InputError as error:
            kept = ". The work so far is kept; when that is mended, add --resume" * self._has(_MANIFEST)
            raise InputError(f"{error}{kept}") from None

    def remove(self) -> None:
        """Delete the chunks, and the folder if they were all it held."""
        for pattern in ("chunk-*.npz", f"{STAGING}*", _MANIFEST):
            for path in list(self.folder.glob(pattern)):
                discard(path)
        with suppress(OSError):
            self.folder.rmdir()


def _read(arrays: Any, key: str) -> Any:
    return (
        arrays[key]
        if key in arrays
        else Moments(int(arrays[f"{key}.count"]), arrays[f"{key}.mean"], arrays[f"{key}.squares"])
    )
