"""The kinds of value a scenario holds."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    model_validator,
)

from corrofleet import units
from corrofleet.errors import quote, suggest


class KeyProblem(ValueError):
    """A fault that belongs to one key of the section being read."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Section(BaseModel):
    """A block of a scenario: read-only, and strict about its keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data:
            if key not in known:
                raise KeyProblem(key, f"unknown key {quote(key)}; {suggest(key, known)}")
        return data


@dataclass(frozen=True)
class WrittenAs:
    """Marks a value that is not written as it is held. `scenario.json_schema` defines each form."""

    form: str

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"writtenAs": self.form}


@dataclass(frozen=True)
class ShortFor:
    """Marks a block that may also be written as the bare value of one of its keys."""

    key: str

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"shortFor": self.key, "anyOf": [handler(schema)]}


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, got {str(value).lower()}")
    if isinstance(value, int | float) and abs(value) > 1e100:
        raise ValueError(f"{quote(value)} is too large; give a finite number")
    return value


def _text(value: Any) -> Any:
    if isinstance(value, int | float):
        return str(value)
    if isinstance(value, str) and any(unicodedata.category(c) in ("Cc", "Cs") for c in value.strip()):
        raise ValueError(f"{quote(value)} holds a control character or line break; remove it")
    return value.strip() if isinstance(value, str) else value


def _signed(parse: Callable[[object], float], zero: bool) -> Callable[[object], float]:
    def checked(value: object) -> float:
        number = parse(value)
        if number < 0 or (number == 0 and not zero):
            raise ValueError(f"must be {'zero or more' if zero else 'more than zero'}, got {quote(value)}")
        if number > 1e100:
            raise ValueError(f"{quote(value)} is too large")
        return number

    return checked


def _at_least_a_second(hours: float) -> float:
    if hours < 1 / 3600:
        raise ValueError(f"must be at least one second, got {units.show_duration(hours)}")
    return hours


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(gt=0, le=1)]
Probability = Annotated[Number, Field(gt=0, lt=1)]
Whole = Annotated[int, BeforeValidator(_number)]
Count = Annotated[Whole, Field(ge=1)]
Text = Annotated[str, BeforeValidator(_text), WrittenAs("Text")]
Name = Annotated[Text, Field(min_length=1, max_length=200), WrittenAs("Name")]
Names = Annotated[
    list[Name],
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    WrittenAs("Texts"),
]
TimeUnit = Annotated[str, BeforeValidator(units.parse_unit), WrittenAs("TimeUnit")]
Duration = Annotated[
    float,
    BeforeValidator(_signed(units.parse_duration, zero=True)),
    PlainSerializer(units.write_duration),
    WrittenAs("Duration"),
]
Period = Annotated[
    float,
    BeforeValidator(_signed(units.parse_duration, zero=False)),
    AfterValidator(_at_least_a_second),
    PlainSerializer(units.write_duration),
    WrittenAs("Period"),
]
Rate = Annotated[
    float,
    BeforeValidator(_signed(units.parse_rate, zero=True)),
    PlainSerializer(units.write_rate),
    WrittenAs("Rate"),
]


def branch(name: str) -> str:
    """The tag of one form of a value that has several. Error paths leave these out."""
    return f"\0{name}"
