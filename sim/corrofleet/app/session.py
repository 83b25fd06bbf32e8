"""All that the page remembers. It is held by the server, so a reload or a second tab finds it as it was."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import corrofleet
from corrofleet.app import consequences
from corrofleet.app.component_edits import merged_into
from corrofleet.app.draft import Draft, document_of, value_at
from corrofleet.app.folder import SCENARIOS, Folder
from corrofleet.app.guided import Answers
from corrofleet.app.jobs import Job, Lane
from corrofleet.app.table_choices import TableChoices
from corrofleet.app.yaml_edits import Edit
from corrofleet.errors import InputError, quote
from corrofleet.files import discard
from corrofleet.report.text.sheets import Sheet
from corrofleet.scenario.document import Document
from corrofleet.scenario.parts_list import names_a_table, with_parts_list


class Pin(NamedTuple):
    result: corrofleet.Result
    changes: str  # in words


class Workbench:
    """One scenario, with the answers and choices that go with it."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.stamp = draft, draft.folder.stamp()
        self.lanes: defaultdict[str, Lane] = defaultdict(Lane)
        self.tables: defaultdict[str, TableChoices] = defaultdict(TableChoices)
        self.choices: dict[str, Any] = {}  # what is picked on each screen
        self.changes: dict[tuple[str | int, ...], Any] = {}  # of a what-if; they are not in the scenario
        self.pin: Pin | None = None

    @property
    def version(self) -> Any:
        """It differs whenever an answer about the scenario might."""
        return self.draft.text, self.stamp

    def look_at_disk(self) -> None:
        self.stamp = self.draft.folder.stamp()
        with suppress(InputError):
            if self.draft.is_saved and self.draft.has_changed_on_disk():
                self.draft.reread()

    def study(
        self, work: Callable[[corrofleet.Scenario, Job], Any], changes: dict[str, Any] | None = None
    ) -> Callable[[Job], Any]:
        """Work for a lane, on the scenario as it is at this moment."""
        text = self.draft.text
        return lambda job: work(corrofleet.load(document_of(text).data, changes), job)

    def checked(self) -> Job:
        """Its answer is that of `check`."""
        self.lanes["check"].want(self.version, self.study(lambda scenario, _: corrofleet.check(scenario)))
        return self.lanes["check"].job

    def check_after(self, edits: list[Edit]) -> Any:
        """What `check` would answer."""
        return corrofleet.check(document_of(self.draft.after(self.whole(edits))).data)

    def changed_lives(self, after: Any) -> list[Sheet]:
        """Against the scenario as it stands."""
        with suppress(InputError):
            return consequences.changed_lives(self.check_after([]).lives, after.lives)
        return consequences.changed_lives(None, after.lives)

    @property
    def has_parts_list(self) -> bool:
        return names_a_table(self.draft.at("components"))

    def components(self) -> list[str]:
        if not self.has_parts_list:
            return self.draft.names("components")
        with suppress(InputError):
            return list(self.read_parts(self.draft.at("components")).data["components"])
        return []

    def read_parts(self, source: Any) -> Document:
        """The scenario as it would be with this parts list."""
        data = self.draft.data | {"components": source}
        return with_parts_list(Document("scenario", data, folder=self.draft.folder.path))

    def copied_parts(self) -> list[Edit]:
        """The edits that put the rows of its own parts list into the scenario."""
        if not self.has_parts_list:
            return []
        read = self.read_parts(self.draft.at("components"))
        return [(("components",), read.data["components"]), *positions_in(read)]

    def merging(self, name: str, keys: dict[str, Any]) -> list[Edit]:
        data = self.read_parts(self.draft.at("components")).data if self.has_parts_list else self.draft.data
        return merged_into(("components", name), value_at(data, ("components", name)), keys)

    def whole(self, edits: list[Edit]) -> list[Edit]:
        """A parts list is not ours to change, so a change to one of its components copies them all in first."""
        return [*self.copied_parts(), *edits] if any(keys[0] == "components" for keys, _ in edits) else edits

    def edit(self, edits: list[Edit]) -> bool:
        """Says whether that copied a parts list in."""
        was_linked = self.has_parts_list
        self.draft.edit(self.whole(edits))
        return was_linked and not self.has_parts_list


def positions_in(read: Document) -> list[Edit]:
    """Those that a parts list gave to the assets."""
    return [(keys, value_at(read.data, keys)) for keys in read.cells if keys[0] == "assets"]


class Session:
    def __init__(self, folder: Folder) -> None:
        self.folder, self.answers = folder, Answers()
        self._benches: list[Workbench] = []
        self.warming_up = Lane()

    def stop(self) -> None:
        for lane in (self.warming_up, *(lane for bench in self._benches for lane in bench.lanes.values())):
            lane.stop()

    def names(self) -> list[str]:
        """Of the scenarios in the folder, and of those not yet saved."""
        found = {*self.folder.names(SCENARIOS), *self.folder.drafts()}
        return sorted(found | {bench.draft.name for bench in self._benches if not bench.draft.is_saved})

    def is_unsaved(self, name: str) -> bool:
        bench = self._find(name)
        return not bench.draft.is_saved if bench else name in self.folder.drafts()

    def _find(self, name: str) -> Workbench | None:
        return next((bench for bench in self._benches if bench.draft.name == name), None)

    def open(self, name: str) -> Workbench:
        bench = self._find(name) or self._add(Draft.open(self.folder, name))
        bench.look_at_disk()
        return bench

    def open_listed(self, name: str) -> Workbench:
        """A browser may ask for scenarios, but not for the folder's other files."""
        if not (self._find(name) or name in self.names()):
            raise InputError(f"The working folder has no scenario {quote(name)}.")
        return self.open(name)

    def new(self, name: str, text: str) -> Workbench:
        (draft := Draft(self.folder, self.folder.free_name(name, self.names()), text)).keep()
        return self._add(draft)

    def _add(self, draft: Draft) -> Workbench:
        self._benches.append(bench := Workbench(draft))
        return bench

    def forget(self, name: str) -> None:
        """Throw its unsaved work away."""
        self._benches = [bench for bench in self._benches if bench.draft.name != name]
        discard(self.folder.draft_file(name))

    def from_example(self, example: str) -> Workbench:
        """Its tables are copied into the folder. A copy that was opened earlier and left as it was is used again."""
        path = corrofleet.examples()[example]
        text = path.read_text("utf-8")
        for table in sorted(path.parent.glob(f"{example}-*")):
            if table.name in text:
                text = text.replace(table.name, self.folder.add(table.name, table.read_bytes()))
        with suppress(InputError):
            if (bench := self.open(path.name)).draft.text == text:
                return bench
        return self.new(path.name, text)
