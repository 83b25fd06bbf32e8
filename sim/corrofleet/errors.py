"""The error that bad input raises, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the place, the cause and the mend."""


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
