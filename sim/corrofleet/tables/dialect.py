"""What the user says about a table, and how an error spells the option that would settle a doubt."""

from dataclasses import dataclass

Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Dialect:
    """What a file cannot always tell about itself."""

    sheet: str | None = None
    dates: str | None = None  # dmy or mdy
    decimal: str | None = None  # point or comma
    encoding: str | None = None
    hidden: str | None = None  # read or skip
    columns: Pairs = ()  # role, heading
    ignore: tuple[str, ...] = ()
    words: Pairs = ()  # word, meaning
    where: Pairs = ()  # heading, value


@dataclass(frozen=True)
class Advice:
    """Options as a command spells them, or as a scenario does, or both. `shortcuts` are roles with their own flag."""

    flags: bool = True
    keys: bool = False
    shortcuts: Pairs = ()

    def _either(self, flag: str, key: str) -> str:
        return f"`{key}` (or {flag})" if self.flags and self.keys else flag if self.flags else f"`{key}`"

    def column(self, role: str, heading: str = "HEADING") -> str:
        if flag := dict(self.shortcuts).get(role):
            return f"{flag} {_argument(heading)}"
        return self._either(
            f"--column {_argument(f'{role}={heading}')}", f"columns: {{{role}: {_yaml(heading)}}}"
        )

    def ignore(self, heading: str) -> str:
        return self._either(f"--ignore {_argument(heading)}", f"ignore: [{_yaml(heading)}]")

    def word(self, word: str, meaning: str) -> str:
        return self._either(
            f"--word {_argument(f'{word}={meaning}')}", f"words: {{{_yaml(word)}: {meaning}}}"
        )

    def where(self, heading: str, value: str) -> str:
        return self._either(
            f"--where {_argument(f'{heading}={value}')}", f"where: {{{_yaml(heading)}: {_yaml(value)}}}"
        )

    def setting(self, key: str, value: str) -> str:
        return self._either(f"--{key.replace('_', '-')} {value}", f"{key}: {value}")


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text[:80])


def _argument(text: str) -> str:
    return text if all(char.isalnum() or char in "=._-/" for char in text) else f'"{_printable(text)}"'


def _yaml(text: str) -> str:
    return (
        text if text and all(char.isalnum() or char in " ._()/" for char in text) else f'"{_printable(text)}"'
    )
