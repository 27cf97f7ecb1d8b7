import warnings

import owlready2
import pytest

import elowl
from elowl.services.saving import keep
from elowl.store.building.dataset import save_store
from tests.snippets import write


@pytest.fixture(params=["file", *(pytest.param(kind, marks=pytest.mark.slow) for kind in ("store", "world"))])
def open_on(request, tmp_path):
    """Opens a Reasoner on some Turtle or TriG, as a plain file, a store file and a user's World in turn."""
    opened = []

    def reasoner(text, **options):
        source = write(tmp_path, text)
        if request.param != "file":
            with warnings.catch_warnings(action="ignore"):  # Some of the data is inconsistent.
                save_store([source], source := tmp_path / f"{len(opened)}.sqlite3", keep=keep)
        if request.param == "world":
            source = owlready2.World(filename=str(source))
        opened.append(elowl.Reasoner(source, **options))
        return opened[-1]

    yield reasoner
    for each in opened:
        each.close()


@pytest.fixture
def store_of(tmp_path):
    def save(text):
        save_store([write(tmp_path, text)], tmp_path / "store.sqlite3", keep=keep)
        return tmp_path / "store.sqlite3"

    return save
