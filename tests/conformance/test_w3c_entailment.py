"""W3C's verdict on each entailment case for OWL 2 EL, in each syntax that it comes in."""

import pytest

import elowl
from elowl.model.axioms import ClassAssertion, PropertyAssertion
from elowl.model.ids import is_blank
from tests.reference import reference, w3c_files
from tests.services.expected import expected

ANNOTATION = "the RDF-based semantics gives annotations a meaning; elowl follows the direct semantics"
EXCEPTIONS = {
    "WebOnt-I4.6-005": ANNOTATION,
    "WebOnt-equivalentClass-008": ANNOTATION,
    "WebOnt-miscellaneous-302": ANNOTATION,
    "WebOnt-imports-011": "the suite does not ship the ontology that the premise imports",
}


def follows(reasoner, conclusion):
    """Assertions about anonymous individuals say that something exists, so together they are a query."""

    def term(node):
        return f"?b{-node}" if is_blank(node) else f"<{conclusion.iri(node)}>"

    atoms, verdicts = [], []
    for axiom in conclusion.axioms:
        match axiom:
            case ClassAssertion(int(type_), node) if is_blank(node):
                atoms.append(f"{term(type_)}({term(node)})")
            case PropertyAssertion(role, start, end) if is_blank(start) or is_blank(end):
                atoms.append(f"{term(role)}({term(start)}, {term(end)})")
            case _:
                verdicts.append(reasoner.is_entailed(conclusion.text(axiom)))
    return all(verdicts) and (not atoms or reasoner.check(f"q() :- {', '.join(atoms)}"))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")
@pytest.mark.parametrize(("case", "name"), w3c_files(lambda case, name: "conclusion." in name))
def test_entailment(case, name, tmp_path):
    path = reference("data/w3c-el") / case["dir"] / name
    with expected(path) as conclusion:
        (tmp_path / "names.ttl").write_text(conclusion.declarations())
        sources = path.with_stem("premise"), tmp_path / "names.ttl"
        with elowl.Reasoner(*sources, ignore_missing_imports=bool(case["imports"])) as reasoner:
            verdict = follows(reasoner, conclusion)
    assert verdict == (name.startswith("conclusion") != (case["dir"] in EXCEPTIONS))
