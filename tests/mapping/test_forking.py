"""Every engine and every source works in a forked child, and leaves the parent's intact."""

import os
import sqlite3
from contextlib import closing

import pytest

from tests.mapping import clinic, forks

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")]


def as_sqlite_with_a_log(folder):
    mapping = clinic.as_sqlite(folder)
    with closing(sqlite3.connect(folder / "clinic.db")) as database:
        database.execute("PRAGMA journal_mode = WAL")
    return mapping


@pytest.mark.parametrize(
    ("write", "engine"),
    [
        (clinic.as_csv, "duckdb"),
        (clinic.as_parquet, "prolog"),
        (as_sqlite_with_a_log, "duckdb"),
    ],
)
def test_children_work(write, engine, tmp_path):
    forks.assert_children_work(write(tmp_path), engine)
