"""Every engine reads the same rows. The tests of PostgreSQL and Spark run the same tables."""

import csv
import io
import random

import pytest

from elowl.errors import LoadError
from elowl.mapping.sources.delimited import TextTable
from elowl.mapping.sources.layout import Options
from elowl.mapping.sources.spreadsheets import Spreadsheet
from elowl.mapping.sources.workspace import Workspace
from tests.mapping import awkward
from tests.oracle.comparison import seeds

pytestmark = pytest.mark.slow
ENGINES = ["prolog", "duckdb"]


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("write", awkward.WRITERS)
def test_awkward_tables(write, seed, tmp_path):
    awkward.assert_engines_agree(tmp_path, write, f"{write.__name__} {seed}", ENGINES)


def test_typed_ids_are_spelt_alike(tmp_path):
    awkward.assert_typed_ids_are_spelt_alike(tmp_path, ENGINES)


@pytest.fixture
def read(tmp_path):
    """Reads text with the columns a, b and c. Gives its rows, or None if it is refused."""
    workspace = Workspace(LoadError)

    def rows(text):
        (tmp_path / "t.txt").write_bytes(text.encode())
        source = Spreadsheet(tmp_path / "t.txt", workspace, 0, Options(), {"a", "b", "c"})
        source.begin()
        try:
            table = source.relation(None, None).sql
            return [row for row in source.fetch(f"FROM {table} ORDER BY ALL") if any(row)]
        except LoadError:
            return None

    yield rows
    workspace.close()


def noise(chance, pieces):
    return "".join(chance.choices(pieces, k=chance.randrange(4)))


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("delimiter", ",\t")
def test_duckdb_and_the_parser_of_irregular_text_agree(delimiter, seed, read, monkeypatch):
    chance = random.Random(seed)
    pieces = [*"xxxxyy#\\", " ", '"', '"x"', '""', f'"x{delimiter}y"', '"x\ny"', "\n", "\r\n", delimiter]
    for _ in range(60):
        lines = [delimiter.join(noise(chance, pieces) for _ in "abc") for _ in range(2)]
        text = "\n".join([delimiter.join("abc"), *lines])
        quick = read(text)
        with monkeypatch.context() as patch:
            patch.setattr(TextTable, "is_regular", lambda table: False)
            assert read(text) == quick, text


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("delimiter", ",;\t")
def test_what_a_csv_writer_quotes_is_read_back(delimiter, seed, read):
    chance = random.Random(seed)
    rows = [[str(n) + noise(chance, 'x#",;'), "<" + noise(chance, 'x"\n') + ">", "z"] for n in range(60)]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([list("abc"), *rows])
    assert read(text.getvalue()) == sorted(map(tuple, rows))


@pytest.mark.parametrize("seed", seeds(1))
def test_no_quote_in_unquoted_tsv_swallows_a_row(seed, read):
    chance = random.Random(seed)
    for _ in range(20):
        rows = [[str(n), noise(chance, ['"', "x"]), noise(chance, ['"', "x"])] for n in range(8)]
        text = "".join("\t".join(row) + "\n" for row in [list("abc"), *rows])
        assert [row[0] for row in read(text)] == list("01234567"), text
