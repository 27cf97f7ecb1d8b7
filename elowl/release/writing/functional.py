"""An ontology in OWL 2 functional syntax, from statements that are trees as in `loading/axioms.py`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Final

from elowl.loading.axioms import Tree
from elowl.loading.triples import Term
from elowl.release.writing.terms import ShortNames, literal_parts

_FIRST: Final = {"Import": 0, "Annotation": 1, "Declaration": 2}
"""The kinds of statement that come before the axioms."""


def functional(
    iris: Sequence[Term], statements: Iterable[Tree], prefixes: Mapping[str, str]
) -> Iterator[str]:
    """Axioms are grouped by the entity that they are about. `iris` are the ontology's and its version's."""
    speller = _Speller(prefixes)
    yield "".join(f"Prefix({name}:=<{namespace}>)\n" for name, namespace in prefixes.items())
    yield f"\nOntology({' '.join(map(ShortNames({}).__getitem__, iris))}\n"
    lines = set()
    for tree in statements:
        section = _FIRST.get(str(tree[0]), len(_FIRST))
        lines.add(
            (section, speller.text(_subject(tree)) if section == len(_FIRST) else "", speller.text(tree))
        )
    last = None
    for section, subject, text in sorted(lines):
        yield f"{text}\n" if last in (None, (section, subject)) else f"\n{text}\n"
        last = section, subject
    yield ")\n"


def _subject(tree: Tree) -> Tree:
    """The first name in an axiom, or in an assertion the name that it is about."""
    while not isinstance(tree, str):
        arguments = [part for part in tree[1:] if part[0] != "Annotation"]
        if not arguments:
            return tree
        tree = arguments[1 if str(tree[0]).endswith("Assertion") else 0]
    return tree


class _Speller:
    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._names, self._full_names = ShortNames(prefixes), ShortNames({})

    def text(self, tree: Tree) -> str:
        if isinstance(tree, str):
            return self._names[tree] if tree[0] == "<" else self._literal(tree) if tree[0] == '"' else tree
        keyword, *parts = tree
        notes = sorted({self.text(part) for part in parts if part[0] == "Annotation"})
        arguments = [part for part in parts if part[0] != "Annotation"] if notes else parts
        match keyword, arguments:
            case "Import", [str(iri)]:
                return f"Import({self._full_names[iri]})"
            case "FacetRestriction", _:
                return " ".join(map(self.text, arguments))
            case "HasKey", [owner, *keys]:
                data = [key[1] for key in keys if key[0] == "DataProperty"]
                objects = [
                    key[1] if key[0] == "ObjectProperty" else key for key in keys if key[0] != "DataProperty"
                ]
                arguments = [owner, ["", *objects], ["", *data]]
        return f"{keyword}({' '.join([*notes, *map(self.text, arguments)])})"

    def _literal(self, term: Term) -> str:
        text, suffix = literal_parts(term)
        quoted = text.replace("\\", "\\\\").replace('"', '\\"')
        return f'"{quoted}"' + (f"^^{self._names[suffix[2:]]}" if suffix[:1] == "^" else suffix)
