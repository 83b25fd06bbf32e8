"""Tables that span too much, hold escape codes, or pass for another encoding."""

import io
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from click.testing import CliRunner

import corrofleet
from corrofleet.cli import main
from corrofleet.files import decode
from corrofleet.tables.reading import read_table

ROWS = [["Item", "Life (h)"], ["a", 100], ["b", 250], ["c", 400]]
SHEET = "xl/worksheets/sheet1.xml"
NASTY = "P\x1b[31m\x1b]0;T\x07\x9b\x7f\ufffe\u202e-1"


def workbook(path, old=b"<sheetData>", new=b"<sheetData>", notes=None):
    """A small table, with one piece of its sheet's XML replaced, and perhaps a second sheet."""
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    for place, value in (notes or {}).items():
        (book["Notes"] if "Notes" in book else book.create_sheet("Notes"))[place] = value
    book.save(buffer)
    with zipfile.ZipFile(buffer) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        assert old in source.read(SHEET)
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if name == SHEET else source.read(name))
    return path


def stray(place, content="<v>1</v>"):
    row = re.sub(r"\D", "", place)
    return b"</sheetData>", f'<row r="{row}"><c r="{place}">{content}</c></row></sheetData>'.encode()


@pytest.mark.parametrize(
    ("place", "content"),
    [
        ("XFD1048576", "<v>1</v>"),
        ("AZ1048576", "<v>1</v>"),
        ("A4000000000", "<v>1</v>"),
        ("XFD99999", "<f>A1</f>"),
    ],
)
def test_a_stray_cell_far_away_is_named(cli, place, content):
    message = cli("fit", workbook("far.xlsx", *stray(place, content)), code=2)
    assert "the sheet 'Sheet' spans too many cells" in message and re.sub(r"\D", "", place) in message


@pytest.mark.slow
def test_a_stray_space_in_the_last_row_of_a_narrow_sheet_is_no_obstacle(cli):
    space = '<is><t xml:space="preserve"> </t></is>'
    before, after = stray("Z1048576", space)
    book = workbook("far.xlsx", before, after.replace(b"<c ", b'<c t="inlineStr" '))
    assert "250" in cli("fit", book, "--model", "exponential")


def test_another_sheet_can_be_chosen(cli):
    workbook("far.xlsx", notes={"A1": "note", "XFD1048576": "x"})
    assert re.search("'Notes'.*XFD1048576.*--sheet", cli("fit", "far.xlsx", code=2))
    assert "250" in cli("fit", "far.xlsx", "--sheet", "Sheet", "--model", "exponential")


@pytest.mark.parametrize(
    "change",
    [
        (b'ref="A1:B4"', b'ref="A1:XFD1048576"'),
        (b"<sheetData>", b'<cols><col min="9" max="4000000000" hidden="1"/></cols><sheetData>'),
        (b"</sheetData>", b'</sheetData><mergeCells><mergeCell ref="D9:XFD1048576"/></mergeCells>'),
        stray("XFD1048576", ""),
    ],
    ids=["dimension", "hidden", "merged", "empty"],
)
def test_huge_ranges_that_hold_nothing_are_read(tmp_path, change):
    assert read_table(workbook(tmp_path / "a.xlsx", *change)).frame.to_numpy().tolist() == ROWS[1:]


def test_a_stray_cell_in_another_kind_of_workbook(cli):
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'.format
    cell = '<table:table-cell table:number-columns-repeated="{}" office:value-type="float" office:value="1"/>'
    rows = row(1, cell.format(16000)) + row(1_000_000, "<table:table-cell/>") + row(1, cell.format(1))
    with zipfile.ZipFile("far.ods", "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest/>")
        file.writestr("content.xml", f'<a><table:table table:name="S">{rows}</table:table></a>')
    assert "far.ods: " in cli("fit", "far.ods", code=2)


def test_a_zip_bomb_is_not_unpacked(cli):
    workbook("bomb.xlsx", new=b"<sheetData>" + b"<row/>" * 5_000_000)
    assert "unpacks to more than" in cli("fit", "bomb.xlsx", code=2)


@pytest.mark.parametrize("damage", ["size", "stream", "attribute"])
def test_a_damaged_workbook_is_a_message(cli, damage):
    workbook(
        "a.xlsx", new=b'<cols><col min="x" hidden="1"/></cols>' * (damage == "attribute") + b"<sheetData>"
    )
    data = bytearray(Path("a.xlsx").read_bytes())
    at = {"size": data.rindex(SHEET.encode()) - 22, "stream": data.index(SHEET.encode()) + len(SHEET)}
    if damage in at:
        data[at[damage] : at[damage] + 4] = b"\x07\0\0\0"
    Path("a.xlsx").write_bytes(data)
    assert "cannot be opened as a workbook" in cli("fit", "a.xlsx", code=2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a" + "," * 50_000 + "\n" + "1,2\n" * 50_000, "row 1: has 50,001 cells"),
        ('"' + ("x" * 999 + "\n") * 150, "never"),
    ],
    ids=["wide", "open"],
)
def test_text_that_spans_too_much(cli, text, words):
    Path("a.csv").write_text(text)
    assert words in cli("fit", "a.csv", code=2)


def printed(*words):
    """`color` stops Click from taking out the codes that it knows, as it does for all but a terminal."""
    return CliRunner().invoke(main, words, catch_exceptions=False, color=True).output


def is_safe(text):
    return not set(text) & set("\x1b\x07\x9b\x7f\ufffe\u202e")


@pytest.fixture
def fleet(cli):
    cli("new", "todays-fleet", "fleet.yaml")
    for path in Path().glob("*.csv"):
        heading, _, rows = path.read_text("utf-8").replace("P-101", NASTY).partition("\n")
        path.write_text(f"{heading},{NASTY}\n" + rows.replace("\n", ",seen\n"), "utf-8")


@pytest.mark.parametrize(
    "words",
    [
        ["trace", "fleet.yaml", "--set", "horizon=1y"],
        ["check", "fleet.yaml"],
        ["fit", "todays-fleet-records.csv", "--where", "Asset=none"],
        ["fit", f"{NASTY}.csv"],
        ["check", "fleet.yaml", NASTY],
    ],
    ids=["cell", "heading", "error", "file name", "usage"],
)
def test_escape_codes_never_reach_the_terminal(fleet, words):
    text = printed(*words)
    assert "[31m" in text and is_safe(text)


def test_escape_codes_never_reach_a_saved_file(fleet):
    assert is_safe(printed("forecast", "fleet.yaml", "--part", f"{NASTY}/skin/1", "--out", "out"))
    for name in ("parts.csv", "report.html", "results.json"):
        assert is_safe(Path("out", name).read_text("utf-8"))
    with zipfile.ZipFile("out/parts.xlsx") as book:
        texts = [
            text for name in book.namelist() for text in ElementTree.fromstring(book.read(name)).itertext()
        ]
    assert r"P\x1b[31m\x1b]0;T\x07\x9b\x7f\ufffe\u202e-1" in texts
    assert NASTY in set(corrofleet.load_results("out").parts.asset)


@pytest.mark.parametrize("word", ["锌", "铜", "铅", "锌-1", "Q235锌", "失效", "状态", "锌,镁"])
def test_gbk_that_is_utf8_by_accident_gets_a_note_with_both_readings(word):
    data = f"material,life\n{word},100\n".encode("gbk")
    text, (note,) = decode(data, "a.csv")
    assert text == data.decode("utf-8") and re.search("[\u4e00-\u9fff]+", word)[0] in note
    assert "--encoding" in note and decode(data, "a.csv", "gb18030") == (data.decode("gbk"), [])


def test_an_error_that_quotes_doubtful_text_names_the_encoding(cli):
    Path("lives.csv").write_bytes("material,life\n锌,100\n锌,300\n".encode("gbk"))
    command = ("fit", "lives.csv", "--model", "exponential", "--where", "material=锌")
    assert "gb18030 settles this" in cli(*command, code=2)
    assert "200" in cli(*command, "--encoding", "gb18030")


def test_no_chinese_character_is_misread_without_a_note():
    codes = [bytes([first, second]) for first in range(0xC2, 0xE0) for second in range(0xA1, 0xC0)]
    silent = [text for code in codes for text, notes in [decode(code, "a.csv")] if not notes]
    assert sorted(silent) == sorted("°µ²³±£§«»")


@pytest.mark.parametrize(
    "word", ["µm", "μm", "°C", "café", "Añasco", "база", "锌", "甲板", "cafe\u0301", "Δt"]
)
def test_real_utf8_is_read_without_a_note(word):
    assert decode(f"{word},1\n".encode(), "a.csv") == (f"{word},1\n", [])
