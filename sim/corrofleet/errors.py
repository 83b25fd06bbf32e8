"""The error that bad input raises, and help in wording it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the place, the cause and the mend.

    Where a scenario names a table and the fault is in that table, the place is the table's. Where the message
    lists several faults, the place is that of the first.

    Attributes
    ----------
    file : str or None
        The file at fault, as the message names it. A dictionary, a pandas table or an argument has none.
    line : int or None
        The line of a scenario or the row of a table, counted from 1.
    key : str or None
        The dotted key in a scenario, the heading of a table's column, or the name of an argument.

    Examples
    --------
    >>> import corrofleet
    >>> try:
    ...     corrofleet.load("rudders", {"horizon": "soon"})
    ... except corrofleet.InputError as error:
    ...     print(error.key)
    horizon
    """

    def __init__(
        self, *args: object, file: str | None = None, line: int | None = None, key: str | None = None
    ) -> None:
        super().__init__(*args)
        if args and isinstance(args[0], InputError):  # raised again as another kind
            file, line, key = args[0].file, args[0].line, args[0].key
        self.file: str | None = file
        self.line: int | None = None if line is None else int(line)
        self.key: str | None = key


def reworded(error: InputError, message: str) -> InputError:
    """Other words for a fault in the same place."""
    return InputError(message, file=error.file, line=error.line, key=error.key)


@contextmanager
def within(*, file: str | None = None, key: str | None = None) -> Iterator[None]:
    """Give this place to an error from code that does not know whose input it reads."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.file, error.key = file, error.key or key
        raise


def suggest(word: object, choices: Iterable[str]) -> str:
    """Point from a wrong word to the right one.

    >>> suggest("drfit", ["drift", "sigma"])
    'did you mean drift?'
    >>> suggest("speed", ["drift", "sigma"])
    'choose from drift, sigma'
    """
    known = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(str(word).casefold(), known, n=1):
        return f"did you mean {known[close[0]]}?"
    if not known:
        return "none is defined"
    return "choose from " + ", ".join(list(known.values())[:30]) + (", ..." if len(known) > 30 else "")


def quote(value: object) -> str:
    """A value as an error message shows it: short, and with control characters escaped."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
