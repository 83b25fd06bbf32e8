"""The example scenarios that ship with the package."""

import os
from pathlib import Path

from corrofleet.errors import InputError, quote, suggest
from corrofleet.files import write_files


def examples() -> dict[str, Path]:
    """The shipped examples, by name."""
    package = Path(__file__).parents[1]
    # A wheel holds them inside the package; a checkout keeps them at its root.
    folder = package / "examples" if (package / "examples").is_dir() else package.parents[1] / "scenarios"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def new(example: str, file: str | os.PathLike[str], *, force: bool = False) -> Path:
    """Copy an example, comments and all, to a file to edit. Any tables it names are copied beside it."""
    shipped = examples()
    if example not in shipped:
        raise InputError(f"there is no example {quote(example)}; {suggest(example, shipped)}", key="example")
    tables = {
        path.name: path.read_bytes()
        for path in shipped[example].parent.glob(f"{example}-*")
        if path.suffix in (".csv", ".xlsx")
    }
    write_files(Path(file).parent, tables | {Path(file).name: shipped[example].read_bytes()}, force)
    return Path(file)
