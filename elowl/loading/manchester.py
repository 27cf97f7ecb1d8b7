"""The reader for Manchester syntax, with the sections and the rules that Protégé adds to it."""

from collections.abc import Iterator
from typing import Final, TextIO

from elowl.loading.axioms import Tree, TripleMaker
from elowl.loading.constructs import CHARACTERISTICS
from elowl.loading.limits import MAX_NESTING, TOO_DEEP
from elowl.loading.manchester_expressions import ExpressionParser
from elowl.loading.manchester_tokens import FRAMES, Tokens
from elowl.loading.triples import BATCH, Batches, Malformed

_FAMILIES: Final = ("Object", "Data", "Annotation")
_SECTIONS: Final = {
    ("Class", "SubClassOf:"): "SubClassOf",
    ("Class", "SuperClassOf:"): "SubClassOf",
    ("Class", "EquivalentTo:"): "EquivalentClasses",
    ("Class", "DisjointWith:"): "DisjointClasses",
    ("Class", "Individuals:"): "ClassAssertion",
    ("Datatype", "EquivalentTo:"): "DatatypeDefinition",
    ("NamedIndividual", "Types:"): "ClassAssertion",
    ("NamedIndividual", "SameAs:"): "SameIndividual",
    ("NamedIndividual", "DifferentFrom:"): "DifferentIndividuals",
    ("ObjectProperty", "InverseOf:"): "InverseObjectProperties",
    ("ObjectProperty", "Inverses:"): "InverseObjectProperties",
    **{
        (f"{family}Property", section): axiom.format(family)
        for section, axiom, families in (
            ("Domain:", "{}PropertyDomain", _FAMILIES),
            ("Range:", "{}PropertyRange", _FAMILIES),
            ("SubPropertyOf:", "Sub{}PropertyOf", _FAMILIES),
            ("SuperPropertyOf:", "Sub{}PropertyOf", _FAMILIES),
            ("EquivalentTo:", "Equivalent{}Properties", _FAMILIES[:2]),
            ("DisjointWith:", "Disjoint{}Properties", _FAMILIES[:2]),
        )
        for family in families
    },
}
"""The axiom that relates a frame's subject to each item of a section, by the kind of frame."""
_ITEM_FIRST: Final = ("SuperClassOf:", "SuperPropertyOf:", "Types:")
_GROUPS: Final = {
    "EquivalentClasses:": "EquivalentClasses",
    "DisjointClasses:": "DisjointClasses",
    "EquivalentProperties:": "Equivalent{}Properties",
    "DisjointProperties:": "Disjoint{}Properties",
    "SameIndividual:": "SameIndividual",
    "DifferentIndividuals:": "DifferentIndividuals",
}


def read_manchester(text: TextIO, base: str, prefixes: dict[str, str]) -> Batches:
    tokens = Tokens(text.read(), base, prefixes)
    maker = TripleMaker()
    try:
        ontology = maker.ontology(_header(tokens))
        for statement in _FrameParser(tokens).statements():
            maker.statement(statement, ontology)
            if len(maker.triples) > BATCH:
                yield maker.take()
    except Malformed as fault:
        raise Malformed(fault.cause, tokens.line()) from None
    except RecursionError:
        raise Malformed(TOO_DEEP, tokens.line()) from None
    yield maker.take()


def _header(tokens: Tokens) -> list[str]:
    """Read the prefixes and `Ontology:`. Return the ontology's IRI and version IRI, if it has them."""
    iris: list[str] = []
    while tokens.peek() in ("Prefix:", "Ontology:"):
        if tokens.take() == "Prefix:":
            tokens.declare_prefix()
            continue
        while len(iris) < 2 and tokens.at_name():
            iris.append(tokens.iri())
    if iris:
        tokens.set_ontology(iris[0])
    return iris


class _FrameParser:
    """Turns frames and their sections into the trees of functional syntax."""

    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._parser = ExpressionParser(tokens)
        self._kind = ""
        """The kind of entity of the current frame. It is empty before the first."""
        self._subject: Tree = ""
        self._rules: set[str] = set()

    def statements(self) -> Iterator[Tree]:
        tokens = self._tokens
        while keyword := tokens.peek():
            if tokens.accept(*FRAMES):
                yield from self._frame(FRAMES[keyword])
            elif tokens.accept("Prefix:"):
                tokens.declare_prefix()
            elif tokens.accept("Import:"):
                yield ["Import", tokens.iri()]
            elif tokens.accept("Annotations:"):
                yield from self._entity_annotations()
            elif tokens.accept("Rule:"):
                yield from self._new_rules()
            elif tokens.accept(*_GROUPS):
                yield self._group(_GROUPS[keyword])
            else:
                yield from self._section(keyword)

    def _frame(self, kind: str) -> Iterator[Tree]:
        annotations = self._annotations()
        self._kind, self._subject = kind, self._parser.expression()
        if isinstance(self._subject, str) and self._subject[0] == "<":
            yield ["Declaration", *annotations, [kind, self._subject]]

    def _entity_annotations(self) -> Iterator[Tree]:
        for annotation in self._annotation_list(0):
            if self._kind:
                yield ["AnnotationAssertion", *annotation[1:-1], self._subject, annotation[-1]]
            else:
                yield annotation

    def _annotations(self, depth: int = 0) -> list[list[Tree]]:
        """The annotations that may stand before an item."""
        return self._annotation_list(depth + 1) if self._tokens.accept("Annotations:") else []

    def _annotation_list(self, depth: int) -> list[list[Tree]]:
        if depth > MAX_NESTING:
            raise Malformed(TOO_DEEP)
        tokens = self._tokens
        found: list[list[Tree]] = []
        while not found or tokens.accept(","):
            found.append(["Annotation", *self._annotations(depth), tokens.iri(), tokens.value()])
        return found

    def _group(self, axiom: str) -> Tree:
        annotations = self._annotations()
        members = self._tokens.separated(self._parser.expression)
        family = "Data" if any(map(self._parser.is_data_property, members)) else "Object"
        if "{}" in axiom:
            members = list(map(self._parser.any_property, members))
        return [axiom.format(family), *annotations, *members]

    def _section(self, keyword: str) -> Iterator[Tree]:
        tokens = self._tokens
        read = {
            ("Class", "DisjointUnionOf:"): self._disjoint_union,
            ("Class", "HasKey:"): self._key,
            ("ObjectProperty", "SubPropertyChain:"): self._chain,
            ("ObjectProperty", "Characteristics:"): self._characteristic,
            ("DataProperty", "Characteristics:"): self._characteristic,
            ("NamedIndividual", "Facts:"): self._fact,
        }.get((self._kind, keyword))
        if read is None and (self._kind, keyword) not in _SECTIONS:
            raise tokens.unexpected()
        tokens.take()
        while True:
            annotations = self._annotations()
            axiom, *arguments = read() if read else self._related(keyword)
            yield [axiom, *annotations, *arguments]
            if not tokens.accept(","):
                return

    def _related(self, keyword: str) -> list[Tree]:
        axiom = _SECTIONS[self._kind, keyword]
        is_range = axiom in ("DataPropertyRange", "DatatypeDefinition")
        item = self._parser.expression(data=is_range)
        return [axiom, item, self._subject] if keyword in _ITEM_FIRST else [axiom, self._subject, item]

    def _disjoint_union(self) -> list[Tree]:
        return ["DisjointUnion", self._subject, *self._tokens.separated(self._parser.expression)]

    def _key(self) -> list[Tree]:
        keys = [self._parser.property()]
        while self._tokens.accept(",") or not self._tokens.at_keyword():
            keys.append(self._parser.property())
        return ["HasKey", self._subject, *map(self._parser.any_property, keys)]

    def _chain(self) -> list[Tree]:
        links = self._tokens.separated(self._parser.property, "o")
        return ["SubObjectPropertyOf", ["ObjectPropertyChain", *links], self._subject]

    def _characteristic(self) -> list[Tree]:
        allowed = CHARACTERISTICS.split() if self._kind == "ObjectProperty" else ["Functional"]
        if self._tokens.peek() not in allowed:
            raise self._tokens.unexpected(" or ".join(allowed))
        return [self._tokens.take() + self._kind, self._subject]

    def _fact(self) -> list[Tree]:
        tokens = self._tokens
        negative = "Negative" if tokens.accept("not") else ""
        property_ = self._parser.property()
        value = tokens.literal() if self._parser.is_data_property(property_) else tokens.value()
        family = "Data" if value[0] == '"' else "Object"
        return [f"{negative}{family}PropertyAssertion", property_, self._subject, value]

    def _new_rules(self) -> Iterator[Tree]:
        """Protégé repeats a rule in the frame of each entity that it mentions, one rule to a line."""
        tokens = self._tokens
        goes_on = True
        while goes_on:
            annotations = self._annotations()
            body: list[Tree] = []
            while not tokens.accept("->"):
                if body and not tokens.accept(",", "^"):
                    raise tokens.unexpected("a comma or ->")
                body.append(self._parser.atom())
            head = [] if tokens.at_keyword() else [self._parser.atom()]
            while (goes_on := tokens.accept(",", "^")) and not self._at_next_rule():
                head.append(self._parser.atom())
            rule: Tree = ["DLSafeRule", *annotations, ["Body", *body], ["Head", *head]]
            if repr(rule) not in self._rules:
                self._rules.add(repr(rule))
                yield rule

    def _at_next_rule(self) -> bool:
        return self._tokens.peek() == "Annotations:" or self._tokens.begins_line_with("->")
