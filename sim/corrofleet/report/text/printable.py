"""Making anyone's text safe to show."""

import re

# Controls but tab and new line, marks that reorder a line, and what UTF-8 or XML cannot hold.
_UNSAFE = re.compile(r"[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    r"""Unsafe characters are spelt out, not dropped, so that names which differ still look different.

    >>> print(printable("P\x1b[31m-1 锌"))
    P\x1b[31m-1 锌
    """
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text.replace("\r\n", "\n"))
