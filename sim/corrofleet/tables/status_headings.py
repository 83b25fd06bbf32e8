"""Headings that give an asset's usage to date, or say when it last had a check."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import NamedTuple

from corrofleet.tables.headings import parse, squeeze
from corrofleet.tables.measures import kind_of, known_unit

_CHINESE = {
    "最近一次|上一次|上次|最近|末次": "last",
    "累计|总计|当前|总": "total",
    "日期|时间": "date",
    "以来|后": "since",
    "(?<!小)时的?": "at",
    "完成": "done",
    "检查": "check",
}
_TO_DATE = re.compile(
    r"\b(?:(?:to|till|up to) ?(?:date|now)|since new|so far|at start)\b|\b[dmy]{2,4} [dmy]{2,3} [dmy]{2,4}\b"
)
_FILLERS = frozenset(
    ["of", "the", "in", "aircraft", "airframe", "asset", "ac", "h", "hr", "hrs", "hours", "hh", "hhhh", "mm"]
)
_TOTALS = frozenset(
    [
        "total",
        "tot",
        "current",
        "cumulative",
        "cum",
        "accumulated",
        "accrued",
        "lifetime",
        "now",
        "today",
        "flown",
        "tsn",
        "csn",
        "no",
        "number",
        "数",
    ]
)
_LAST = frozenset(["last", "latest", "previous", "prev", "recent", "done", "completed", "performed"])
_CHECK = frozenset(["check", "chk", "inspection", "insp", "visit", "maintenance"])
_WHEN = frozenset(["date", "on", "at", "most", "completion"])
_LIKE_USAGE = re.compile(r"\b(?:hours|hrs|[tc]s[no]|tt|ttaf|ttsn|odometer|mileage)\b|小时|飞行时间")
_LIKE_CHECK = re.compile(
    r"\b(?:last|previous|prev|latest|next|due|check|overhaul|depot|pdm)\b|上次|最近|下次|大修|定检"
)


class Meaning(NamedTuple):
    """With no check, a usage to date. With no usage, the check's last date."""

    check: str = ""
    usage: str = ""
    since: bool = False  # the usage since the check, and not the usage then


def is_hours(usage: str) -> bool:
    return bool(re.search("hour|hrs|小时", f"{usage} {known_unit(usage)}".casefold()))


def same_usage(text: str, usage: str) -> bool:
    return squeeze(text) == squeeze(usage) or (known_unit(text) or text) == known_unit(usage)


def meaning(heading: str, usages: Collection[str], checks: Collection[str]) -> Meaning | None:
    """Every word of the heading must be accounted for, so that a rate or a limit is never taken for a total.

    >>> [meaning(text, ["flight_hours"], ["depot"]) for text in ("Total FH", "Depot last done", "FH per year")]
    [Meaning(check='', usage='flight_hours', since=False), Meaning(check='depot', usage='', since=False), None]
    """
    words = _words(heading, [*usages, *checks])
    usage, rest = _take_usage(words, usages)
    if usage and set(rest) <= _FILLERS | _TOTALS:
        return Meaning("", usage)
    check, rest = _take(words, _spellings(checks))
    usage, rest = _take_usage(rest, usages)
    left = set(rest)
    if check and usage and left & (_LAST | {"at", "since"}):
        known = left <= _FILLERS | _TOTALS | _LAST | _CHECK | {"at", "most", "since"}
        return Meaning(check, usage, "since" in left) if known else None
    if check and not usage and left & _LAST and left <= _LAST | _CHECK | _WHEN | {"of", "the"}:
        return Meaning(check)
    return None


def is_like_usage(heading: str, usages: Collection[str]) -> bool:
    words = _words(heading, usages)
    named = any(kind_of(known_unit("".join(words[run])) or "") == "usage" for run in _runs(words))
    return bool(named or _take_usage(words, usages)[0] or _LIKE_USAGE.search(" ".join(words)))


def is_like_check(heading: str, checks: Collection[str]) -> bool:
    words = _words(heading, checks)
    return bool(_take(words, _spellings(checks))[0] or _LIKE_CHECK.search(" ".join([*words, heading])))


def is_like_since(heading: str, checks: Collection[str]) -> bool:
    """Since new is the usage to date, and is not among the words."""
    return bool({"since", "tso", "cso", "tsi", "csi"} & set(_words(heading, checks)))


def _words(heading: str, names: Collection[str]) -> list[str]:
    parsed = parse(heading)
    text = heading if parsed.multiple == 1 else f"{parsed.words} {parsed.unit}"
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text)).casefold()
    if not text.isascii():  # Chinese has no gaps between words
        kept = sorted((squeeze(name) for name in names if not name.isascii()), key=len, reverse=True)
        pieces = re.split(f"({'|'.join([*map(re.escape, kept), '飞行小时'])})", text)
        text = " ".join(piece if place % 2 else _in_english(piece) for place, piece in enumerate(pieces))
    text = re.sub(r"[\W_]+", " ", re.sub(r"\ba/c\b", "ac", text))
    return _TO_DATE.sub(" ", text).split()


def _in_english(text: str) -> str:
    for chinese, english in _CHINESE.items():
        text = re.sub(chinese, f" {english} ", text)
    return text


def _spellings(checks: Collection[str]) -> dict[str, str]:
    """The check `c-check` may also be called C."""
    short = {"".join(word for word in _words(name, checks) if word not in _CHECK): name for name in checks}
    return (short if len(short) == len(checks) else {}) | {squeeze(name): name for name in checks}


def _runs(words: list[str]) -> list[slice]:
    """Longest first."""
    return [
        slice(at, at + size)
        for size in range(min(len(words), 6), 0, -1)
        for at in range(len(words) - size + 1)
    ]


def _take(words: list[str], spellings: Mapping[str, str]) -> tuple[str, list[str]]:
    """The name that some of the words spell, and the other words."""
    for run in _runs(words):
        if name := spellings.get("".join(words[run])):
            return name, words[: run.start] + words[run.stop :]
    return "", words


def _take_usage(words: list[str], usages: Collection[str]) -> tuple[str, list[str]]:
    texts = {"".join(words[run]) for run in _runs(words)}
    alike = {text: name for text in texts for name in usages if same_usage(text, name)}
    return _take(words, alike | {squeeze(name): name for name in usages})
