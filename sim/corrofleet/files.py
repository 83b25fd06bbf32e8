"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from corrofleet.errors import InputError, quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    if len(data) > most:
        raise InputError(f"{path}: larger than the limit of {most / 1e6:g} MB")
    return data


def decode(data: bytes, name: object, encoding: str | None = None) -> tuple[str, list[str]]:
    """Text from UTF-8, UTF-16, GB18030 or Windows-1252, or the encoding named, and a note if it was a guess."""
    used = encoding or _detect(data)
    try:
        text = data.decode(used)
    except LookupError:
        raise InputError(f"{quote(encoding)} is not an encoding; try utf-8, gb18030 or cp1252") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, line {line}: not {used} text; save the file as UTF-8", line=line) from None
    guess = f"{name} is not Unicode and was read as {used}; if names look wrong, save it as UTF-8."
    # Old Windows tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a\0"), [] if encoding or used.startswith("utf") else [guess]


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) > len(head) // 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if _decodes(data, "utf-8") or _mostly_utf8(data):
        return "utf-8"
    if not _decodes(data, "gb18030"):
        return "cp1252"
    return _likelier_code_page(data) if _decodes(data, "cp1252") else "gb18030"


def _mostly_utf8(data: bytes) -> bool:
    """UTF-8 with a stray byte should be refused at that byte, not misread whole as a code page."""
    text = data.decode("utf-8", "replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 4 * text.count("\ufffd")


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _likelier_code_page(data: bytes) -> str:
    """Choose for bytes that are valid both as Chinese and as Western text."""
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:200])
    # Everyday Chinese is all in GB2312, two high bytes a character; an accent before a letter is not.
    if _decodes(sample, "gb2312"):
        return "gb18030"
    wide = [char.encode("gb18030") for char in sample.decode("gb18030") if not char.isascii()]
    if sum(code[1] < 0x80 for code in wide) > len(wide) / 2:
        return "cp1252"
    best = from_bytes(sample, cp_isolation=["gb18030", "cp1252"]).best()
    return best.encoding if best else "gb18030"


def refuse_overwrite(path: Path, force: bool) -> None:
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} already exists; choose another name, or add --force to replace it")


def write_file(path: Path, content: bytes, force: bool = False) -> None:
    write_files(path.parent, {path.name: content}, force)


def write_files(folder: Path, contents: Mapping[str, bytes], force: bool = False) -> None:
    """Write every file beside its place first, so that a full disk leaves the old ones as they were."""
    for name in contents:
        refuse_overwrite(folder / name, force)
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder; choose another name")
    with _staging(folder) as staging:
        for name, content in contents.items():
            (staging / name).write_bytes(content)
        for name in contents:
            os.replace(staging / name, folder / name)


def check_writable(folder: Path) -> None:
    """Find out before long work, not after it, that its results could not be kept."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"cannot write to {folder}: {nearest} is not a folder")
    with _staging(nearest):
        pass


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        try:
            yield staging
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
