"""The statements of an ontology from its triples: the mapping of `loading/axioms.py`, read backwards.

`store/axioms/` reads the same triples for their meaning alone, and so drops annotations and spellings.
"""

from collections.abc import Iterator, Mapping, Set
from typing import Final, NamedTuple, NoReturn

from elowl.errors import ElowlError
from elowl.helpers.grouping import grouped
from elowl.loading.axioms import ANNOTATED_PROPERTY, ANNOTATED_SOURCE, ANNOTATED_TARGET, Tree
from elowl.loading.constructs import ENTITIES, FORMS, SWRL, Form, Shape
from elowl.loading.triples import FIRST, NIL, REST, TYPE, Term, Triple, literal, owl, rdf, rdfs, split_literal
from elowl.model.ids import STANDARD_PREFIXES, XSD
from elowl.names.spelling import printable
from elowl.release.writing.graph import Graph
from elowl.release.writing.terms import plain_term
from elowl.store.vocabulary import is_annotation, is_datatype, word_for


class Kinds(NamedTuple):
    """What the names are, by all sources together. Triples alone do not always tell."""

    properties: Mapping[Term, str]
    """Object, Data or Annotation."""
    datatypes: Set[Term]
    individuals: Set[Term]


class _NoAxiom(Exception):
    """Some triples are no part of an axiom."""


def _by_marker(shapes: Set[Shape], *, axioms: bool) -> dict[Term, list[str]]:
    """The keywords of some shapes, under each predicate or type that can stand for them."""
    forms = {form: keyword for keyword, form in reversed(FORMS.items())}
    return grouped(
        (marker, keyword)
        for form, keyword in reversed(forms.items())
        if form.shape in shapes and (form.fits == "x") == axioms
        for marker in (*form.predicates, form.type)
        if marker
    )


_EDGES: Final = _by_marker({Shape.EDGE, Shape.DISJOINT, Shape.OWNED_LIST, Shape.TYPED}, axioms=True)
_NODES: Final = _by_marker({Shape.NODE}, axioms=True)
_PARTS: Final = _by_marker(set(Shape), axioms=False)
_DECLARED: Final = {kind: keyword for keyword, (_, kind) in ENTITIES.items()} | {rdfs("Class"): "Class"}
_ONTOLOGY: Final = owl("Ontology")
_VERSION: Final = owl("versionIRI")
_REIFICATION: Final = (ANNOTATED_SOURCE, ANNOTATED_PROPERTY, ANNOTATED_TARGET)
_MEMBERS: Final = (owl("members"), owl("distinctMembers"))
_STRUCTURE: Final = {
    *_PARTS,
    *_NODES,
    *_REIFICATION,
    *_MEMBERS,
    FIRST,
    REST,
    owl("onProperties"),
    owl("imports"),
}
_SILENT_TYPES: Final = {
    *(*_PARTS, rdf("List"), rdf("Property"), rdfs("Resource"), owl("DataRange")),
    *(f"<{SWRL}{name}>" for name in ("AtomList", "Variable", "Builtin")),
}
"""Types that say nothing beyond what the node's use says."""
_RESERVED: Final = {f"<{namespace}": prefix for prefix, namespace in STANDARD_PREFIXES.items()}
_FAMILIES: Final = {"Object": "op", "Data": "d", "Annotation": "a"}
"""The letters of `constructs.py` for each kind of property."""


class Statements:
    """`iris` are the ontology's IRI and version IRI, if it has them."""

    def __init__(self, graph: Graph, kinds: Kinds) -> None:
        self._graph, self._kinds = graph, kinds
        frames = graph.frames
        headers = [node for node in frames if (node, TYPE, _ONTOLOGY) in frames[node]]
        self._imports = {
            iri for node in headers for iri in graph.values(node, owl("imports")) if iri[0] != "_"
        }
        # Some files also call their imports or earlier versions ontologies.
        self._header = min(headers, key=lambda h: (h in self._imports, -len(set(frames[h])), h), default="")
        versions = graph.values(self._header, _VERSION)[:1]
        self.iris = [self._header, *versions] if self._header[:1] == "<" else []
        self._reifications: dict[tuple[Term, Term], list[tuple[Term, Term]]] = {}
        self._unused: dict[Term, Triple] = {}
        """The nodes that annotate a triple which has not been met yet, each with that triple."""
        for node, triples in frames.items():
            fields = {p: o for _, p, o in triples if p in _REIFICATION} if node[0] == "_" else {}
            if len(fields) == len(_REIFICATION):
                source, predicate, target = map(fields.__getitem__, _REIFICATION)
                self._reifications.setdefault((source, predicate), []).append((target, node))
                self._unused[node] = source, predicate, target
        self._annotating = set(self._unused)

    def __iter__(self) -> Iterator[Tree]:
        for iri in self._imports:
            yield ["Import", iri if iri[0] == "<" else f"<{split_literal(iri)[0]}>"]
        subject = ""
        try:
            for subject in self._graph.frames:
                if subject not in self._annotating:
                    yield from self._about(subject)
            while self._unused:  # An annotated axiom counts even if its own triple is missing.
                subject, triple = next(iter(self._unused.items()))
                yield from self._annotated(triple, self._axiom(triple))
        except (_NoAxiom, RecursionError) as fault:
            shown = " ".join(fault.args) if isinstance(fault, _NoAxiom) else subject
            raise ElowlError(
                f"functional syntax cannot hold {printable(shown[:300])}, which is no part of an OWL 2 axiom;"
                " write RDF/XML, Turtle or N-Triples"
            ) from None

    def _about(self, subject: Term) -> Iterator[Tree]:
        triples = list(dict.fromkeys(self._graph.frames[subject]))
        types = {o for _, p, o in triples if p == TYPE}
        if subject == self._header:
            yield from self._annotations(subject, skipped={owl("imports"), _VERSION})
        elif (axiom := self._node_axiom(subject, types)) is not None:
            yield [axiom[0], *self._annotations(subject), *axiom[1:]]
        else:
            if subject[0] == "<" and (form := self._form_of(subject, "r" if self._is_data(subject) else "c")):
                # OWL 1 lets a class have a constructor of its own.
                keyword = "DatatypeDefinition" if self._is_data(subject) else "EquivalentClasses"
                yield [keyword, subject, self._expression(subject, form)]
            for triple in triples:
                if not self._is_structure(triple):
                    yield from self._annotated(triple, self._axiom(triple))

    def _is_structure(self, triple: Triple) -> bool:
        subject, predicate, value = triple
        if predicate == TYPE:
            is_declaration = value in _DECLARED and subject[0] == "<"
            return not is_declaration and (value in _SILENT_TYPES or value in _DECLARED or value == _ONTOLOGY)
        if predicate == owl("inverseOf"):
            return subject[0] == "_" and value == self._graph.values(subject, predicate)[0]
        return predicate in _STRUCTURE or (
            subject[0] == "_" and (_word(predicate).startswith("xsd:") or predicate == rdf("langRange"))
        )

    def _annotated(self, triple: Triple, statement: list[Tree]) -> Iterator[list[Tree]]:
        """The statement once for each node that annotates its triple, or else as it is."""
        nodes = [
            n
            for target, n in self._reifications.get(triple[:2], ())
            if self._graph.is_same(target, triple[2])
        ]
        for node in nodes:
            self._unused.pop(node, None)
            yield [statement[0], *self._annotations(node), *statement[1:]]
        if not nodes:
            yield statement

    def _annotations(self, node: Term, skipped: Set[Term] = _STRUCTURE) -> Iterator[Tree]:
        for triple in dict.fromkeys(self._graph.frames[node]):
            if triple[1] != TYPE and triple[1] not in skipped:
                yield from self._annotated(triple, ["Annotation", triple[1], self._name(triple[2])])

    def _node_axiom(self, node: Term, types: Set[Term]) -> list[Tree] | None:
        """The axiom that a node stands for, such as a rule or a set of disjoint classes."""
        for keyword in (keyword for kind in types for keyword in _NODES.get(kind, ())):
            if (fields := self._fields(node, FORMS[keyword].predicates)) is not None:
                return [keyword, *map(self._argument, fields, FORMS[keyword].takes)]
        for kind in types & _EDGES.keys():
            heads = [head for predicate in _MEMBERS for head in self._graph.values(node, predicate)]
            if FORMS[_EDGES[kind][0]].shape is Shape.DISJOINT and heads:
                members = self._items(heads[0])
                keyword = self._fitting(_EDGES[kind], members[0] if members else NIL, (node, TYPE, kind))
                return [keyword, *(self._argument(each, FORMS[keyword].takes[0]) for each in members)]
        return None

    def _axiom(self, triple: Triple) -> list[Tree]:
        subject, predicate, value = triple
        if predicate == TYPE and value in _DECLARED:
            return ["Declaration", [_DECLARED[value], subject]]
        if predicate == TYPE and value in (owl("DeprecatedClass"), owl("DeprecatedProperty")):
            return ["AnnotationAssertion", owl("deprecated"), subject, literal("true", f"<{XSD}boolean>")]
        if predicate == owl("propertyChainAxiom"):
            links = (self._argument(link, "o") for link in self._items(value))
            return ["SubObjectPropertyOf", ["ObjectPropertyChain", *links], self._argument(subject, "o")]
        if keywords := _EDGES.get(value if predicate == TYPE else predicate):
            keyword = self._fitting(keywords, subject, triple)
            form = FORMS[keyword]
            kinds = form.takes.replace("+", form.takes[-2:-1]).replace("*", "")
            values = (
                [] if predicate == TYPE else self._items(value) if form.shape is Shape.OWNED_LIST else [value]
            )
            return [
                keyword,
                self._argument(subject, kinds[0]),
                *(self._argument(v, kinds[-1]) for v in values),
            ]
        if predicate == TYPE and (not _word(value) or value in (owl("Thing"), owl("Nothing"))):
            return ["ClassAssertion", self._argument(value, "c"), self._name(subject)]
        family = self._kinds.properties.get(predicate, "Annotation")
        if (
            family == "Annotation"
            and (word := _word(predicate))
            and not is_annotation(word)
            and predicate != _VERSION
        ):
            raise _NoAxiom(*triple)
        if family != "Annotation" and (subject[0] == "_" or subject in self._kinds.individuals):
            keyword = "DataPropertyAssertion" if value[0] == '"' else "ObjectPropertyAssertion"
        else:
            keyword = "AnnotationAssertion"
        return [keyword, predicate, self._name(subject), self._name(value)]

    def _fitting(self, keywords: list[str], first: Term, triple: Triple) -> str:
        """Of the keywords that share a predicate, the one that takes this first argument."""
        letters = _FAMILIES[self._family(first)] + ("r" if self._is_data(first) else "c") + "i"
        for keyword in keywords:
            if FORMS[keyword].takes[0] in letters:
                return keyword
        raise _NoAxiom(*triple)

    def _family(self, term: Term) -> str:
        if term in (owl("topDataProperty"), owl("bottomDataProperty")):
            return "Data"
        return self._kinds.properties.get(term, "Annotation" if is_annotation(_word(term)) else "Object")

    def _is_data(self, term: Term) -> bool:
        word = _word(term)
        return term in self._kinds.datatypes or bool(word and is_datatype(word))

    def _name(self, term: Term) -> Term:
        return self._graph.label(term) if term[0] == "_" else term

    def _argument(self, term: Term, kind: str) -> Tree:
        """A term as an argument of one of the kinds of `constructs.py`."""
        match kind:
            case "n":
                return str(int(split_literal(term)[0])) if _is_number(term) else self._refuse(term)
            case "k":
                is_data = self._family(term) == "Data"
                return ["DataProperty", term] if is_data else self._argument(term, "o")
            case "b" | "h":
                return [
                    "Body" if kind == "b" else "Head",
                    *(self._argument(a, "t") for a in self._items(term)),
                ]
            case "w" if (term, TYPE, f"<{SWRL}Variable>") in self._graph.frames.get(term, ()):
                return ["Variable", term if term[0] == "<" else f"<urn:swrl:var#{self._name(term)[2:]}>"]
            case "f":
                facets = [(p, o) for _, p, o in self._graph.frames.get(term, ()) if p != TYPE]
                return ["FacetRestriction", *facets[0]] if len(set(facets)) == 1 else self._refuse(term)
            case "i" | "w" | "l":
                return (
                    self._name(term)
                    if kind == "w" or (term[0] == '"') == (kind == "l")
                    else self._refuse(term)
                )
        if term[0] == "<" and kind != "t":
            return term
        keyword = self._form_of(term, "o" if kind == "p" else kind)
        return self._expression(term, keyword) if keyword else self._refuse(term)

    def _form_of(self, node: Term, kind: str) -> str | None:
        """The keyword of the expression or the atom that a node is."""
        fields = {p: o for _, p, o in self._graph.frames.get(node, ())}
        types = self._graph.values(node, TYPE)
        is_data = self._family(fields.get(owl("onProperty"), NIL)) == "Data"
        is_data = is_data or fields.get(owl("hasValue"), NIL)[0] == '"' or owl("onDataRange") in fields
        for keyword in dict.fromkeys(keyword for p in fields for keyword in _PARTS.get(p, ())):
            form = FORMS[keyword]
            if kind not in form.fits or (kind == "t" and form.type not in types):
                continue
            if form.type == owl("Restriction") and keyword.startswith("Data") != is_data:
                continue
            if fields.keys() >= set(_predicates(form, fields.keys())):
                return keyword
        return None

    def _expression(self, node: Term, keyword: str) -> Tree:
        form = FORMS[keyword]
        fields = self._fields(node, _predicates(form, {p for _, p, _ in self._graph.frames[node]}))
        if fields is None:
            return self._refuse(node)
        kinds = form.takes.translate(str.maketrans("", "", "?*+"))
        if form.shape is Shape.NODE_WITH_LIST:
            fields[-1:] = self._items(fields[-1])
            kinds = kinds.ljust(len(fields), kinds[-1])
        arguments = list(map(self._argument, fields, kinds))
        if keyword.endswith(("IntersectionOf", "UnionOf")) and len(arguments) == 1:
            return arguments[0]  # The syntax wants two operands or more.
        if not arguments and keyword.startswith("Object"):
            return owl("Thing" if keyword == "ObjectIntersectionOf" else "Nothing")
        return [keyword, *arguments]

    def _fields(self, node: Term, predicates: tuple[Term, ...]) -> list[Term] | None:
        """The value of each predicate, if each has just one."""
        found = [self._graph.values(node, predicate) for predicate in predicates]
        return [values[0] for values in found] if all(len(values) == 1 for values in found) else None

    def _items(self, cell: Term) -> list[Term]:
        members: dict[Term, Term] = {}
        while cell != NIL:
            firsts, rests = self._graph.values(cell, FIRST), self._graph.values(cell, REST)
            if cell in members or len(firsts) != 1 or not rests:
                self._refuse(cell)
            members[cell], cell = firsts[0], rests[0]
        return [member for member in members.values() if member != NIL]  # owlready2's empty list holds nil.

    def _refuse(self, term: Term) -> NoReturn:
        fields = (f"{p} {'[]' if o[0] == '_' else o}" for _, p, o in self._graph.frames.get(term, ()))
        raise _NoAxiom(f"[ {'; '.join(fields)} ]" if term[0] == "_" else plain_term(term))


def _predicates(form: Form, present: Set[Term]) -> tuple[Term, ...]:
    """The predicates of a form's arguments. A cardinality has other ones if it has no filler."""
    if form.shape is not Shape.CARDINALITY:
        return form.predicates
    qualified, on_property, on_filler, plain = form.predicates
    number = qualified if qualified in present else plain
    return (number, on_property, on_filler) if on_filler in present else (number, on_property)


def _word(term: Term) -> str:
    """The prefixed name of a term of RDF, RDFS, OWL or XSD. It is empty for any other."""
    namespace, _, name = term.partition("#")
    prefix = _RESERVED.get(namespace + "#")
    return (prefix and word_for(prefix, name[:-1])) or ""


def _is_number(term: Term) -> bool:
    text = split_literal(term)[0].strip() if term[0] == '"' else ""
    return text.isascii() and text.isdigit()
