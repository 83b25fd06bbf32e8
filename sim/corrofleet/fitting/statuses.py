"""Which parts had failed, from a column of words or of ones and zeros."""

import re

import numpy as np
import pandas as pd

from corrofleet.models.lives import Array
from corrofleet.tables import cells, roles
from corrofleet.tables.headings import parse, squeeze
from corrofleet.tables.table import Table

FAILED, WORKING = "failed", "working"
FOUND_FAILED = "left"  # it failed at some time before
BETWEEN = "interval"
_WORDS = {
    FAILED: "f fail failed failure exact event dead broken cracked uncensored observed 失效 故障",
    WORKING: "s c censored suspended suspension running working survived survivor surviving ok good alive sound "
    "serviceable inservice unfailed notfailed nofailure uncracked right rightcensored runout 截尾 未失效 正常 右删失",
    FOUND_FAILED: "left leftcensored 左删失",
    BETWEEN: "interval intervalcensored 区间删失",
}
VOCABULARY = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_SAYS_WORKING = re.compile(
    r"\b(not|un|no) ?(fail|crack)\w*|(failure|fault|crack) free|pass\w*|good|intact|sound|healthy|"
    r"serviceable|censored|susp\w*|surviv\w+|running|working|alive|in service|\bok\b|runout|截尾|删失|未失效"
)
_STILL_WORKING = re.compile(
    r"still |running|in service|no (fault|failure)|\bnff\b|not failed|suspen|censor|run.?out|未失效"
)
_SAYS_FAILED = re.compile(r"fail\w*|event|dead|death|died|cracked|broken|observed|失效|故障")
_KEY = re.compile(r"(\w+) ?[=:] ?([^\W\d][^=:,;/]*?)(?=\s+\w+ ?[=:]|[,;/]|$)")


def take_status(table: Table) -> str | None:
    if column := table.find("status", loosely=False):
        return table.use(column, "status")
    found = [column for column in table.hinted("status") if holds_statuses(table, column, ticks=True)]
    return table.use(found[0], "status") if len(found) == 1 else None


def holds_statuses(table: Table, column: str, ticks: bool) -> bool:
    """With `ticks`, yes and no count as well."""
    known = {*VOCABULARY, *table.meanings(_WORDS), *((*cells.YES, *cells.NO) if ticks else ())}
    sample = [cells.clean(cell).casefold() for cell in table.sample(column)]
    return 2 * sum(word in known or squeeze(word) in known for word in sample) > len(sample)


def may_be_status(table: Table, column: str) -> bool:
    """For a table in which no status was found: whether this column could tell the failed from the rest."""
    words, heading = set(table.peek(column)), parse(column).words
    if len(words) < 2:
        return False
    gives_reasons = re.search("reason|removal type|condition", heading) and not table.holds_numbers(column)
    if roles.suggests(column, "status") or (gives_reasons and len(words) <= 6):
        return True
    if re.search("mode|cause", heading) and words & {"", *cells.MISSING}:
        return True
    is_ticked = words <= {*cells.YES, *cells.NO, "", "x"} or (
        _meaning(heading) and "" in words and len(words) <= 8
    )
    return (
        bool(is_ticked)
        or holds_statuses(table, column, ticks=False)
        or any(map(_STILL_WORKING.search, words))
    )


def read_statuses(table: Table, column: str) -> Array:
    """Each row's meaning. The reading taken is written down beside the column."""
    words, meant = table.keys(column), table.words(column, VOCABULARY | _ticks(table, column))
    if (unknown := pd.isna(meant)).any():
        word = words[unknown.argmax()]
        options = f"{table.advice.word(word, FAILED)} or {table.advice.word(word, WORKING)}"
        if word in {*cells.YES, *cells.NO}:
            raise table.fault(
                f"column {column} does not say whether {word} means failed or working; set {options}", column
            )
        mend = (
            f"say what it means with {options}"
            if word
            else f"fill it in, or set {table.advice.word('blank', WORKING)}"
        )
        table.refuse(unknown, column, f"should be failed or censored; {mend}")
    shown = {FOUND_FAILED: "failed before then", BETWEEN: "failed since last good"}
    pairs = sorted(set(zip(table.texts(column), meant, strict=True)))[:8]
    table.use(
        column,
        "status",
        note=", ".join(f"{word or 'blank'} = {shown.get(said, said)}" for word, said in pairs),
    )
    return meant


def _ticks(table: Table, column: str) -> dict[str, str]:
    """What yes and no mean here, if the user or the heading says. Status with 1 and 0 follows the usual custom."""
    heading, own = parse(column), table.meanings(_WORDS)
    keyed = {word: meaning for word, text in _KEY.findall(heading.remark) if (meaning := _meaning(text))}
    keyed |= {
        word: meaning
        for text, word in re.findall(r"([^\W\d][^=,;/]*?) ?= ?(\d)\b", heading.remark)
        if (meaning := _meaning(text))
    }
    blank = {"": own["blank"]} if "blank" in own else {}
    keyed |= own
    said = [meaning for word, meaning in keyed.items() if word in cells.YES]
    said += [_opposite(meaning) for word, meaning in keyed.items() if word in cells.NO]
    yes = said[-1] if said else _meaning(heading.words)
    if re.search(r"\b(1 ?= ?no|0 ?= ?yes)\b", heading.remark) and yes and not said:
        yes = _opposite(yes)
    if yes:
        ticks = dict.fromkeys([*cells.YES, "x"], yes) | dict.fromkeys(cells.NO, _opposite(yes)) | keyed
        # Where only some rows are ticked, the empty cells are the others.
        are_ticks = {(VOCABULARY | ticks).get(squeeze(word)) for word in set(table.keys(column)) - {""}} == {
            yes
        }
        return ticks | ({"": _opposite(yes)} if are_ticks else {}) | blank
    is_plain = re.search(
        r"\b(status|state|flag|code|indicator|outcome|result|delta|type|d|y)\b|状态", heading.words
    )
    if (
        is_plain
        and not re.search("cens|suspen", heading.words)
        and not np.isin(table.keys(column), ["2", "-1"]).any()
    ):
        return (
            dict.fromkeys(["1", "1.0", "true"], FAILED)
            | dict.fromkeys(["0", "0.0", "false"], WORKING)
            | keyed
            | blank
        )
    return keyed | blank


def _meaning(text: str) -> str | None:
    """What a yes under these words means; None if they speak of both, or of neither."""
    working, failed = _SAYS_WORKING.search(text), _SAYS_FAILED.search(_SAYS_WORKING.sub("", text))
    if re.search(r"\b(un|not ?)censored", text):
        return FAILED
    return None if bool(working) == bool(failed) else WORKING if working else FAILED


def _opposite(meaning: str) -> str:
    return FAILED if meaning == WORKING else WORKING
