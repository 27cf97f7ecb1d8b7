"""The reader for OBO files: the OWL that each clause stands for."""

import io
import re
from collections import defaultdict
from difflib import get_close_matches
from functools import partial
from typing import Final, TextIO

from elowl.loading.axioms import Tree, TripleMaker
from elowl.loading.functional import add_functional
from elowl.loading.iris import resolve
from elowl.loading.obo_annotations import Annotations, Clause
from elowl.loading.obo_names import OBO, Names
from elowl.loading.obo_references import REFERRING_TAGS, References
from elowl.loading.obo_syntax import Stanza, identifiers, pieces, plain_value, split_clause, stanzas, unescape
from elowl.loading.obo_terms import TermAxioms, expect
from elowl.loading.triples import TYPE, Batches, Malformed, Term, Triple, owl

_KINDS: Final = ("Term", "Typedef", "Instance")
_TYPEDEF: Final = re.compile(r"\[[ \t]*[Tt][Yy]")
_BUILT_IN_RELATIONS: Final = ("is_a", "disjoint_from", "instance_of", "inverse_of", "union_of")
"""The tags that OBO 1.2 also lets a `relationship` name."""
_ANYTHING: Final = ("OBO:TERM", "OBO:TYPE", "OBO:TERM_OR_TYPE", "OBO:INSTANCE", "xsd:simpleType")
"""The domains and ranges of OBO 1.2 that restrict nothing."""
_PROPERTY_AXIOMS: Final = {
    "is_a": "Sub{}PropertyOf",
    "intersection_of": "Sub{}PropertyOf",
    "equivalent_to": "Equivalent{}Properties",
    "disjoint_from": "Disjoint{}Properties",
    "inverse_of": "Inverse{}Properties",
}
_CHAINS: Final = ("transitive_over", "holds_over_chain", "equivalent_to_chain")
_CHARACTERISTICS: Final = {
    f"is_{name}": name.title().replace("_", "")
    for name in ("transitive", "symmetric", "asymmetric", "reflexive", "functional", "inverse_functional")
}
_TYPEDEF_TAGS: Final = {
    "Object": {*_PROPERTY_AXIOMS, *_CHAINS, *_CHARACTERISTICS, "domain", "range", "union_of"},
    "Data": {"is_a", "domain", "range", "is_functional", "equivalent_to", "disjoint_from"},
    "Annotation": {"is_a", "domain", "range"},
}
"""The tags that are axioms, for each family of property."""


def read_obo(text: TextIO, base: str, prefixes: dict[str, str], *, references: bool = True) -> Batches:
    """Without `references`, the clauses' references and qualifiers do not become axiom annotations."""
    header, previewed = _preview(text)
    reader = _Reader(header, previewed, base, prefixes, references)
    text.seek(0)
    for line, piece in pieces(text):
        for stanza in stanzas(piece, line):
            reader.read(stanza)
        yield reader.maker.take()
    reader.finish()
    yield reader.maker.take()


def _preview(text: TextIO) -> tuple[Stanza, list[Stanza]]:
    """The header, and the stanzas that decide what identifiers mean."""
    found: list[Stanza] = []
    is_empty = True
    for line, piece in pieces(text):
        if is_empty or "is_anonymous" in piece or _TYPEDEF.search(piece):
            for stanza in stanzas(piece, line):
                is_empty = is_empty and not stanza.kind
                if stanza.kind in ("", "Typedef") or (
                    stanza.kind in _KINDS and "is_anonymous" in stanza.body
                ):
                    found.append(stanza)
    header, *others = found
    if is_empty and not header.values("format-version") and not header.values("ontology"):
        raise Malformed("there is no format-version and no stanza, so this is not an ontology")
    if cut := re.search(r"\n(?:is_a|relationship|\w+_of):[^!\n]* (\S+:)\Z", piece[-200:]):
        cause = f"the identifier {cut[1]!r} is incomplete; the file may be cut short"
        raise Malformed(cause, line + piece.count("\n"))
    return header, others


class _Reader:
    """Reads each clause with the function for its tag and its kind of stanza."""

    def __init__(
        self, header: Stanza, previewed: list[Stanza], base: str, prefixes: dict[str, str], references: bool
    ) -> None:
        self.maker = TripleMaker()
        self._base = base
        self._names = Names(header, base, prefixes, self.maker)
        self._ontology = self.maker.ontology(self._names.ontology_iris)
        self._names.preview(previewed)
        self._annotations = Annotations(header, self._names, self.maker)
        self.terms = TermAxioms(self._names, self._annotations, self.maker)
        self._references = References(self._names, self.maker) if references else None
        self._equivalent_chains: list[tuple[Term, list[Term]]] = []
        self._transitive: set[Term] = set()
        self._default_namespace = "".join(header.values("default-namespace")[:1])
        self._identifier = ""
        self._clauses: dict[str, dict[str, Clause]] = defaultdict(dict)
        """By kind of stanza and tag. A Typedef's kind is its family of property."""

    def read(self, stanza: Stanza) -> None:
        if stanza.kind and stanza.kind not in _KINDS:
            if meant := get_close_matches(stanza.kind, _KINDS, 1, 0.75):
                raise Malformed(f"expected [{meant[0]}], found [{stanza.kind}]", stanza.line)
            return
        kind, subject = self._subject(stanza)
        clauses, lines = self._clauses[kind], stanza.body.split("\n")
        references = self._references
        try:
            for line in filter(None, lines):
                tag, separator, value = line.partition(": ")
                if separator and tag in clauses:
                    axiom = clauses[tag](subject, value)
                else:
                    tag, value = split_clause(line)
                    axiom = self._read_clause(kind, subject, tag, value)
                if references and axiom and (tag in REFERRING_TAGS or "{" in value):
                    references.annotate(axiom, tag, value)
        except Malformed as fault:
            raise Malformed(fault.cause, stanza.line + lines.index(line)) from None
        if self._default_namespace and kind and "\nnamespace:" not in stanza.body:
            self._read_clause(kind, subject, "namespace", self._default_namespace)

    def finish(self) -> None:
        """Add the axioms that several stanzas decide."""
        for axiom, values in self.terms.finish():
            if self._references:
                self._references.annotate_definition(axiom, values)
        # OWL can only say that a chain is below a relation. If the two are equal and an end of the chain is
        # transitive, one more step at that end stays within the relation.
        for relation, links in self._equivalent_chains:
            for end, chain in ((links[0], [links[0], relation]), (links[-1], [relation, links[-1]])):
                if end in self._transitive and end != relation:
                    self.maker.axiom(["SubObjectPropertyOf", ["ObjectPropertyChain", *chain], relation])

    def _subject(self, stanza: Stanza) -> tuple[str, Term]:
        """Declare what a stanza is about. Return its kind and its IRI."""
        if not stanza.kind:
            return "", self._ontology
        name = self._identifier = stanza.identifier()
        if stanza.kind == "Term":
            return "Term", self.terms.classes[name]
        if stanza.kind == "Instance":
            self.maker.declare(self._names[name], owl("NamedIndividual"))
            return "Instance", self._names[name]
        relation = self._names.relation(name)
        family = self._names.families[relation]
        self.maker.axiom(["Declaration", [f"{family}Property", relation]])
        return family, relation

    def _read_clause(self, kind: str, subject: Term, tag: str, value: str) -> Triple | None:
        if not tag:
            return None
        clauses = self._clauses[kind]
        if tag not in clauses:
            clauses[tag] = self._logical_reader(kind, tag) or self._annotations.reader(tag)
        return clauses[tag](subject, value)

    def _logical_reader(self, kind: str, tag: str) -> Clause | None:
        """The function for a tag that is no annotation in this kind of stanza."""
        match kind, tag:
            case "", "import" | "typeref":
                return self._import
            case "", "owl-axioms":
                return self._owl_axioms
            case "", "ontology" | "idspace":
                return lambda _subject, _value: None
            case "", "id":
                raise Malformed("there is an id in the header; its [heading] may be missing")
            case "", _:
                return None
            case _, "id":
                return self._check_identifier
            case _, "relationship":
                return partial(self._relationship, kind)
            case "Term", _:
                return self.terms.reader(tag)
            case "Instance", "instance_of":
                return self._instance_of
            case "Instance", "property_value":
                return self._assertion
        return partial(self._typedef_axiom, kind, tag) if tag in _TYPEDEF_TAGS.get(kind, ()) else None

    def _check_identifier(self, _subject: Term, value: str) -> None:
        if value != self._identifier and identifiers(value)[0] != identifiers(self._identifier)[0]:
            raise Malformed("a stanza has a second id; its [heading] may be missing")

    def _import(self, ontology: Term, value: str) -> None:
        target = unescape(plain_value(value)).replace(" ", "%20")
        if not target:
            raise Malformed("expected the IRI of an ontology, found ''")
        is_id = target.replace("-", "_").isidentifier()
        iri = resolve(f"{OBO}{target}.owl" if is_id else target, self._base)
        self.maker.statement(["Import", iri], ontology)

    def _owl_axioms(self, ontology: Term, value: str) -> None:
        try:
            for _ in add_functional(io.StringIO(unescape(value)), self._base, {}, self.maker, ontology):
                pass
        except Malformed as fault:
            raise Malformed(f"in owl-axioms, {fault.cause}") from None

    def _relationship(self, kind: str, subject: Term, value: str) -> Triple | None:
        relation, _, rest = value.strip().partition(" ")
        if relation in _BUILT_IN_RELATIONS:
            return self._read_clause(kind, subject, relation, rest)
        if kind == "Term":
            return self.terms.relationship(subject, value)
        if kind == "Instance":
            return self._assertion(subject, value)
        return self.maker.annotation(subject, *self._annotations.property_value(value))

    def _instance_of(self, instance: Term, value: str) -> Triple:
        return self.maker.add(instance, TYPE, self.terms.classes[expect(value, 1)[0][0]])

    def _assertion(self, instance: Term, value: str) -> Triple:
        # Left undeclared, a property is an annotation only if some Typedef or other file says so.
        return self.maker.add(instance, *self._annotations.property_value(value))

    def _typedef_axiom(self, family: str, tag: str, relation: Term, value: str) -> Triple | None:
        words = expect(value, *(range(2, 100) if tag in _CHAINS[1:] else (1,)))[0]
        axiom: Tree
        if tag in _CHARACTERISTICS:
            if words[0].lower() not in ("true", "false"):
                raise Malformed(f"expected true or false, found {words[0]!r}")
            if words[0].lower() == "false":
                return None
            if tag == "is_transitive":
                self._transitive.add(relation)
            axiom = [f"{_CHARACTERISTICS[tag]}{family}Property", relation]
        elif tag in ("domain", "range"):
            if unescape(words[0]) in _ANYTHING:
                return None
            axiom = [f"{family}Property{tag.title()}", relation, self._names[words[0]]]
        elif tag in _CHAINS:
            links = [relation] if tag == "transitive_over" else []
            links += map(self._names.relation, words)
            if tag == "equivalent_to_chain":
                self._equivalent_chains.append((relation, links))
            axiom = ["SubObjectPropertyOf", ["ObjectPropertyChain", *links], relation]
        elif tag == "union_of":
            axiom = ["SubObjectPropertyOf", self._names.relation(words[0]), relation]
        else:
            axiom = [_PROPERTY_AXIOMS[tag].format(family), relation, self._names.relation(words[0])]
        self.maker.axiom(axiom)
        return self.maker.triples[-1]  # An axiom's main triple comes after those of its parts.
