"""The mapping of OWL 2 axioms to RDF triples, which the readers of the non-RDF formats share.

An axiom comes as a tree shaped like functional syntax: a list of a keyword and its arguments.
Each entity is declared as what its place says it is, because the triples alone would not tell.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import count, filterfalse, pairwise
from typing import Final, TypeAlias

from elowl.loading.constructs import ENTITIES, FORMS, SWRL, Form, Shape
from elowl.loading.triples import FIRST, NIL, REST, TYPE, Malformed, Term, Triple, literal, owl
from elowl.model.ids import STANDARD_PREFIXES, XSD

Tree: TypeAlias = "Term | list[Tree]"

ANNOTATED_SOURCE: Final = owl("annotatedSource")
ANNOTATED_PROPERTY: Final = owl("annotatedProperty")
ANNOTATED_TARGET: Final = owl("annotatedTarget")

_REIFIED: Final = {kind: owl(kind) for kind in ("Axiom", "Annotation")}
_BUILT_IN: Final = tuple(f"<{namespace}" for namespace in STANDARD_PREFIXES.values())
_TRUE: Final = literal("true", f"<{XSD}boolean>")
_COUNT: Final = f"<{XSD}nonNegativeInteger>"
_DECLARATIONS: Final = {fits[0]: declared for fits, declared in ENTITIES.values()} | {
    "w": owl("NamedIndividual")
}
_LEAVES: Final = {  # The first characters of the terms that can be an argument of each kind.
    **dict.fromkeys("codaru", "<"),
    **{"i": "<_", "s": "<_", "l": '"', "v": '<_"', "w": '<_"', "n": "0123456789"},
}
_KIND_NAMES: Final = {
    "c": "a class expression",
    "o": "an object property",
    "p": "an object property or a chain",
    "d": "a data property",
    "a": "an annotation property",
    "r": "a data range",
    "i": "an individual",
    "l": "a literal",
    "n": "a number",
    "u": "an IRI",
    "x": "an axiom",
    "e": "an entity, such as Class(...)",
    "b": "Body(...)",
    "h": "Head(...)",
    "t": "an atom, such as ClassAtom(...)",
    "w": "a variable, an individual or a literal",
    "k": "two bracketed lists of properties",
}


class TripleMaker:
    """Collects the triples of one document until `take` is called."""

    def __init__(self) -> None:
        self.triples: list[Triple] = []
        """Always the same list, so that a reader can keep its `append`."""
        self._declared: set[tuple[Term, Term]] = set()
        self.blanks: Iterator[Term] = map("_ {}".format, count())
        """New blank nodes. No label in a file has a space."""

    def take(self) -> list[Triple]:
        taken = self.triples.copy()
        self.triples.clear()
        return taken

    def declare(self, entity: Term, kind: Term) -> None:
        if (entity, kind) not in self._declared:
            self._declared.add((entity, kind))
            if entity[0] == "<" and not entity.startswith(_BUILT_IN):
                self.triples.append((entity, TYPE, kind))

    def declare_all(self, declarations: Iterable[tuple[Term, Term]]) -> None:
        for entity, kind in filterfalse(self._declared.__contains__, declarations):
            self.declare(entity, kind)

    def ontology(self, iris: list[Term]) -> Term:
        """Declare the ontology, given its IRI and version IRI if it has them."""
        subject = iris[0] if iris else next(self.blanks)
        self.triples.append((subject, TYPE, owl("Ontology")))
        self.triples += [(subject, owl("versionIRI"), version) for version in iris[1:2]]
        return subject

    def statement(self, tree: Tree, ontology: Term) -> None:
        """Add one of the things that an ontology holds: an import, an annotation or an axiom."""
        match tree:
            case ["Import", iri]:
                self.triples.append((ontology, owl("imports"), self._term(iri, "u")))
            case ["Annotation", *_]:
                self._annotate(ontology, [tree])
            case _:
                self.axiom(tree)

    def axiom(self, tree: Tree) -> None:
        self._term(tree, "x")

    def annotation(self, subject: Term, predicate: Term, value: Term) -> Triple:
        self.declare(predicate, _DECLARATIONS["a"])
        return self.add(subject, predicate, value)

    def add(self, subject: Term, predicate: Term, value: Term) -> Triple:
        self.triples.append(triple := (subject, predicate, value))
        return triple

    def expression(self, tree: Tree) -> Term:
        """The node for a class expression."""
        return self._term(tree, "c")

    def _term(self, tree: Tree, kind: str) -> Term:
        """The node for an argument of the given kind, after the triples that describe it."""
        if isinstance(tree, str):
            kind = "o" if kind == "p" else kind
            if tree[0] not in _LEAVES.get(kind, ""):
                raise _misplaced(tree, kind)
            if kind in _DECLARATIONS:
                self.declare(tree, _DECLARATIONS[kind])
            return literal(tree, _COUNT) if kind == "n" else tree
        keyword = str(tree[0])
        if keyword == "Property" and kind in "opdk" and len(tree) == 2:  # Its kind is not known.
            return self._term(tree[1], "u")
        if keyword in ENTITIES and len(tree) == 2 and isinstance(tree[1], str) and tree[1][0] == "<":
            if kind not in ENTITIES[keyword][0] + "e":
                raise _misplaced(keyword, kind)
            self.declare(tree[1], ENTITIES[keyword][1])
            return tree[1]
        form = FORMS.get(keyword)
        if form is None or kind not in form.fits:
            raise _misplaced(keyword or "(", kind)
        annotations, arguments = _split_annotations(tree)
        match keyword, arguments:
            case "ObjectPropertyAssertion", [["ObjectInverseOf", inverted], source, target]:
                arguments = [inverted, target, source]
        terms = []  # A plain loop, since a comprehension would cost a frame for each level of nesting.
        for argument, argument_kind in zip(arguments, _kinds(keyword, form, len(arguments)), strict=True):
            terms.append(self._term(argument, argument_kind))
        return self._build(form, terms, arguments, annotations)

    def _build(self, form: Form, terms: list[Term], arguments: list[Tree], annotations: list[Tree]) -> Term:
        main: list[Triple] = []
        node = NIL
        match form.shape, arguments:
            case Shape.EDGE, [["ObjectPropertyChain", *_], _]:
                main = [(terms[1], owl("propertyChainAxiom"), terms[0])]
            case Shape.EDGE, _:
                main = [(first, form.predicates[0], second) for first, second in pairwise(terms)]
            case Shape.DISJOINT, [_] | [_, _]:
                main = [(first, form.predicates[0], second) for first, second in pairwise(terms)]
            case Shape.DISJOINT, _:
                node = self._node(form.type, [(owl("members"), self.rdf_list(terms))])
            case Shape.TYPED, _:
                main = [(terms[-1], TYPE, form.type or terms[0])]
            case Shape.ASSERTION, _:
                main = [(terms[1], terms[0], terms[2])]
            case Shape.OWNED_LIST, _:
                main = [(terms[0], form.predicates[0], self.rdf_list(terms[1:]))]
            case Shape.DECLARATION, [[str(keyword), _]]:
                main = [(terms[0], TYPE, ENTITIES[keyword][1])] if annotations else []
            case Shape.LIST, _:
                node = self.rdf_list(terms)
            case Shape.VARIABLE, _:
                node = terms[0]
                self.declare(node, f"<{SWRL}Variable>")
            case Shape.FACET, _:
                node = self._node(None, [(terms[0], terms[1])])
            case _:
                node = self._node(form.type, self._fields(form, terms))
        self.triples += main
        if annotations:
            for subject in [self.reify(triple, "Axiom") for triple in main] if node == NIL else [node]:
                self._annotate(subject, annotations)
        return node

    def _fields(self, form: Form, terms: list[Term]) -> list[tuple[Term, Term]]:
        predicates = form.predicates
        match form.shape:
            case Shape.NODE_WITH_LIST:
                terms = [*terms[: len(predicates) - 1], self.rdf_list(terms[len(predicates) - 1 :])]
            case Shape.SELF:
                terms = [*terms, _TRUE]
            case Shape.CARDINALITY:  # The last predicate is for a restriction without a filler.
                predicates = predicates[:3] if len(terms) == 3 else (predicates[3], predicates[1])
            case Shape.DATA_RESTRICTION if len(terms) > 2:
                predicates, terms = (
                    (owl("onProperties"), predicates[1]),
                    [self.rdf_list(terms[:-1]), terms[-1]],
                )
        return list(zip(predicates, terms, strict=True))

    def _annotate(self, subject: Term, annotations: list[Tree]) -> None:
        for annotation in annotations:
            inner, arguments = _split_annotations(annotation)
            if len(arguments) != 2:
                raise Malformed("an Annotation takes a property and a value")
            triple = subject, self._term(arguments[0], "a"), self._term(arguments[1], "v")
            self.triples.append(triple)
            if inner:
                self._annotate(self.reify(triple, "Annotation"), inner)

    def reify(self, triple: Triple, kind: str) -> Term:
        """A node of the kind Axiom or Annotation that stands for a triple, and can take its annotations."""
        node, (subject, predicate, value) = next(self.blanks), triple
        self.triples += (
            (node, TYPE, _REIFIED[kind]),
            (node, ANNOTATED_SOURCE, subject),
            (node, ANNOTATED_PROPERTY, predicate),
            (node, ANNOTATED_TARGET, value),
        )
        return node

    def _node(self, kind: Term | None, fields: list[tuple[Term, Term]]) -> Term:
        node = next(self.blanks)
        if kind:
            self.triples.append((node, TYPE, kind))
        self.triples += [(node, predicate, value) for predicate, value in fields]
        return node

    def rdf_list(self, members: list[Term]) -> Term:
        head = NIL
        for member in reversed(members):
            head, rest = next(self.blanks), head
            self.triples += (head, FIRST, member), (head, REST, rest)
        return head


def _split_annotations(tree: Tree) -> tuple[list[Tree], list[Tree]]:
    start = 1
    while start < len(tree) and tree[start][0] == "Annotation":
        start += 1
    return list(tree[1:start]), list(tree[start:])


@cache
def _kinds(keyword: str, form: Form, number: int) -> str:
    """The kind of each of `number` arguments."""
    parts = re.split(r"(.)[?*+]", form.takes)
    before, repeated, after = parts if len(parts) == 3 else (form.takes, "", "")
    kinds = before + repeated * (number - len(before) - len(after)) + after
    if len(kinds) != number or not re.fullmatch(form.takes, kinds):
        raise Malformed(f"{keyword} cannot have {number} argument{'s' * (number != 1)}")
    return kinds


def _misplaced(found: str, kind: str) -> Malformed:
    return Malformed(f"expected {_KIND_NAMES.get(kind, 'something else')}, found {found[:80]!r}")
