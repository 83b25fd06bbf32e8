"""What a survey says was done to a part."""

import re
from typing import Any

import numpy as np

from corrofleet.tables import cells
from corrofleet.tables.headings import parse
from corrofleet.tables.table import Table

READ, REPLACED, FAILED = "inspected", "replaced", "failed"
_WORDS = {
    READ: "read reading inspected inspection ok measured checked surveyed nil no noaction nothing nfa monitor "
    "monitored accept accepted pass passed serviceable 检查 正常 合格",
    REPLACED: "replaced replacement replace installed fitted new renewed renewal changed swapped r&r "
    "removedandreplaced removedreplaced newpart newpartfitted 更换 安装 已更换 换新",
    FAILED: "failed failure 失效 故障",
}
VOCABULARY = dict.fromkeys(cells.MISSING, READ) | {
    word: event for event, words in _WORDS.items() for word in words.split()
}
_SPEAKS_OF_REPLACING = re.compile(
    r"replac|renew|\bre?pl\b|swap|changed|\br&r\b|\bnew (part|panel|plate)|更换|换新"
)
_HEADED_REPLACED = re.compile(r"(part |was )?(replaced|renewed|swapped)|new (part|panel|plate)|(是否)?更换")
_NOT_YET = re.compile(r"\b(next|to be|not|no|if|when|should|will|due)\b|recommend|plan|unchanged|未|待|建议")


def take_events(table: Table) -> str | None:
    """The column of actions, or one headed Replaced? that holds yes and no."""
    ticked = [
        column
        for column in table.free
        if _HEADED_REPLACED.fullmatch(parse(column).words) and not table.may_hold_dates(column)
    ]
    if "event" in table.chosen or not ticked:
        return table.take("event")
    return table.use(ticked[0], "event", note="yes means replaced")


def read_events(table: Table, column: str | None) -> Any:
    """Each row's event, or None where its word is not known."""
    if column is None:
        return np.full(len(table.frame), READ, object)
    if _HEADED_REPLACED.fullmatch(parse(column).words):
        ticks = dict.fromkeys([*cells.YES, "x"], REPLACED) | dict.fromkeys(cells.NO, READ)
        return table.words(column, VOCABULARY | ticks)
    return table.words(column, VOCABULARY)


def unknown_event(table: Table, word: str) -> str:
    return (
        f"is not a known event; say what it means with {table.advice.word(word, 'EVENT')}: {READ}, "
        f"{REPLACED} or {FAILED}"
    )


def speaks_of_replacing(texts: Any) -> Any:
    found = {
        text: bool(_SPEAKS_OF_REPLACING.search(text)) and not _NOT_YET.search(text) for text in set(texts)
    }
    return np.array([found[text] for text in texts], bool)
