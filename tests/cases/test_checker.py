"""The checker notices when the search leaves out an axiom."""

import pytest

from elowl.cases.axioms import Translation
from elowl.model.axioms import Characteristic, HasKey, SubClassOf
from elowl.model.swrl import SwrlRule
from tests.cases.test_logic import ANSWERS, opened


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("union", SubClassOf),
        ("only an infinite model", SubClassOf),
        ("functional with an implied value", Characteristic),
        ("key", HasKey),
        ("rule with a built-in", SwrlRule),
    ],
)
def test_a_structure_that_breaks_an_axiom_is_refused(name, kind, tmp_path, models, monkeypatch):
    add = Translation._add
    monkeypatch.setattr(Translation, "_add", lambda self, axiom: isinstance(axiom, kind) or add(self, axiom))
    axioms, query, _ = ANSWERS[name]
    with opened(tmp_path, axioms) as reasoner, pytest.raises(AssertionError, match=kind.__name__):
        reasoner.query(query)
