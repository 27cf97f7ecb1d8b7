"""An ancestor rule beside a transitive property, and what keys and rules cost a check that needs none."""

import random
from pathlib import Path

from benchmarks.inputs import Inputs
from benchmarks.measuring import Bench, Finding, agree

PEOPLE = 100_000
_GROUP = "Rules, on a family tree of 100,000 facts"
_NS = "http://example.org/family#"
_HEADER = f"""Prefix(:=<{_NS}>) Prefix(v:=<urn:swrl:var#>) Ontology(
Declaration(ObjectProperty(:parent)) Declaration(ObjectProperty(:ancestor)) Declaration(Class(:Child))
ObjectPropertyDomain(:parent :Child) SubClassOf(ObjectSomeValuesFrom(:parent :Founder) :Heir)
ClassAssertion(:Founder :p0)
"""
_X, _Y, _Z = (f"Variable(v:{name})" for name in "xyz")


def _rules(guard: str) -> str:
    parent = f"{guard} ObjectPropertyAtom(:parent {_X} {_Y})"
    return f"""DLSafeRule(Body({parent}) Head(ObjectPropertyAtom(:ancestor {_X} {_Y})))
    DLSafeRule(Body({parent} ObjectPropertyAtom(:ancestor {_Y} {_Z}))
               Head(ObjectPropertyAtom(:ancestor {_X} {_Z})))"""


_AXIOMS = {
    "transitive": "SubObjectPropertyOf(:parent :ancestor) TransitiveObjectProperty(:ancestor)",
    "rule": _rules(""),
    "rule with a class": _rules(f"ClassAtom(:Child {_X})"),
    "plain": "",
    "keyed": f"FunctionalObjectProperty(:parent) {_rules(f'ClassAtom(:Child {_X})')}",
}
_QUESTIONS = {
    "all pairs": "q(?x, ?y) :- ancestor(?x, ?y)",
    "one person's ancestors": f"q(?y) :- ancestor(p{PEOPLE}, ?y)",
}


def _store(bench: Bench, folder: Path, form: str) -> Path:
    """The tree with the axioms of one form. Each person's parent is a random earlier one."""
    store, tree = folder / f"family {form}.store", folder / "family.nt"
    if not tree.exists():
        choose = random.Random(1).randrange
        lines = (f"<{_NS}p{n}> <{_NS}parent> <{_NS}p{choose(n)}> .\n" for n in range(1, PEOPLE + 1))
        tree.write_text("".join(lines))
    if not store.exists():
        axioms = store.with_suffix(".ofn")
        axioms.write_text(f"{_HEADER}{_AXIOMS[form]})")
        bench.job(f"family {form} load", "rules.save", once=True, sources=[axioms, tree], path=store)
    return store


def save(sources: list[str], path: str) -> dict[str, object]:
    from elowl.store.building.dataset import save_store

    save_store(sources, Path(path))
    return {}


def rules(bench: Bench, inputs: Inputs) -> None:
    stores = {form: _store(bench, inputs.folder, form) for form in _AXIOMS}
    for title, query in _QUESTIONS.items():
        found = {
            form: bench.job(
                f"{form}, {title}", "retrieve", once=title == "all pairs", sources=[stores[form]], query=query
            )
            for form in ("transitive", "rule", "rule with a class")
        }
        peer = found.pop("transitive")
        for form, ours in found.items():
            agree(title, ours["answers"], peer["answers"])
            what = f"ancestor {form}, {title}"
            bench.findings.append(
                Finding(_GROUP, what, "s", ours["seconds"], "a transitive property", peer["seconds"], 1 / 3)
            )


def checks_beside_rules(bench: Bench, inputs: Inputs) -> None:
    """A first "no", which only in the second case depends on the edges of the functional property."""
    stores = {form: _store(bench, inputs.folder, form) for form in ("keyed", "plain")}
    people = [f"{_NS}p{PEOPLE - number}" for number in range(20)]
    for query, how in (("Founder", "beside"), ("Heir", "along")):
        keyed, plain = (
            bench.job(f"family {form} {query}", "checks", store=store, query=query, individuals=people)
            for form, store in stores.items()
        )
        agree("checks", keyed["answers"], plain["answers"])
        what = f"a first no, {how} a functional property, with rules"
        bench.findings.append(Finding(_GROUP, what, "s", keyed["seconds"], "without both", plain["seconds"]))


TARGETS = {"rules": rules, "checks_beside_rules": checks_beside_rules}
