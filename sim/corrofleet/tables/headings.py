"""A heading's name and its unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from corrofleet.tables.measures import kind_of, known_unit, scaled_unit

# These may follow a name without brackets. They are never converted.
_OTHER_UNITS = {"m/s", "ma", "mv", "kv", "mpa", "ksi", "psi", "kn", "-"}
# In brackets, these describe the column and are no unit.
_REMARK = re.compile(
    r"=|^(?:max|min|avg)\.?$|\b(?:maximum|minimum|mean|average|measured|actual|nominal|remaining|left|loss|depth"
    r"|deepest|new|note|see|local|utc|gmt|ut|yes|no|y/n|[ymd/. -]{6,})\b|^\d+$|^[a-z -]{5,}$|^(lh|rh|top|aft|fwd|port)$"
)


class Heading(NamedTuple):
    words: str  # the name in lower case, with single spaces
    unit: str = ""
    multiple: float = 1.0  # what a one in a cell stands for
    remark: str = ""  # whatever else was in brackets

    @property
    def name(self) -> str:
        return self.words.replace(" ", "")


def plain(text: object) -> str:
    """Text without what does not change its meaning: case, width, accents' encoding and outer spaces."""
    return " ".join(unicodedata.normalize("NFKC", str(text)).replace("\u200b", "").casefold().split())


def squeeze(text: object) -> str:
    return re.sub(r"[\W_]", "", plain(text))


def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return " ".join(re.sub(r"[\W_]", " ", spaced.casefold()).split())


@lru_cache(maxsize=4096)
def parse(heading: str) -> Heading:
    """
    >>> [parse(text)[:3] for text in ("Pit depth (0.001 in)", "TimeH", "实验周期/h", "Depth, mils")]
    [('pit depth', 'in', 0.001), ('time', 'h', 1.0), ('实验周期', 'h', 1.0), ('depth', 'mil', 1.0)]
    """
    text = " ".join(unicodedata.normalize("NFKC", heading).replace("\u200b", "").split())
    brackets = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
    name = brackets.sub(" ", text).strip()
    if not name:
        name, inside = text.strip("()[] "), []
    else:
        inside = [part.strip() for found in brackets.findall(text) for part in _parts(found)]
    units = [part for part in inside if _is_measure(part, name)]
    units = units or [part for part in inside if part and not _REMARK.search(part.casefold())]
    units = units or ["%"] * ("%" in text and not text.endswith("%"))
    remark = plain(", ".join(part for part in inside if part not in units[:1]))
    multiple, unit = scaled_unit(units[0].removeprefix("in ")) if units else (1.0, "")
    if not kind_of(unit) and (suffixed := _with_suffix(name)):
        return Heading(_words(suffixed[0]), suffixed[2], suffixed[1] * multiple, plain(", ".join(inside)))
    return Heading(_words(name), unit, multiple, remark)


def _parts(bracketed: str) -> list[str]:
    return [bracketed] if scaled_unit(bracketed)[0] != 1 else re.split(r";|,(?!\d)", bracketed)


def _is_measure(text: str, name: str) -> bool:
    if text.casefold().rstrip(".") == "min":  # minutes after a time, and otherwise the minimum
        return bool(re.search(r"(?i)time|^t$|age|dur|life|expos|elaps|period|时|周期", name))
    multiple, unit = scaled_unit(text.removeprefix("in "))
    return bool(kind_of(unit)) or multiple != 1


def _with_suffix(name: str) -> tuple[str, float, str] | None:
    """Split off a unit that follows the name without brackets."""
    if known_unit(name) or re.search(
        r"(?i)\b(date|day|year|time|hours|age|checked|signed)[ _]?(in|of)$", name
    ):
        return None
    for gap in re.finditer(r" in |[ _./,-]+|(?<=[a-z]{2})(?=[A-Z])|(?<=\w)(?=[%°])", name):
        stem, tail = name[: gap.start()], name[gap.end() :]
        if stem.casefold() == "t" and tail.casefold() == "min":  # the minimum thickness
            return None
        if stem and tail and (_is_measure(tail, stem) or tail.casefold() in _OTHER_UNITS):
            multiple, unit = scaled_unit(tail)
            if multiple == 1 or kind_of(unit) or tail[0] in "x×":
                return stem, multiple, unit
    return None


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units under the headings."""
    text = plain(cell)
    return (
        text in _OTHER_UNITS
        or kind_of(scaled_unit(text)[1]) is not None
        or bool(re.fullmatch(r"[(\[]\D*[)\]]|[ymd/. -]{8,}|[(\[][\d.]+ ?[^\d\s]+[)\]]", text))
    )
