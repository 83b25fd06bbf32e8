"""The command line's words, put as the page has them."""

import re
from collections.abc import Callable
from typing import Any

_VALUE = r'(?:"[^"]*"|[^\s,;:)]*[^\s,;:).])'
_OPTIONS = (
    (rf" \(or --[\w-]+(?: {_VALUE})?\)", ""),
    (
        r'--column "([^=]+)=[^"]*"|--column ([^=\s]+)=' + _VALUE + r"|`columns: \{([^:]+): [^`]*`",
        r"the role “\1\2\3”",
    ),
    (rf"--(item|time|value|count|stress|group|status|entry|size) {_VALUE}", r"the role “\1”"),
    (rf"--ignore {_VALUE}|`ignore: [^`]*`", "the role “ignore”"),
    (rf"--word {_VALUE}|`words: [^`]*`", "“Your own words”"),
    (rf"--where {_VALUE}|`where: \{{[^`]*`", "“Only some rows”"),
    (r"(“[^”]+”) or \1", r"\1"),
    (r"`component: NAME` under records", "“Component”"),
    (
        r"`components: \{(.+?): \[(.*?)\]\}` under the asset (\S+)",
        r"\2 in the field for \1, under Edit, Assets, \3",
    ),
    (r"(?m)^scenario, |(?<=, )--set |^scenario: ", ""),
    (r"(?m)^--set ", ""),
    (r"`corrofleet optimize`", "the search"),
)
_WORD = re.compile(r'--word "([^=]+)=|--word ([^=\s]+)=|`words: \{"?([^:"]+)')
_LABELS = {
    "environments": "Places",
    "components": "Components",
    "preventive": "Planned replacement",
    "corrective": "Replacement after failure",
    "downtime_cost": "Cost of down time",
    "setup_cost": "Set-up cost",
    "iso": "ISO 9223",
    "sd": "Standard deviation",
    "so2": "Sulphur dioxide",
}


def label_of(key: str | int) -> str:
    """
    >>> label_of("inspect_every"), label_of("RiskTarget"), label_of("drift_cv")
    ('Inspect every', 'Risk target', 'Drift CV')
    """
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[_-]", " ", str(key)).capitalize()
    return _LABELS.get(str(key)) or re.sub(r"\b(cv|sd)\b", lambda found: found[0].upper(), words)


def plainly(message: str) -> str:
    """
    >>> plainly('set it aside with --ignore "Test Pt", or give --limit')
    'set it aside with the role “ignore”, or give “Limit”'
    """
    for pattern, words in _OPTIONS:
        message = re.sub(pattern, words, message)
    message = re.sub(
        r"(?<![\w-])--([a-z][a-z-]+)(?: [A-Z]{3,}\b)?", lambda found: f"“{label_of(found[1])}”", message
    )
    return message.replace("`", "")


def unknown_word(message: str) -> str:
    """The word in a table that an error asks the meaning of, if any."""
    return "".join(filter(None, found.groups())) if (found := _WORD.search(message)) else ""


def sentences(description: str) -> list[str]:
    return re.split(r"(?<=\.) (?=[A-Z])", description.replace("`", "").removesuffix(" This key is required."))


def help_for(function: Callable[..., Any], argument: str) -> str:
    """From a public function's own account of its arguments."""
    found = re.search(rf"^( *){argument}\n((?:\1 +.*\n)+)", function.__doc__ or "", re.MULTILINE)
    return " ".join(found[2].split()).replace('`"', "").replace('"`', "").replace("`", "") if found else ""
