"""Excel workbooks as sources."""

import datetime as dt
import sys
import zipfile

import openpyxl
import pytest

import elowl
from elowl.mapping.sources.number_formats import padded
from tests.mapping.tables import ask

VALUES = "q(?x, ?v) :- v(?x, ?v)"
ENTRY = 'values.v = "v"\n'


def save(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "t.xlsx")
    return book


def read(folder, entry=ENTRY, query=VALUES, **options):
    return ask(folder, "t.xlsx", None, entry, query, **options)[0]


def test_the_sheet_and_the_header_are_found_by_the_columns(tmp_path):
    save(tmp_path, Notes=[["Read me"]], Data=[["Table 1"], [], [None, "ID", "v"], [None, 1, "a"], []])
    assert read(tmp_path) == [("p1", "a")]


@pytest.mark.slow
def test_choosing_among_sheets(tmp_path):
    save(tmp_path, Old=[["id", "v"], [1, "old"]], New=[["id", "v"], [1, "new"]])
    assert read(tmp_path, ENTRY + 'sheet = "New"') == [("p1", "new")]
    assert read(tmp_path, ENTRY + "sheet = 1") == [("p1", "old")]
    with pytest.raises(elowl.LoadError, match="several sheets \\('Old', 'New'\\); choose one with sheet"):
        read(tmp_path)
    with pytest.raises(elowl.LoadError, match="has no sheet 'Neww'; did you mean 'New'"):
        read(tmp_path, ENTRY + 'sheet = "Neww"')


def test_cells_are_read_as_they_are_shown(tmp_path):
    book = save(tmp_path, Data=[["id", "born", "kg"], [7.0, dt.date(1958, 3, 4), 0.1 + 0.2]])
    book["Data"]["A2"].number_format = "000"
    book.save(tmp_path / "t.xlsx")
    entry, query = 'values = { born = "born", weight = "kg" }', "q(?x, ?d) :- born(?x, ?d), weight(?x, 0.3)"
    assert read(tmp_path, entry, query) == [("p007", dt.date(1958, 3, 4))]


def test_a_formula_without_a_result_is_refused(tmp_path):
    save(tmp_path, Data=[["id", "v"], [1, "=1+1"]])
    with pytest.raises(elowl.LoadError, match="cell B2: the formula has no saved result"):
        read(tmp_path)


@pytest.mark.slow
def test_a_workbook_that_expands_too_far_is_refused(tmp_path):
    save(tmp_path, Data=[["id", "v"], [1, "a"]])
    with zipfile.ZipFile(tmp_path / "t.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(33_000_000))
    with pytest.raises(elowl.LoadError, match="--max-expansion"):
        read(tmp_path)
    assert read(tmp_path, max_expansion=10_000) == [("p1", "a")]


def test_a_missing_reader_names_its_extra(tmp_path, monkeypatch):
    save(tmp_path, Data=[["id", "v"]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(elowl.LoadError, match=r"elowl\[excel\]"):
        read(tmp_path)


@pytest.mark.parametrize(
    ("number", "number_format", "text"),
    [
        (1234, "00000;@", "01234"),
        (1250, '"HP:"0000000', "HP:0001250"),
        (1250, r"\H\P\:0000000", "HP:0001250"),
        (1234567, "000-00-0000", "001-23-4567"),
        (1234567, "0-00", "12345-67"),
        (501, "[<=99999]00000;00000-0000", "00501"),
        (5011234, "[<=99999]00000;00000-0000", "00501-1234"),
        (7, "[Red][$-409]000_);(000)", "007"),
        (7, '00" kg"', "07"),
        (1, "000.0", "001.0"),
        (1.25, "000.0", "1.25"),
        (1.5, "000", "1.5"),
        (-7, "000", "-7"),
        (1234, "#,##0.00", "1234"),
        (7, "0.00", "7"),
        (1, "00%", "1"),
        (10**17 + 1, "0000", "100000000000000001"),
    ],
)
def test_leading_zeros_are_kept_and_no_digit_is_hidden(number, number_format, text):
    assert (padded(number, number_format) or str(number)) == text


def test_durations_and_escapes(tmp_path):
    cells = [dt.timedelta(hours=30), dt.time(0, 1, 30), "1 days 00:00:00.5", "-1 days +23:00:00", "P1M"]
    save(tmp_path, Data=[["id", "v"], *enumerate(cells)])
    query = "SELECT ?x (STR(?v) AS ?t) { ?x <http://example.org/v> ?v }"
    found = read(tmp_path, 'values.v = { column = "v", datatype = "xsd:duration" }', query)
    assert [text for _, text in found] == ["P1DT6H", "PT1M30S", "P1DT0.5S", "-PT1H", "P1M"]
    save(tmp_path, Data=[["id", "v"], [1, "a_x000D_\nb_x0041_"]])
    assert read(tmp_path) == [("p1", "a\r\nb_x0041_")]
    with pytest.raises(elowl.LoadError, match="is not an xsd:duration; write it as 30:00:00"):
        read(tmp_path, 'values.v = { column = "v", datatype = "xsd:duration" }')
