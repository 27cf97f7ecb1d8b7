"""What a mapped table's own database matches is what Prolog matches from the same rows."""

import random

import pytest

from tests.mapping.statements import as_csv, as_sqlite, assert_database_and_prolog_agree, tables
from tests.oracle.comparison import seeds

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize(
    "kind", ["csv", "integer", "text", "text collate nocase", "", "integer/text", "blobs"]
)
def test_the_database_and_prolog_agree(kind, seed, tmp_path, caplog):
    rows = tables(random.Random(seed), blobs=kind == "blobs")
    sources = (
        as_csv(tmp_path, rows)
        if kind == "csv"
        else as_sqlite(tmp_path, rows, kind.replace("blobs", "integer"))
    )
    assert_database_and_prolog_agree(tmp_path, sources, seed, caplog)
    if kind in ("csv", "integer", "text") and seed % 6 == 0:
        assert "handing a join" in caplog.text
