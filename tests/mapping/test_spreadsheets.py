"""A CSV file as a spreadsheet saves it reads right, or gets a message that names the cause."""

import gzip

import pytest

import elowl
from elowl.mapping.sources.delimited import TextTable
from tests.mapping.clinic import DATA, ONTOLOGY, short

TEXT = 'id,name\n007,"Zoë, ""Z""; Ré"\n8,"two\nlines"\n'
ROWS = [("007", 'Zoë, "Z"; Ré'), ("8", "two\nlines")]
SEMICOLONS = TEXT.replace("id,", "id;").replace(',"', ';"')
TABS = TEXT.replace("id,", "id\t").replace(',"', '\t"')


def read(folder, content, options="", name="t.csv", value='"name"'):
    (folder / name).write_bytes(content)
    (folder / "m.toml").write_text(
        f'[[map]]\nsource = "{name}"\nsubject = "{DATA}{{id}}"\nvalues."<{DATA}v>" = {value}\n{options}'
    )
    with elowl.Reasoner(ONTOLOGY, mapping=folder / "m.toml", engine="duckdb") as reasoner:
        return short(reasoner.query("q(?x, ?v) :- v(?x, ?v)"))


READABLE = {
    "plain": TEXT.encode(),
    "byte order mark": TEXT.encode("utf-8-sig"),
    "byte order mark and quoted header": TEXT.replace("id,name", '"id","name"').encode("utf-8-sig"),
    "semicolons": SEMICOLONS.encode(),
    "declared separator": ("sep=;\r\n" + SEMICOLONS).encode("utf-8-sig"),
    "UTF-16 with tabs": TABS.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-le"),
    "CRLF": TEXT.replace('"\n', '"\r\n').replace("name\n", "name\r\n").encode(),
    "CR": TEXT.replace('"\n', '"\r').replace("name\n", "name\r").encode(),
    "mixed line ends": TEXT.replace("name\n", "name\r\n").encode(),
    "empty rows": ("\n;\n" + SEMICOLONS.replace("\n8", "\n\n;\n  \n8") + ";;;\n\n").encode(),
    "unnamed columns": TEXT.replace('"\n', '",,\n').replace("name\n", "name,,\n").encode(),
    "spaces": TEXT.replace("id,name", " ID , Name").replace("007,", " 007 , ").encode(),
    "no last line end": TEXT.rstrip().encode(),
    "comments": ('#version: 2, "draft\n! id, or name\n' + TEXT + "# the end\n").encode(),
    "title rows": ('Patients,\n"Seen in 2031; by name"\n,\n' + TEXT).encode(),
    "a title above tabs": ("Patients, by name\n" + TABS).encode(),
    "a header that is a comment": ("#made today\n#" + TABS).encode(),
    "a repeated header": TEXT.replace("\n8", "\nid,name\n8").encode(),
    "spaces before a quote": TEXT.replace(',"', ',   "').encode(),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", READABLE)
def test_reads_right(kind, tmp_path):
    assert read(tmp_path, READABLE[kind]) == ROWS


@pytest.mark.slow
def test_a_named_encoding_and_gzip(tmp_path):
    assert read(tmp_path, TEXT.encode("cp1252"), 'encoding = "cp1252"') == ROWS
    assert read(tmp_path, gzip.compress(TABS.encode()), name="t.tsv.gz") == ROWS


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "options"),
    [
        (b"% a,b\nid,name\n% c,d\n1,a\n", 'comment = "%"'),
        (b"id,name\nkey,text\n1,a\n", 'skip = 2\ncolumns = ["id", "name"]'),
        (b"!gaf-version: 2.2\nx\t1\ta\tmore\n", 'columns = ["", "id", "name"]'),
    ],
)
def test_the_layout_can_be_given(content, options, tmp_path):
    assert read(tmp_path, content, options) == [("1", "a")]


def test_an_inch_mark_keeps_a_tsv_file_on_the_quick_path(tmp_path, monkeypatch):
    monkeypatch.delattr(TextTable, "records")
    assert read(tmp_path, b'id\tname\n1\t5" or 6""\n2\ta"\n') == [("1", '5" or 6""'), ("2", 'a"')]


@pytest.mark.slow
def test_a_cell_can_be_of_any_length(tmp_path):
    assert read(tmp_path, b"\nid,name\n1," + b"x" * 3_000_000) == [("1", "x" * 3_000_000)]


@pytest.mark.slow
def test_no_row_is_taken_for_a_comment_or_a_null(tmp_path):
    assert read(tmp_path, b"id,name\n#1,NULL\n2,5'10\"\n3,\n") == [("%231", "NULL"), ("2", "5'10\"")]
    with pytest.warns(elowl.MappingWarning, match="has no rows"):
        assert read(tmp_path, b"id,name\n") == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TEXT.encode("cp1252"), r't\.csv, line 2: the text is not UTF-8.*encoding = "cp1252"'),
        (b"id,name\n1,a\n2,b,c\n", "line 3: the row has 3 cells but the header has 2"),
        (b"id,name\n1,a\n2\n", "line 3: the row has 1 cells"),
        (b'id,name\n1,"a\n2,b\n', "line 2: a quoted cell is not closed"),
        (b"id,name,name\n", "two columns named 'name'"),
        (b"1,a\n2,b\n", "no column 'id' in .*t.csv; its columns are '1', 'a'"),
        (b"", "is empty"),
        (b"PK\x03\x04...", "is a workbook"),
    ],
)
def test_names_the_cause(content, cause, tmp_path):
    with pytest.raises(elowl.LoadError, match=cause):
        read(tmp_path, content)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cell", "datatype", "cause"),
    [
        ("1,5", "decimal", "decimal point"),
        ("n/a", "integer", r'missing = \["n/a"\]'),
        ("Christmas", "date", "2031-12-24"),
    ],
)
def test_a_misspelt_value_is_named(cell, datatype, cause, tmp_path):
    with pytest.raises(elowl.LoadError, match=f"column 'name' of .*t.csv: '{cell}' is not .*{cause}"):
        read(
            tmp_path, f"id;name\n1;{cell}\n".encode(), value=f'{{ column = "name", datatype = "{datatype}" }}'
        )
