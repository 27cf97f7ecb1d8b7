"""A column of ids gives the same individuals however it was saved, or a warning that says why not."""

import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import elowl
from tests.mapping.tables import ask, reasoner_over, short

ENTRY = 'class = "X:2"\n'
FLOATS = pd.DataFrame({"id": [7, None, 123456789012], "other": 1})


def to_sqlite(frame, path):
    with closing(sqlite3.connect(path)) as database:
        frame.to_sql("t", database)


WRITERS = {
    "t.csv": FLOATS.to_csv,
    "t.parquet": FLOATS.to_parquet,
    "t.xlsx": FLOATS.to_excel,
    "real.sqlite": lambda path: to_sqlite(FLOATS, path),
    "text.sqlite": lambda path: to_sqlite(FLOATS.assign(id=FLOATS.id.map(str, na_action="ignore")), path),
}


@pytest.mark.filterwarnings("error::elowl.MappingWarning")
@pytest.mark.parametrize("engine", ["prolog", "duckdb"])
@pytest.mark.parametrize("name", WRITERS)
def test_whole_numbers_with_an_empty_cell(tmp_path, name, engine):
    WRITERS[name](tmp_path / name)
    entry = ENTRY + ('table = "t"' if name.endswith("sqlite") else "")
    with reasoner_over(tmp_path, name, None, entry, engine=engine) as reasoner:
        assert reasoner.check("X:1", "p7")
        assert short(reasoner.query("X:1")) == ["p123456789012", "p7"]


@pytest.mark.parametrize(
    ("cells", "key", "ids", "warning"),
    [
        ("7.0 8.0", None, "7 8", "the id '7.0' in column 'id' is read as 7; add whole_numbers.id = true"),
        ("7.00 NA", None, "7", "the id '7.00' in column 'id' is read as 7;"),
        ("7.0 NA", None, "7", None),
        ("250.0 250.1", None, "250.0 250.1", "'250.0' in column 'id' is read as it is, since .* '250.1'"),
        ("250.0 250", None, "250 250.0", "is read as it is, since the column also has '250'"),
        ("250.0 V10.0 NA", None, "250.0 V10.0", "is read as it is, since the column also has 'V10.0'"),
        ("250.0 401.0 NA", "false", "250.0 401.0", None),
        ("7.0 7 8.5", "true", "7 8.5", None),
        ("1.5 007 2310009E13", None, "007 1.5 2310009E13", None),
        ("1 1.23457E+17", None, "1 1.23457E%2B17", "'1.23457E.17' in column 'id' has been through a float"),
        ("9007199254740992.0 NA", None, "9007199254740992", "has been through a floating-point number"),
    ],
)
def test_text_that_may_be_a_code(tmp_path, cells, key, ids, warning):
    entry = ENTRY + 'missing = "NA"\n' + (f"whole_numbers.id = {key}" if key else "")
    rows, warned = ask(tmp_path, "t.csv", "\n".join(["id", *cells.split()]), entry, "X:1")
    assert rows == [f"p{id_}" for id_ in ids.split()]
    assert len(warned) == bool(warning)
    assert not warning or re.search(warning, warned[0])


def test_a_decimal_comma(tmp_path):
    assert ask(tmp_path, "t.csv", "id;v\n7,0;a\n;b\n", ENTRY, "X:1") == (["p7"], [])


def test_a_file_that_is_saved_again_is_judged_again(tmp_path):
    with reasoner_over(tmp_path, "t.csv", "id,v\n7,a\n", ENTRY) as reasoner:
        assert short(reasoner.query("X:1")) == ["p7"]
        (tmp_path / "t.csv").write_text("id,v\n7.0,a\n,b\n")
        assert short(reasoner.query("X:1")) == ["p7"]
        (tmp_path / "t.csv").write_text("id,v\n7.0,a\n7.5,b\n")
        with pytest.warns(elowl.MappingWarning, match="is read as it is"):
            assert short(reasoner.query("X:1")) == ["p7.0", "p7.5"]


def test_the_number_of_a_class_may_end_in_a_point_and_zero(tmp_path):
    rows, warned = ask(tmp_path, "t.csv", "id,code\n1,2.0\n2,\n", 'class = "X:{code}"', "X:1")
    assert rows == ["p1"] and "X:2.0 as " in warned[0]


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_the_errors_of_formulas_are_no_values(tmp_path, name):
    frame = pd.DataFrame({"id": ["#N/A", "#REF!", "3", "4"], "v": ["a", "b", "c", "#DIV/0!"]})
    (frame.to_csv if name == "t.csv" else frame.to_excel)(tmp_path / name, index=False)
    rows, warned = ask(tmp_path, name, None, 'values.v = "v"\nmissing = "#N/A"', "q(?x, ?v) :- v(?x, ?v)")
    assert rows == [("p3", "c")]
    assert [text.split(": ")[1][:25] for text in warned] == [
        "column 'id' has #REF!, th",
        "column 'v' has #DIV/0!, t",
    ]


@pytest.mark.parametrize(("number", "is_rounded"), [(900000000000207000, True), (123456789012345, False)])
def test_a_number_that_excel_has_rounded(tmp_path, number, is_rounded):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["A2"] = "id", number
    book.save(tmp_path / "t.xlsx")
    rows, warned = ask(tmp_path, "t.xlsx", None, ENTRY, "X:1")
    assert rows == [f"p{number}"]
    assert ["cell A2, in column 'id', is a number of more" in text for text in warned] == [True] * is_rounded


MOUSE = "MGI|MGI:97490|Pax6|enables|GO:0003684|PMID:1|IDA||F|||protein|taxon:10090|20260101|MGI||\n"
PAX6 = "https://identifiers.org/MGI:97490"


@pytest.mark.parametrize("engine", ["prolog", "duckdb"])
def test_a_mouse_gene_has_its_prefix_once(tmp_path, engine):
    folder = Path(shutil.copytree(Path(__file__).parents[2] / "ontologies" / "gaf", tmp_path / "gaf"))
    with (folder / "annotations.gaf").open("a") as file:
        file.write(MOUSE.replace("|", "\t"))
    sources = folder / "go.obo", folder / "relations.obo"
    with elowl.Reasoner(*sources, mapping=folder / "mapping.toml", engine=engine) as reasoner:
        query = "enables some GO:0003684"
        assert reasoner.query(query).iris() == [(PAX6,), ("https://identifiers.org/UniProtKB:P38398",)]
        assert all(reasoner.check(query, name) for name in ("Pax6", "MGI:97490", "MGI:MGI:97490", PAX6))


@pytest.mark.parametrize(
    ("template", "cell"),
    [
        ("MGI:{gene}", "MGI:97490"),
        ("MGI:{gene}", "97490"),
        ("{gene}", "MGI:MGI:97490"),
        ("{gene}", "MGI:97490"),
    ],
)
def test_other_ways_to_repeat_a_prefix(tmp_path, template, cell):
    to_sqlite(pd.DataFrame({"gene": [cell]}), tmp_path / "t.db")
    entry = {"source": tmp_path / "t.db", "table": "t", "subject": template, "class": "<urn:Gene>"}
    mapping = {"prefixes": {"MGI": "https://identifiers.org/MGI:"}, "map": [entry]}
    with elowl.Reasoner("ontologies/gaf/go.obo", mapping=mapping) as reasoner:
        assert reasoner.check("<urn:Gene>", PAX6)
        assert reasoner.query("<urn:Gene>").iris() == [(PAX6,)]
