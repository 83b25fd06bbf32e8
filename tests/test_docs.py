"""The examples in the docs work as printed, and the reference leaves nothing out."""

import re
import shlex
from pathlib import Path

import pytest
from ruamel.yaml import YAML

import corrofleet
from corrofleet import plots
from corrofleet.cli import main
from support import ROOT

DOCS = ROOT / "docs"
PAGES = sorted(DOCS.rglob("*.md"))
# A fenced block with its language and title, or a line that is quoted from the output.
PIECE = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```|^> ([^\n]*)', re.DOTALL | re.MULTILINE)
CHANGES = "Changes to "


def name(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def pieces(page):
    found = PIECE.findall(page.read_text("utf-8"))
    return [(language or "text", title, text or quoted) for language, title, text, quoted in found]


def blocks(language):
    return [
        pytest.param(text, id=f"{name(page)}-{number}")
        for page in PAGES
        for number, (own, _, text) in enumerate(pieces(page))
        if own == language
    ]


def commands(text):
    return [shlex.split(line) for line in re.findall(r"^corrofleet (.*)", text, re.MULTILINE)]


def merged(old, new):
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    both = old | {key: merged(old.get(key), value) for key, value in new.items()}
    return {key: value for key, value in both.items() if value is not None}


@pytest.fixture
def files(tmp_path):
    """A block whose title is a file name is that file, on any page."""
    texts = {
        title: text for page in PAGES for _, title, text in pieces(page) if title and CHANGES not in title
    }
    for title, text in texts.items():
        (tmp_path / title).write_text(text, "utf-8")
    return texts


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples_run(code, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code, {"__name__": "example"})
    assert capsys.readouterr().out


@pytest.mark.parametrize("text", [block for block in blocks("yaml") if block.values[0].startswith("format")])
def test_whole_scenarios_are_valid(text, cli, files, tmp_path):
    (tmp_path / "example.yaml").write_text(text, "utf-8")
    assert cli("check", "example.yaml", "--json")["ok"]


def is_output(language, title, _):
    return language == "text" and not title


def shows(printed, line):
    """Whether the line's words were printed in order. A narrow terminal may wrap other words in between."""
    return re.search(r"(?<!\S)" + r" (?:\S+ ){0,8}?".join(map(re.escape, line.split())) + r"(?!\S)", printed)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [
        page
        for page in PAGES
        if page.parent.name in ("tutorial", "guides") and any(is_output(*piece) for piece in pieces(page))
    ],
    ids=name,
)
def test_commands_print_what_the_page_shows(page, cli, files):
    """Commands are run if the page goes on to show their output, or needs the files that they copy."""
    yaml, waiting, printed = YAML(typ="safe", pure=True), [], ""
    yaml.sort_base_mapping_type_on_output = False
    for language, title, text in pieces(page):
        if title.startswith(CHANGES):
            file = title.removeprefix(CHANGES)
            yaml.dump(merged(yaml.load(files[file]), yaml.load(text)), Path(file))
        elif language == "sh":
            waiting = commands(text)
            if waiting and waiting[0][0] == "new":
                cli(*waiting.pop(0))
        elif is_output(language, title, text):
            if waiting:
                code = 2 if text.startswith("Error") else 0
                printed, waiting = " ".join(" ".join(cli(*words, code=code) for words in waiting).split()), []
            assert not [line for line in text.splitlines() if line and not shows(printed, line)], printed


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=name)
def test_every_command_on_a_page_has_options_that_exist(page):
    for language, _, text in pieces(page):
        for command, *words in commands(text) if language == "sh" else []:
            main.commands[command].make_context(command, words)


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_api_reference_has_every_public_name():
    listed = re.findall(
        r"^::: corrofleet\.(\S+)", (DOCS / "reference" / "python.md").read_text("utf-8"), re.M
    )
    assert sorted(listed) == sorted([*corrofleet.__all__, *(f"plots.{plot}" for plot in plots.__all__)])


@pytest.mark.parametrize("command", main.commands)
def test_the_reference_has_every_command_and_option(command):
    text = "".join((DOCS / "reference" / page).read_text("utf-8") for page in ("commands.md", "tables.md"))
    flags = {
        flag for option in main.commands[command].params for flag in option.opts if flag.startswith("--")
    }
    assert f"\n## {command}\n" in text
    assert not flags - set(re.findall(r"`(--[\w-]+)", text))
