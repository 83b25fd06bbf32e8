"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import os
import re
import secrets
import shutil
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from corrofleet.errors import InputError, quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORD = re.compile(r"[A-Za-z]?[^\0-\x7f]+[A-Za-z]?")
_SURELY_WESTERN = re.compile(r"[°µ²³±£§«»]|[A-Za-z][\xa0-\u024f\u0300-\u0328Α-ω]|[\xa0-\u024fΑ-ω][A-Za-z]")
_JUNCTION = 0xA0000003  # the tag of Windows' other kind of link to a folder
STAGING = ".writing-"
_CONFINES: list[Path] = []


class WriteError(InputError):
    """The system would not take a file."""


def confine_to(folder: Path) -> None:
    """From now on, this process refuses to read a user's file from anywhere else."""
    _CONFINES.append(folder.resolve())


def require_reachable(path: Path) -> None:
    """Asked before anything else of a file, so that not even its existence shows."""
    # On Windows, merely resolving a network path would ask another machine.
    for folder in _CONFINES:
        if not all(Path(whole(path)).is_relative_to(folder) for whole in (os.path.abspath, os.path.realpath)):
            raise InputError(f"{quote(path.name)} is outside the working folder; put a copy in {folder}")


def read_bytes(path: Path, most: int) -> bytes:
    require_reachable(path)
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
    used, guessed = (encoding, False) if encoding else _detect(data)
    try:
        text = data.decode(used)
    except LookupError:
        raise InputError(f"{quote(encoding)} is not an encoding; try utf-8, gb18030 or cp1252") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, line {line}: not {used} text; save the file as UTF-8", line=line) from None
    notes = [
        f"{name} is not Unicode and was read as {used}; if names look wrong, save it as UTF-8."
    ] * guessed
    if used == "utf-8" and not encoding and (word := _might_be_gbk(data)):
        notes.append(
            f"{name} could be UTF-8 or Chinese GBK, and was read as UTF-8, so it has {quote(word)} rather than "
            f"{quote(word.encode().decode('gb18030'))}. For a table, --encoding utf-8 or gb18030 settles this "
            "(in a scenario, encoding: beside the table's file)."
        )
    # Old Windows tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a\0"), notes


def _detect(data: bytes) -> tuple[str, bool]:
    """The encoding, and whether it is a guess."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, False
    head = data[:2000]
    if head.count(0) > len(head) // 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be", False
    if _decodes(data, "utf-8") or _mostly_utf8(data):
        return "utf-8", False
    if not _decodes(data, "gb18030"):
        return "cp1252", True
    return _likelier_code_page(data) if _decodes(data, "cp1252") else "gb18030", True


def _might_be_gbk(data: bytes) -> str | None:
    """A word in doubt. Hundreds of everyday Chinese characters are, in GBK, also UTF-8: 锌 is п, and 镁 is þ."""
    if data.isascii() or not _decodes(data, "gb2312") or re.search(rb"[\xe0-\xff]", data):
        return None
    words = list(dict.fromkeys(_WORD.findall(data.decode())))
    return None if any(_SURELY_WESTERN.search(word) or _in_one_alphabet(word) for word in words) else words[0]


def _in_one_alphabet(word: str) -> bool:
    """Chinese read as UTF-8 is a jumble of alphabets, though two letters may agree by chance."""
    alphabets = {unicodedata.name(char, "").partition(" ")[0] for char in word}
    return len(word) > 2 and word.isalpha() and len(alphabets) == 1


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


def write_files(folder: Path, contents: Mapping[str, bytes | None], force: bool = False) -> None:
    """Write all the files or none. None removes a file. A link in a file's place is replaced, not followed."""
    for name in contents:
        refuse_overwrite(folder / name, force)
        if _is_folder(folder / name):
            raise InputError(f"{folder / name} is a folder; choose another name")
    with _staging(folder) as staging:
        for name, content in contents.items():
            if content is not None:
                _stage(staging / name, content, folder / name)
        with _staging(folder) as backup:
            _swap(folder, list(contents), staging, backup)


def _stage(draft: Path, content: bytes, target: Path) -> None:
    try:
        draft.write_bytes(content)
    except OSError as error:
        raise WriteError(f"cannot write to {target}: {error.strerror}") from None


def _swap(folder: Path, names: list[str], staging: Path, backup: Path) -> None:
    """Move the new files in. If one will not go, or Ctrl-C comes, put the old ones back."""
    moved: list[str] = []
    try:
        for name in names:
            if len(names) > 1 and os.path.lexists(folder / name):
                shutil.copy2(folder / name, backup / name, follow_symlinks=False)
            moved.append(name)
            _move(staging / name, folder / name)
    except BaseException as error:
        for earlier in moved if len(names) > 1 else []:
            with suppress(OSError):  # the file that would not go is as it was
                _move(backup / earlier, folder / earlier)
        if not isinstance(error, OSError):
            raise
        mend = "; if Excel or another program has it open, close it" * isinstance(error, PermissionError)
        raise WriteError(
            f"cannot replace {folder / name}: {error.strerror or error}{mend}. No file was changed"
        ) from None


def _move(source: Path, target: Path) -> None:
    """Where there is no source, there is to be no target."""
    if os.path.lexists(source):
        os.replace(source, target)
    else:
        target.unlink(missing_ok=True)


def is_link(path: Path) -> bool:
    try:
        return path.is_symlink() or getattr(path.lstat(), "st_reparse_tag", 0) == _JUNCTION
    except OSError:
        return False


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path) and not is_link(path)


def discard(path: Path) -> None:
    """Delete a file, a link or a folder if that can be done, and never what a link points to."""
    if _is_folder(path):
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


def check_writable(folder: Path) -> None:
    """Find out before long work, not after it, that its results could not be kept."""
    nearest = next((path for path in (folder, *folder.absolute().parents) if os.path.lexists(path)), folder)
    if not os.path.isdir(nearest):
        raise WriteError(f"cannot write to {folder}: {nearest} is not a folder")
    with _staging(nearest):
        pass


def new_folder(parent: Path, prefix: str, mode: int = 0o777) -> Path:
    """In place of `tempfile`, which on Windows tries two billion names where it may not write.

    Its folders are also the owner's alone, and files moved out of them stay so.
    """
    folder = parent / f"{prefix}{secrets.token_hex(6)}"
    folder.mkdir(mode)
    return folder


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        staging = new_folder(folder, STAGING)
        try:
            yield staging
        finally:
            discard(staging)
    except OSError as error:
        raise WriteError(f"cannot write to {folder}: {error.strerror}") from None
