"""A scenario as it is being edited. Every tab shares it, and a copy on disk outlasts the server."""

import hashlib
import json
import os
from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any

from ruamel.yaml.error import YAMLError

from corrofleet.app.folder import SCENARIOS, Folder
from corrofleet.app.yaml_edits import Edit, edited
from corrofleet.errors import InputError
from corrofleet.files import decode, discard, read_bytes, write_file
from corrofleet.scenario.document import MOST_BYTES, Document, Keys, parse
from corrofleet.scenario.names import holds_text

_MOST_UNDONE = 200


class ChangedOnDisk(InputError):
    """The file is no longer the one that was opened."""


def document_of(text: str) -> Document:
    if len(text) > MOST_BYTES:
        raise InputError(f"the scenario is larger than the limit of {MOST_BYTES / 1e6:g} MB")
    document = parse(text, "scenario", is_text=holds_text)
    if not isinstance(document.data, dict):
        raise InputError("scenario, line 1: the text holds no keys", line=1)
    return document


def value_at(data: Any, keys: Keys) -> Any:
    """None if there is none."""
    for key in keys:
        is_item = isinstance(data, list) and isinstance(key, int) and key < len(data)
        data = data[key] if is_item else data.get(key) if isinstance(data, dict) else None
    return data


class Draft:
    """`saved` is the file's text when it was opened or last saved, and `digest` that of its bytes; or both are None."""

    def __init__(
        self, folder: Folder, name: str, text: str, saved: str | None = None, digest: str | None = None
    ) -> None:
        self.folder, self.name, self.saved, self.digest = folder, name, saved, digest
        self.earlier: list[str] = []
        self.later: list[str] = []
        self.is_kept = True
        self._last_topic: Hashable = None
        self._take(text)

    @classmethod
    def open(cls, folder: Folder, name: str) -> "Draft":
        """With any work on it that was not saved."""
        with suppress(InputError, ValueError, KeyError, TypeError):
            kept = json.loads(read_bytes(folder.draft_file(name), 20 * MOST_BYTES))
            return cls(folder, name, str(kept["text"]), kept["saved"], kept["digest"])
        text, digest = _read(folder, name)
        return cls(folder, name, text, text, digest)

    @property
    def is_saved(self) -> bool:
        return self.text == self.saved

    def at(self, *keys: str | int) -> Any:
        return value_at(self.data, keys)

    def names(self, section: str) -> list[str]:
        return list(block) if isinstance(block := self.at(section), dict) else []

    def edit(self, edits: Iterable[Edit], topic: Hashable = None) -> None:
        self.write(self.after(edits), topic)

    def after(self, edits: Iterable[Edit]) -> str:
        """The text that these edits would give."""
        if self.fault:
            raise self.fault
        try:
            document_of(text := edited(self.text, edits))
        except (YAMLError, InputError, LookupError) as error:
            raise InputError(
                f"that change could not be written; make it in the YAML instead ({error})"
            ) from None
        return text

    def write(self, text: str, topic: Hashable = None) -> None:
        """Changes in a row on one `topic`, such as the keys typed into a field, are undone together."""
        if text == self.text:
            return
        if topic is None or topic != self._last_topic:
            self.earlier = [*self.earlier[-_MOST_UNDONE:], self.text]
        self.later = []
        self._become(text, topic)

    def undo(self) -> None:
        if self.earlier:
            self.later.append(self.text)
            self._become(self.earlier.pop())

    def redo(self) -> None:
        if self.later:
            self.earlier.append(self.text)
            self._become(self.later.pop())

    def _become(self, text: str, topic: Hashable = None) -> None:
        self._last_topic = topic
        self._take(text)
        self.keep()

    def _take(self, text: str) -> None:
        self.text, self.document = text, Document("scenario", {})
        self.fault: InputError | None = None
        try:
            self.document = document_of(text)
        except InputError as error:
            self.fault = error
        self.data: dict[str, Any] = self.document.data

    def keep(self) -> None:
        """A folder that cannot be written is no reason to refuse an edit, but the page says so."""
        try:
            if self.is_saved:
                discard(self.folder.draft_file(self.name))
            else:
                kept = {"text": self.text, "saved": self.saved, "digest": self.digest}
                write_file(self.folder.draft_file(self.name), json.dumps(kept).encode(), force=True)
            self.is_kept = True
        except InputError:
            self.is_kept = False

    def has_changed_on_disk(self) -> bool:
        return (
            os.path.lexists(self.folder.file(self.name)) and _read(self.folder, self.name)[1] != self.digest
        )

    def save(self) -> None:
        if self.has_changed_on_disk():
            raise ChangedOnDisk(
                f"{self.name} has changed on disk since it was opened here, so it was not replaced."
            )
        self._store(self.name, replaces=self.digest is not None)

    def save_as(self, name: str) -> None:
        name = name if name.casefold().endswith(SCENARIOS) else f"{name}.yaml"
        if os.path.lexists(self.folder.file(name)) or (name != self.name and name in self.folder.drafts()):
            raise InputError(f"{name} already exists; choose another name")
        self._store(name, replaces=False)

    def _store(self, name: str, replaces: bool) -> None:
        write_file(self.folder.file(name), content := self.text.encode(errors="replace"), force=replaces)
        discard(self.folder.draft_file(self.name))
        self.name, self.saved, self.digest = name, self.text, hashlib.sha256(content).hexdigest()

    def reread(self) -> None:
        """Take the file as it now is. That can be undone like any edit."""
        self.saved, self.digest = _read(self.folder, self.name)
        self.write(self.saved)
        self.keep()


def _read(folder: Folder, name: str) -> tuple[str, str]:
    content = read_bytes(folder.file(name), MOST_BYTES)
    return decode(content, name)[0].replace("\r\n", "\n"), hashlib.sha256(content).hexdigest()
