"""A command as it would be typed."""

import os
import re
import shlex
import sys
from collections.abc import Iterable

from corrofleet.report.text.printable import printable


def command_line(words: Iterable[object]) -> str:
    """For cmd.exe on Windows, and for a POSIX shell elsewhere."""
    quote = _for_cmd if sys.platform == "win32" else _for_posix
    return " ".join(quote(str(word)) for word in words)


def _for_posix(word: str) -> str:
    if printable(word) == word:
        return shlex.quote(word)
    escaped = os.fsencode(word).decode("latin-1").encode("unicode_escape").decode()
    return "$'" + escaped.replace("'", r"\'") + "'"


def _for_cmd(word: str) -> str:
    """`subprocess.list2cmdline` quotes for the program alone, and leaves & and < for cmd.exe to act on."""
    if re.fullmatch(r"[\w./\\:=+-]+", word):
        return word
    # The program takes backslashes as escapes only before a quotation mark, the closing one included.
    quoted = '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', r"\"") + '"'
    # Quotation marks do not stop %NAME%, and an inner one ends them. Carets do both jobs.
    return re.sub(r'["%^&|<>()]', r"^\g<0>", quoted) if re.search('["%]', word) else quoted
