"""What a survey says was done to a part."""

import re
from typing import Any

import numpy as np

from corrofleet.errors import quote
from corrofleet.tables import cells
from corrofleet.tables.contents import BLANK, describe_rows
from corrofleet.tables.headings import parse, squeeze
from corrofleet.tables.table import Table

READ, REPAIRED, REPLACED, FAILED = "inspected", "repaired", "replaced", "failed"
_WORDS = {
    READ: "read reading inspected inspection ok measured checked surveyed nil no noaction nothing nfa monitor "
    "monitored accept accepted pass passed serviceable 检查 正常 合格",
    REPAIRED: "repaired repair blended blend blending blendout blendedout blendrepair dressed dressing dressedout "
    "groundout grindout reworked rework 修理 打磨 修复 已修理 已打磨 已修复 打磨修理 打磨修复",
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
_SPEAKS_OF_REPAIRING = re.compile(r"\b(repaired|blended|dressed|reworked|ground out)\b|修理|打磨|修复")
_HEADED_REPAIRED = re.compile(r"(part |was )?(repaired|blended|dressed)( out)?|(是否)?(修理|打磨|修复)")
_ORDERS = ("replace", "repair", "blend", "blendout", "grindout", "rework")  # a survey may mean "needs this"
_HEADED_FAILED = re.compile(r"(part |has )?failed|failure|(是否)?(失效|故障)")
_HEADED_STATUS = re.compile(r"\b(status|state|progress|done|completed?)\b|状态")
_STILL_TO_COME = (
    "deferred",
    "open",
    "planned",
    "pending",
    "scheduled",
    "recommended",
    "cancelled",
    "canceled",
    "outstanding",
    "not done",
    "on hold",
    "待办",
    "未完成",
    "延期",
)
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
    """Each row's event, or None where its word is not known. Columns headed Repaired? and Failed? may add more."""
    found = _read_column(table, column)
    if column:
        _note_orders(table, column)
    if ticked := repairs_column(table):
        table.use(ticked, "event", note="yes means repaired")
        found[np.isin(table.peek(ticked), [*cells.YES, "x"]) & (found == READ)] = REPAIRED
    _put_off(table, found)
    if ticked := _ticks_headed(table, _HEADED_FAILED):
        table.use(ticked, "event", note="yes means failed")
        found[np.isin(table.peek(ticked), [*cells.YES, "x"]) & (found == READ)] = FAILED
    return found


def _put_off(table: Table, found: Any) -> None:
    """Work whose status is still to come has not been done. Under another heading, "planned" may be a kind of work."""
    is_work = (found == REPAIRED) | (found == REPLACED)
    for column in [own for own in table.free if _HEADED_STATUS.search(parse(own).words) and is_work.any()]:
        if (waiting := is_work & np.isin(table.peek(column), _STILL_TO_COME)).any():
            table.use(column, "event", note="says whether the work was done")
            table.note(
                f"{describe_rows(table.rows[waiting])}: column {column} says that the work is not done, so the part "
                f"is taken to be as it was. If it was done, set {table.advice.ignore(column)}."
            )
            found[waiting] = READ


def _note_orders(table: Table, column: str) -> None:
    words, explained = table.peek(column), table.meanings([READ, REPAIRED, REPLACED, FAILED, BLANK])
    for word in sorted(set(words) - explained.keys()):
        if squeeze(word) in _ORDERS:
            table.note(
                f"{quote(word)} in {describe_rows(table.rows[words == word])} is taken as work that has been done. "
                f"If it only calls for the work, set {table.advice.word(word, READ)}; if not, "
                f"{table.advice.word(word, VOCABULARY[squeeze(word)])} silences this."
            )


def repairs_column(table: Table) -> str | None:
    """The column that says, by yes or no, whether each part was repaired."""
    return _ticks_headed(table, _HEADED_REPAIRED)


def _ticks_headed(table: Table, heading: re.Pattern[str]) -> str | None:
    taken = [column for column, use in table.uses.items() if use["role"] == "event"]
    for column in [*taken, *table.free]:
        if heading.fullmatch(parse(column).words) and _holds_ticks(table, column):
            return column
    return None


def _holds_ticks(table: Table, column: str) -> bool:
    return set(table.peek(column)) <= {*cells.YES, *cells.NO, *cells.MISSING, "x"}


def _read_column(table: Table, column: str | None) -> Any:
    if column is None or column in (repairs_column(table), _ticks_headed(table, _HEADED_FAILED)):
        return np.full(len(table.frame), READ, object)
    if _HEADED_REPLACED.fullmatch(parse(column).words):
        ticks = dict.fromkeys([*cells.YES, "x"], REPLACED) | dict.fromkeys(cells.NO, READ)
        return table.words(column, VOCABULARY | ticks)
    return table.words(column, VOCABULARY)


def dates_replacements(column: str) -> bool:
    """Whether dates of fitting are headed like Date replaced, so that a level of that day is the old part's."""
    return "replaced" in parse(column).words.split()


def unknown_event(table: Table, word: str) -> str:
    return (
        f"is not a known event; say what it means with {table.advice.word(word, 'EVENT')}: {READ}, "
        f"{REPAIRED}, {REPLACED} or {FAILED}"
    )


def speaks_of_replacing(texts: Any) -> Any:
    return _speaks_of(_SPEAKS_OF_REPLACING, texts)


def speaks_of_repairing(texts: Any) -> Any:
    return _speaks_of(_SPEAKS_OF_REPAIRING, texts)


def _speaks_of(deed: re.Pattern[str], texts: Any) -> Any:
    found = {text: bool(deed.search(text)) and not _NOT_YET.search(text) for text in set(texts)}
    return np.array([found[text] for text in texts], bool)
