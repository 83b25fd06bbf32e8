"""A table as people really save it reads as a clean one does; an ambiguous one names its row."""

import datetime

import openpyxl
import pytest

import corrofleet

ROWS = [
    (item, hours, round(hours / 1000 * (1 + item / 9) + (hours % 700) / 4000, 3))
    for item in (1, 2)
    for hours in (250, 500, 1250, 2000)
]
CLEAN = "item,hours,level\n" + "".join(f"{item},{hours},{level}\n" for item, hours, level in ROWS)
BODY = CLEAN.partition("\n")[2]


def fitted(tmp_path, content, **options):
    path = tmp_path / "data.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return corrofleet.fit(path, "wiener", **options)


FORMS = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "chinese": ("试件编号,时间（小时）,腐蚀深度/mm\n" + BODY).encode("gb18030"),
    "western": ("Relevés côtiers\n" + CLEAN).encode("cp1252"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
    "thousands": CLEAN.replace("1250", '"1,250"').replace("2000", "2 000"),
    "title, units, blanks": "Hangar 3, survey\n\nITEM , Time ,Level\n,(h),(mm)\n"
    + BODY.replace("\n2,250", "\n,,\n\n2,250")
    + "\n\n",
    "old line ends": CLEAN.replace("\n", "\r"),
    "unsorted": "item,hours,level\n" + "".join(reversed(BODY.splitlines(keepends=True))),
    "headings again": CLEAN.replace("\n2,250", "\nitem,hours,level\n2,250"),
    "units in cells": "item,time,level\n"
    + "".join(f"{item},{hours} h,{level}mm\n" for item, hours, level in ROWS),
    "stated separator": "sep=;\n" + CLEAN.replace(",", ";"),
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms(tmp_path, form):
    assert fitted(tmp_path, FORMS[form], unit="mm").block == fitted(tmp_path, CLEAN, unit="mm").block


def test_a_workbook_with_notes_and_merged_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this survey"])
    sheet = book.create_sheet("Data")
    for row in [["Survey"], [], ["Item", "Hours", "Level"], *ROWS]:
        sheet.append(row)
    sheet.merge_cells("A4:A7")
    book.save(tmp_path / "data.xlsx")
    assert corrofleet.fit(tmp_path / "data.xlsx", "wiener").block == fitted(tmp_path, CLEAN).block


DATES = [
    datetime.date(2026, 1, 5),
    datetime.date(2026, 3, 4),
    datetime.date(2026, 7, 20),
    datetime.date(2026, 11, 2),
]


def dated(write, dates=DATES):
    return "date;level\n" + "".join(
        f"{write(date)};{level}\n" for date, level in zip(dates, (0, 0.5, 0.9, 1.7), strict=False)
    )


@pytest.mark.parametrize(
    "form",
    [
        "%Y/%m/%d",
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%Y",
        "%d-%b-%y",
        "%B %d, %Y",
        "%Y年%m月%d日",
        "%Y%m%d",
        "%Y-%m-%dT00:00:00Z",
        "serial",
    ],
)
def test_date_spellings(tmp_path, form):
    def write(date):
        return (date - datetime.date(1899, 12, 30)).days if form == "serial" else date.strftime(form)

    assert fitted(tmp_path, dated(write)).block == fitted(tmp_path, dated(str)).block


def test_an_ambiguous_date_needs_an_option(tmp_path):
    dates = [DATES[0], DATES[1], DATES[3]]
    text = dated(lambda date: date.strftime("%d/%m/%Y"), dates)
    with pytest.raises(corrofleet.InputError, match=r"row 2, column date: '05/01/2026' could be day first"):
        fitted(tmp_path, text)
    assert fitted(tmp_path, text, dates="dmy").block == fitted(tmp_path, dated(str, dates)).block


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN + "2,3000,<0.01\n", "row 10, column level: '<0.01' is a bound"),
        (CLEAN + "2,500,0.7\n", "row 10: a second reading at the same time as row 7"),
        (CLEAN + "2,soon,0.7\n", "row 10, column hours: 'soon' is not a number"),
        (CLEAN + "2,3000,inf\n", "row 10, column level"),
        (CLEAN + "2,,0.7\n", "row 10, column hours: the empty cell"),
        (CLEAN + "2,3000,3,7\n", "row 10: has more cells"),
        (CLEAN + '2,3000,"3\n', "row 10: a quotation mark"),
        (
            'item,hours,level\n1,250,"1,250"\n1,500,"2,100"\n',
            "row 2, column level: '1,250' could have a decimal comma",
        ),
        (BODY, "no column headings"),
        ("", "empty"),
        (b"PK\x03\x04broken", "cannot be opened"),
    ],
)
def test_ambiguous_or_broken_files(tmp_path, text, words):
    with pytest.raises(corrofleet.InputError) as error:
        fitted(tmp_path, text)
    assert words in str(error.value)


def test_a_row_left_out_is_reported(tmp_path):
    assert "left out row 10: no reading" in fitted(tmp_path, CLEAN + "2,3000,n/a\n").warnings[0]
