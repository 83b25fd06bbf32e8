"""The units that a table's columns come in, and conversion between them."""

import re
import unicodedata
from typing import Any, NamedTuple

from corrofleet.units import HOURS, KELVIN, find_unit


class Measure(NamedTuple):
    """`size` is in the first unit of its kind."""

    kind: str
    size: float
    spellings: str = ""


_MEASURES = {
    "mm": Measure("length", 1, "millimetre millimeter millimetres millimeters 毫米"),
    "µm": Measure(
        "length", 1e-3, "μm um micron microns micrometre micrometer micrometres micrometers mum 微米"
    ),
    "nm": Measure("length", 1e-6, "nanometres nanometers 纳米"),
    "cm": Measure("length", 10, "centimetre centimeter centimetres centimeters 厘米"),
    "m": Measure("length", 1000, "metre meter metres meters 米"),
    "in": Measure("length", 25.4, "inch inches ins \" '' ′′ ” 英寸"),
    "mil": Measure("length", 0.0254, "mils thou thous thousandths 密耳"),
    "g": Measure("mass", 1, "gram grams 克"),
    "mg": Measure("mass", 1e-3, "milligram milligrams 毫克"),
    "µg": Measure("mass", 1e-6, "μg ug micrograms"),
    "kg": Measure("mass", 1000, "kilograms 千克"),
    "g/m²": Measure("mass for each area", 1, "g/m2 g/m^2"),
    "mg/dm²": Measure("mass for each area", 0.1, "mg/dm2 mg/dm^2"),
    "mg/cm²": Measure("mass for each area", 10, "mg/cm2 mg/cm^2"),
    "%": Measure("share", 1, "percent pct percentage"),
    **{unit: Measure("time", hours) for unit, hours in HOURS.items()},
}
# º, the ordinal sign, is often typed for the degree sign, and Unicode folds it to the letter o.
_TEMPERATURES = {
    "°C": "c °c oc degc degreec degreesc celsius degreecelsius degreescelsius centigrade 摄氏度",
    "°F": "f °f of degf degreef degreesf fahrenheit degreefahrenheit degreesfahrenheit 华氏度",
    "K": "k °k ok degk kelvin kelvins",
}
_USAGES = {
    "flight_hours": "flighthours flighthour flighthrs flthrs flthours flyinghours flyinghrs fh efh afh 飞行小时",
    "operating_hours": "operatinghours operatinghrs runninghours runhours enginehours",
    "cycles": "cycle cyc flightcycles fc 循环次数 循环",
    "kilocycles": "kcycles",
    "megacycles": "mcycles",
    "launches": "发射次数",
    "landings": "ldgs 起落 起落次数",
    "sorties": "架次",
    "km": "kilometres kilometers 公里",
    **dict.fromkeys(["flights", "starts", "firings", "rounds", "shots", "miles", "revolutions"], ""),
}
_NAMES = {
    **{word: unit for unit, measure in _MEASURES.items() for word in [unit, *measure.spellings.split()]},
    **{word: unit for unit, words in (_TEMPERATURES | _USAGES).items() for word in words.split()},
    **{unit.replace("_", ""): unit for unit in _USAGES},
}
_MULTIPLES = {
    "tenths": 0.1,
    "hundredths": 0.01,
    "thousandths": 1e-3,
    "tens": 10,
    "hundreds": 100,
    "thousands": 1e3,
    "millions": 1e6,
    "000s": 1e3,
    "'000": 1e3,
    "'000s": 1e3,
}
_MULTIPLE = re.compile(
    rf"(?:in )?[x×*]? ?(?:(?P<word>{'|'.join(sorted(_MULTIPLES, key=len, reverse=True))})"
    r"|10\^?(?P<power>[-−]\d|(?<=\^)\d|[2-6])|1/(?P<part>10+)|(?P<number>1e[-+]?\d|0[.,]0*1|10+))s?"
    r"(?![\d.,]) ?(?:of )?(?:an? )?"
)


def _fold(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def known_unit(text: str) -> str | None:
    """The usual name of a unit, or None if it is not one that this module knows.

    >>> known_unit("Inches"), known_unit("ºF"), known_unit("Flt hrs"), known_unit("MPa")
    ('in', '°F', 'flight_hours', None)
    """
    word = re.sub(r"[ _]", "", _fold(text)).rstrip(".")
    word = re.sub(r"^\W+(?=[cf]$)", "", word)  # any mark may stand for the degree sign
    return _NAMES.get(word) or find_unit(word)


def unit_name(text: str) -> str:
    """An unknown unit stays as it was written."""
    return known_unit(text) or text.strip()


def in_words(unit: str) -> str:
    """For a sentence, where "in in" would be hard to read."""
    return "inches" if unit == "in" else unit


def scaled_unit(text: str) -> tuple[float, str]:
    """What one in a cell stands for, where a heading gives a multiple of a unit.

    >>> scaled_unit("0.1 C"), scaled_unit("hundreds of hours"), scaled_unit("x1000"), scaled_unit("mm")
    ((0.1, '°C'), (100, 'h'), (1000.0, ''), (1.0, 'mm'))
    """
    folded = _fold(text)
    if known_unit(folded) or not (match := _MULTIPLE.search(folded)):
        return 1.0, unit_name(text)
    if match.start() and not (match.end() == len(folded) and known_unit(folded[: match.start()].strip(" ,"))):
        return 1.0, unit_name(text)
    if match["word"]:
        multiple = _MULTIPLES[match["word"]]
    elif match["power"]:
        multiple = 10.0 ** int(match["power"].replace("−", "-"))
    else:
        multiple = 1 / float(match["part"]) if match["part"] else float(match["number"].replace(",", "."))
    return multiple, unit_name((folded[: match.start()] + folded[match.end() :]).strip(" ,"))


def kind_of(unit: str) -> str | None:
    if unit in _MEASURES:
        return _MEASURES[unit].kind
    return "temperature" if unit in _TEMPERATURES else "usage" if unit in _USAGES else None


def ratio(unit: str, target: str) -> float | None:
    """What to multiply by to go from one unit to another; None if they measure different things.

    >>> ratio("in", "mm"), ratio("MPa", "mpa"), ratio("g", "mm")
    (25.4, 1.0, None)
    """
    if _fold(unit) == _fold(target):
        return 1.0
    if unit in _MEASURES and kind_of(unit) == kind_of(target):
        return _MEASURES[unit].size / _MEASURES[target].size
    return None


def to_celsius(values: Any, unit: str) -> Any:
    return (values - 32) / 1.8 if unit == "°F" else values - KELVIN if unit == "K" else values
