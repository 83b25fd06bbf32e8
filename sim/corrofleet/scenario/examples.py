"""The example scenarios that ship with the package."""

import os
from pathlib import Path

from corrofleet.errors import InputError, quote, suggest
from corrofleet.files import write_files


def examples() -> dict[str, Path]:
    """List the example scenarios that ship with the package.

    Returns
    -------
    dict
        The path of each example's YAML file, by name. Any study takes the name in place of a scenario.

    Examples
    --------
    >>> import corrofleet
    >>> corrofleet.examples()["rudders"].name
    'rudders.yaml'
    """
    package = Path(__file__).parents[1]
    # A wheel holds them inside the package; a checkout keeps them at its root.
    folder = package / "examples" if (package / "examples").is_dir() else package.parents[1] / "scenarios"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def new(example: str, file: str | os.PathLike[str], *, force: bool = False) -> Path:
    """Copy an example, comments and all, to a file to edit.

    Any tables that it names are copied beside it.

    Parameters
    ----------
    example
        The name of one of the `examples`.
    file
        The path of the YAML file to write.
    force
        Whether to replace files that already exist.

    Returns
    -------
    pathlib.Path
        The path of the copy.

    Examples
    --------
    >>> import corrofleet
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     corrofleet.new("rudders", f"{folder}/fleet.yaml").name
    'fleet.yaml'
    """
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
