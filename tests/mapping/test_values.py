"""Dates and numbers as people write them, and where a column's datatype comes from."""

import datetime as dt

import pytest

import elowl
from elowl.mapping.cells import ValueColumn
from elowl.model.ids import XSD
from tests.mapping.tables import ask, reasoner_over, short

VALUES = "q(?x, ?v) :- v(?x, ?v)"


def read(cell, datatype, **spelling):
    return ValueColumn(("v",), XSD + datatype, **spelling).literal(cell).lexical


@pytest.mark.parametrize(
    ("cell", "datatype", "spelling", "expected"),
    [
        ("1958/03/04", "date", {}, "1958-03-04"),
        ("1958-3-4", "date", {}, "1958-03-04"),
        ("19580304", "date", {}, "1958-03-04"),
        ("2020-01-02 00:00:00", "date", {}, "2020-01-02"),
        ("24.12.2031", "date", {}, "2031-12-24"),
        ("12/24/2031", "date", {}, "2031-12-24"),
        ("04-Mar-1958", "date", {}, "1958-03-04"),
        ("March 4th, 1958", "date", {}, "1958-03-04"),
        ("04/03/1958", "date", {"date_format": "%d/%m/%Y"}, "1958-03-04"),
        ("04/03/1958", "date", {"date_format": "%m/%d/%Y"}, "1958-04-03"),
        ("2020-01-02", "dateTime", {}, "2020-01-02T00:00:00"),
        ("2020/01/02 12:05 AM", "dateTime", {}, "2020-01-02T00:05:00"),
        ("2020-01-02 18:30:00.5+01", "dateTime", {}, "2020-01-02T18:30:00.5+01:00"),
        ("6.7E+01", "integer", {}, "67"),
        ("67.0", "integer", {}, "67"),
        ("1e-3", "decimal", {}, "0.001"),
        ("1,234,567", "integer", {}, "1234567"),
        ("1,234.5", "decimal", {}, "1234.5"),
        ("1,234", "decimal", {"decimal": "."}, "1234"),
        ("1,234", "decimal", {"decimal": ","}, "1.234"),
        ("1.234,5", "decimal", {"decimal": ","}, "1234.5"),
        ("1.000", "integer", {"decimal": ","}, "1000"),
        ("Yes", "boolean", {}, "true"),
    ],
)
def test_reads(cell, datatype, spelling, expected):
    assert read(cell, datatype, **spelling) == expected


@pytest.mark.parametrize(
    ("cell", "datatype", "spelling", "remedy"),
    [
        ("04/03/1958", "date", {}, 'date_format = "%d/%m/%Y"'),
        ("24.12.31", "date", {}, 'date_format = "%d.%m.%y"'),
        ("12/24/2031", "date", {"date_format": "%d/%m/%Y"}, "does not fit date_format"),
        ("2031-02-30", "date", {}, "2031-12-24"),
        ("21248", "date", {}, "format the column as dates"),
        ("2020-01-02 18:30", "date", {}, "xsd:dateTime"),
        ("1,234", "decimal", {}, 'decimal = ","'),
        ("1.234.567", "integer", {}, 'decimal = ","'),
        ("1.200", "integer", {}, 'decimal = ","'),
        ("1.5", "decimal", {"decimal": ","}, "does not fit"),
        ("6.75E+01", "integer", {}, "xsd:decimal"),
    ],
)
def test_names_the_remedy(cell, datatype, spelling, remedy):
    with pytest.raises(ValueError, match=remedy):
        read(cell, datatype, **spelling)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cell", "expected"),
    [("age", "6.7E+01", 67), ("ageAtOnset", "3", 3), ("weight", "1.5", 1.5), ("v", "007", "007")],
)
def test_the_datatype_defaults_to_the_range(name, cell, expected, tmp_path):
    rows, _ = ask(tmp_path, "t.csv", f"id,c\n1,{cell}\n", f'values.{name} = "c"', f"q(?v) :- {name}(?x, ?v)")
    assert rows == [expected]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "name", "warns"),
    [
        ("id,c\n1,2.000\n", "age", True),
        ("id;c\n1;2.000\n", "weight", True),
        ("id,c\n1,2.000\n", "weight", False),
        ("id;c\n1;2.000\n1;0.125\n", "weight", False),
    ],
)
def test_a_point_that_may_mark_thousands_gets_a_warning(table, name, warns, tmp_path):
    rows, warnings = ask(tmp_path, "t.csv", table, f'values.{name} = "c"', f"q(?x) :- {name}(?x, 2)")
    assert rows == ["p1"]
    assert ['decimal = ","' in warning for warning in warnings] == [True] * warns


def test_a_cell_outside_the_range_is_a_fault_of_the_table(tmp_path):
    with pytest.raises(elowl.LoadError, match=r"column 'c' .* '-1' is not an xsd:nonNegativeInteger"):
        ask(tmp_path, "t.csv", "id,c\n1,-1\n", 'values.age = "c"', "q(?v) :- age(?x, ?v)")


def test_a_value_is_spelt_as_its_map_says_unless_it_says_otherwise(tmp_path):
    entry = """decimal = ","
        date_format = "%d.%m.%Y"
        values.weight = "kg"
        values.born = ["day", { column = "us", date_format = "%m.%d.%Y" }]"""
    table = "id;kg;day;us\n1;70,5;04.03.1958;04.03.1958\n"
    with reasoner_over(tmp_path, "t.csv", table, entry) as reasoner:
        assert short(reasoner.query("q(?x) :- weight(?x, 70.5)")) == ["p1"]
        assert short(reasoner.query("q(?d) :- born(?x, ?d)")) == [dt.date(1958, 3, 4), dt.date(1958, 4, 3)]


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["prolog", pytest.param("duckdb", marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "declared", ["", "INTEGER", "UNSIGNED BIG INT", "NUMERIC", "MONEY", "DOUBLE", "BLOB"]
)
def test_any_sqlite_column_but_text_can_hold_integers_and_reals(declared, engine, tmp_path):
    script = f"CREATE TABLE t (id, v {declared}); INSERT INTO t VALUES (1, 5), (2, 2.5), (3, 5.0)"
    with reasoner_over(tmp_path, "t.db", script, 'values.v = "v"', engine=engine) as reasoner:
        assert short(reasoner.query("q(?x) :- v(?x, 5)")) == ["p1", "p3"]
        assert short(reasoner.query("q(?x) :- v(?x, 2.5)")) == ["p2"]
        assert short(reasoner.query(VALUES)) == [("p1", 5), ("p2", 2.5), ("p3", 5)]


@pytest.mark.parametrize(
    ("declared", "cells", "expected"),
    [
        ("VARCHAR(9)", "(1, 5), (2, '05')", [("p1", "5"), ("p2", "05")]),
        ("", "(1, '5'), (2, 5)", [("p1", "5"), ("p2", 5)]),
        ("STRING", "(1, '05'), (2, 'five')", [("p1", 5), ("p2", "five")]),
    ],
)
def test_an_sqlite_cell_has_the_type_that_it_is_stored_with(declared, cells, expected, tmp_path):
    script = f"CREATE TABLE t (id, v {declared}); INSERT INTO t VALUES {cells}"
    with reasoner_over(tmp_path, "t.db", script, 'values.v = "v"') as reasoner:
        for who, value in expected:
            constant = f'"{value}"' if isinstance(value, str) else value
            assert short(reasoner.query(f"q(?x) :- v(?x, {constant})")) == [who]
        assert short(reasoner.query(VALUES)) == expected


def test_a_look_up_finds_a_number_that_sqlite_holds_as_text(tmp_path):
    script = "CREATE TABLE t (id, v); INSERT INTO t VALUES (1, '5.0'), (2, 5), (3, '6')"
    entry = 'values.v = { column = "v", datatype = "xsd:decimal" }'
    assert ask(tmp_path, "t.db", script, entry, "q(?x) :- v(?x, 5)") == (["p1", "p2"], [])
