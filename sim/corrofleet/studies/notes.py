"""Merging notes that repeat.

The first of a set stays whole, and the others' names follow it, each with its own figures where those differ.
That loses nothing, and it reads properly whatever the grammar of the note.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from corrofleet.scenario.spec import Scenario
from corrofleet.statistics.wording import listed

_FIGURE = r"-?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?%?"
_MOST_FIGURES = 3  # beside a name; more could not be matched to the note's own
_MOST_CASES = 8
_KINDS = {
    "components": "component",
    "assets": "asset type",
    "policies": "policy",
    "environments": "environment",
    "crews": "crew",
    "checks": "check",
}
Pattern = tuple[str | None, ...]  # a note's pieces, with None for the name and "" for each figure


class _Use(NamedTuple):
    """One note, seen as a pattern filled with a name and figures."""

    note: str
    name: str
    figures: tuple[str, ...]


def merge_notes(notes: Iterable[str], scenario: Scenario) -> list[str]:
    """Merge the notes that differ only in one of the scenario's names, and perhaps in a few figures."""
    merged, splitter = list(dict.fromkeys(notes)), _splitter([scenario])
    for key, kind in _KINDS.items():
        plural = "policies" if kind == "policy" else f"{kind}s"
        merged = _merge_kind(merged, splitter, getattr(scenario, key), (kind, plural))
    return merged


def merge_cases(notes: Sequence[tuple[str, list[str]]], scenarios: Sequence[Scenario]) -> list[str]:
    """One list from the notes of each labelled case. A note that holds in every case needs no label."""
    splitter = _splitter(scenarios)
    groups: dict[Pattern, list[_Use]] = defaultdict(list)
    for label, own in notes:
        for note in own:
            pieces, figures = _split(note, splitter)
            groups[pieces].append(_Use(note, label, figures))
    return [note for uses in groups.values() for note in _across_cases(uses, len(notes))]


def _across_cases(uses: list[_Use], cases: int) -> list[str]:
    labels: dict[str, list[str]] = defaultdict(list)
    for use in uses:
        labels[use.note].append(use.name)
    if len(labels) > 1 and len({use.name for use in uses}) == len(uses):
        others = _names(uses)
        tail = "" if others else ", with other figures"
        shown = _cases(others or [use.name for use in uses[1:]])
        return [f"At {uses[0].name}: {uses[0].note} Likewise at {shown}{tail}."]
    return [note if len(at) == cases else f"At {_cases(at)}: {note}" for note, at in labels.items()]


def _cases(labels: list[str]) -> str:
    """The label of a point on a grid has commas of its own."""
    more = f"; and {len(labels) - _MOST_CASES} more" if len(labels) > _MOST_CASES else ""
    return "; ".join(labels[:_MOST_CASES]) + more


def _splitter(scenarios: Iterable[Scenario]) -> re.Pattern[str]:
    """Names come first, and longest first, so that nothing within a name is taken for a name or a figure."""
    names = {name for scenario in scenarios for key in _KINDS for name in getattr(scenario, key)}
    choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    return re.compile(rf"(?<![\w/-])(?<!\w\.)(?:({choices})|({_FIGURE}))(?![\w/%-]|[.,]\d)")


def _split(note: str, splitter: re.Pattern[str]) -> tuple[Pattern, tuple[str, ...]]:
    """The pieces are text, name and figure in turn."""
    pieces = [piece or "" for piece in splitter.split(note)]
    figures = tuple(filter(None, pieces[2::3]))
    return tuple("" if n % 3 == 2 else piece for n, piece in enumerate(pieces)), figures


def _patterns(note: str, splitter: re.Pattern[str], names: Collection[str]) -> Iterator[tuple[Pattern, _Use]]:
    """A name may be a plain word too, such as "a", so each place is tried alone as well as all together."""
    pieces, figures = _split(note, splitter)
    places: dict[str, list[int]] = defaultdict(list)
    for n in range(1, len(pieces), 3):
        if pieces[n] in names:
            places[str(pieces[n])].append(n)
    for name, own in places.items():
        for blank in [own, *([n] for n in own if len(own) > 1)]:
            pattern = tuple(None if n in blank else piece for n, piece in enumerate(pieces))
            yield pattern, _Use(note, name, figures)


def _merge_kind(
    notes: list[str], splitter: re.Pattern[str], names: Mapping[str, object], words: tuple[str, str]
) -> list[str]:
    groups: dict[Pattern, list[_Use]] = defaultdict(list)
    for note in notes:
        for pattern, use in _patterns(note, splitter, names):
            groups[pattern].append(use)
    changed: dict[str, str] = {}
    for group in sorted(groups.values(), key=len, reverse=True):
        uses = _one_each(use for use in group if use.note not in changed)
        if others := _names(uses):
            changed |= {use.note: "" for use in uses}
            changed[uses[0].note] = f"{uses[0].note} Likewise for {words[len(others) > 1]} {listed(others)}."
    return [text for note in notes if (text := changed.get(note, note))]


def _one_each(uses: Iterable[_Use]) -> list[_Use]:
    first: dict[str, _Use] = {}
    for use in uses:
        first.setdefault(use.name, use)
    return list(first.values())


def _names(uses: list[_Use]) -> list[str]:
    """All but the first, each with the figures that vary; nothing if too many do."""
    columns = zip(*(use.figures for use in uses), strict=True)
    varying = [n for n, column in enumerate(columns) if len(set(column)) > 1]
    if len(varying) > _MOST_FIGURES:
        return []
    return [
        f"{use.name} ({', '.join(use.figures[n] for n in varying)})" if varying else use.name
        for use in uses[1:]
    ]
