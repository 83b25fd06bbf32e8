"""The examples in the docs work as printed."""

import re
import shlex

import pytest

from support import ROOT

PAGES = sorted((ROOT / "docs").glob("*.md"))


def blocks(language):
    pattern = re.compile(f"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [
        pytest.param(text, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, text in enumerate(pattern.findall(page.read_text()))
    ]


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples_run(code, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code, {"__name__": "example"})
    assert capsys.readouterr().out


@pytest.mark.parametrize("text", [block for block in blocks("yaml") if block.values[0].startswith("format")])
def test_whole_scenarios_are_valid(text, cli, tmp_path):
    (tmp_path / "example.yaml").write_text(text)
    assert cli("check", "example.yaml", "--json")["ok"]


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


@pytest.mark.parametrize("name", ["tutorial", "surveys"])
def test_the_tutorials_go_from_a_spreadsheet_to_a_decision(cli, name):
    page = (ROOT / "docs" / f"{name}.md").read_text()
    printed = {line: cli(*shlex.split(line)) for line in re.findall(r"^corrofleet (.*)", page, re.MULTILINE)}
    text = " ".join(" ".join(printed.values()).split())
    quoted = re.findall(r"^> (.*)", page, re.MULTILINE)
    assert len(printed) >= 4 and quoted
    for line in quoted:
        assert line in text
