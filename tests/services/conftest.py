import pytest

import elowl
from tests.reference import NAMESPACE, ONTOLOGIES


@pytest.fixture(scope="module")
def university():
    with elowl.Reasoner(ONTOLOGIES / "university.ttl") as reasoner:
        yield reasoner


@pytest.fixture
def reasoner_for(tmp_path):
    """Opens a Reasoner over some axioms in functional syntax."""
    opened = []

    def open_(axioms, **options):
        path = tmp_path / f"{len(opened)}.ofn"
        path.write_text(f"Prefix(:=<{NAMESPACE}>)\nOntology(<{NAMESPACE[:-1]}>\n{axioms}\n)")
        opened.append(elowl.Reasoner(path, **options))
        return opened[-1]

    yield open_
    for reasoner in opened:
        reasoner.close()
