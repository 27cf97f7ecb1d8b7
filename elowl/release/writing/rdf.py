"""An ontology in N-Triples, Turtle or RDF/XML."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from html import escape
from itertools import count, filterfalse
from typing import Final

from elowl.helpers.grouping import grouped
from elowl.helpers.memo import Memo
from elowl.loading.axioms import ANNOTATED_SOURCE
from elowl.loading.obo_names import OBO, OBO_IN_OWL
from elowl.loading.triples import TYPE, Term, owl, rdfs
from elowl.model.ids import RDF
from elowl.release.writing.graph import MAX_DEPTH, Graph
from elowl.release.writing.terms import ShortNames, literal_parts, plain_term
from elowl.results.formats import xml_text
from elowl.results.rdf_xml import element_name

_SECTIONS: Final = (
    *(owl("Ontology"), owl("AnnotationProperty"), rdfs("Datatype"), owl("ObjectProperty")),
    *(owl("DatatypeProperty"), owl("Class"), owl("NamedIndividual")),
)
"""The order of a file. Some readers need a property's kind before its first use."""
_ELEMENTS: Final = (*_SECTIONS, owl("Restriction"), owl("Axiom"), owl("Annotation"))
"""The types that name a node's element in RDF/XML."""
_RANKS: Final = {kind: rank for rank, kind in enumerate(_ELEMENTS)}
_USUAL_PREFIXES: Final = {OBO: "obo", OBO_IN_OWL: "oboInOwl", "http://www.w3.org/2003/11/swrl#": "swrl"}
_XML: Final = "http://www.w3.org/XML/1998/namespace"
_NEEDS_CARE: Final = re.compile(r"[\x00-\x08\x0b-\x1f&<>\\\ud800-\udfff\ufffe\uffff]")
_PLAIN_IRI: Final = re.compile(r"[\w:/.#-]*", re.ASCII)
_LINE_END: Final = r"\u000A"
_ESCAPE: Final = re.compile(r"\\(?:u000A|.)")
_INDENT: Final = "    "


def ntriples(graph: Graph, _prefixes: Mapping[str, str]) -> Iterator[str]:
    """The header's triples come first, so that a reader finds the ontology's IRI at once."""
    spelt = Memo[Term, str](lambda term: graph.label(term) if term[0] == "_" else plain_term(term))
    frames = {spelt[subject]: triples for subject, triples in graph.frames.items()}
    for subject in sorted(frames, key=lambda name: (not _is_header(graph, frames[name][0][0]), name)):
        yield "".join(sorted({f"{subject} {spelt[p]} {spelt[o]} .\n" for _, p, o in frames[subject]}))


def _is_header(graph: Graph, subject: Term) -> bool:
    return (subject, TYPE, _SECTIONS[0]) in graph.frames[subject]


class _NestingWriter(ABC):
    """Writes a block for each named subject. The blank nodes that annotate or continue it follow it."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._too_deep: list[Term] = []

    @abstractmethod
    def _block(self, subject: Term, label: Term | None) -> str:
        """The text of a subject, which is written as `label`, or without a name if that is None."""

    def _blocks(self) -> Iterator[str]:
        graph = self._graph
        tops = list(filterfalse(graph.is_nested, graph.frames))
        followers = grouped((self._owner(subject), subject) for subject in tops if subject[0] == "_")
        loose = followers.pop("", [])
        yield from self._sorted([node for node in loose if _is_header(graph, node)])
        named = {*followers, *(subject for subject in tops if subject[0] != "_")}
        for subject in sorted(named, key=lambda subject: (self._section(subject), plain_term(subject))):
            if subject in graph.frames:
                yield self._block(subject, subject)
            if subject in followers or self._too_deep:
                yield from self._sorted(followers.get(subject, []))
        yield from self._sorted([node for node in loose if not _is_header(graph, node)])

    def _sorted(self, blanks: list[Term]) -> list[str]:
        graph = self._graph
        blocks = {self._block(node, graph.label(node) if node in graph.mentions else None) for node in blanks}
        while self._too_deep:
            if (node := self._too_deep.pop()) in graph.frames:
                blocks.add(self._block(node, graph.label(node)))
        return sorted(blocks)

    def _nests(self, node: Term, depth: int) -> bool:
        """Whether to write a blank node in place. If it is too deep for that, it gets a block of its own."""
        if self._graph.is_nested(node) and depth >= MAX_DEPTH:
            self._too_deep.append(node)
            return False
        return self._graph.is_nested(node)

    def _section(self, subject: Term) -> int:
        kinds = [_RANKS[o] for _, p, o in self._graph.frames.get(subject, ()) if p == TYPE and o in _RANKS]
        return min(kinds, default=len(_RANKS))

    def _owner(self, blank: Term) -> Term:
        """The named subject that a blank node is about, or that mentions it. It is empty if there is none."""
        for _, p, o in self._graph.frames[blank]:
            if p == ANNOTATED_SOURCE and o[0] == "<":
                return o
        return min((s for s, _, _ in self._graph.mentions.get(blank, ()) if s[0] == "<"), default="")


class Turtle(_NestingWriter):
    """Each triple has a line that ends in a semicolon, so that adding one changes no other line."""

    def __init__(self, graph: Graph, prefixes: Mapping[str, str]) -> None:
        super().__init__(graph)
        self._prefixes, self._names = prefixes, ShortNames(prefixes)

    def __iter__(self) -> Iterator[str]:
        yield "".join(f"@prefix {name}: <{namespace}> .\n" for name, namespace in self._prefixes.items())
        yield from self._blocks()

    def _block(self, subject: Term, label: Term | None) -> str:
        name = "[]" if label is None else label if label[0] == "_" else self._names[label]
        return f"\n{name}\n{self._fields(subject, 1)}{_INDENT}.\n"

    def _fields(self, subject: Term, depth: int) -> str:
        names, indent = self._names, _INDENT * depth
        fields = {
            ("" if p == TYPE else names[p], names[o] if o[0] == "<" else self._value(o, depth))
            for _, p, o in self._graph.frames.get(subject, ())
        }
        return "".join([f"{indent}{verb or 'a'} {value} ;\n" for verb, value in sorted(fields)])

    def _value(self, term: Term, depth: int) -> str:
        if term[0] == "<":
            return self._names[term]
        if term[0] == '"':
            quoted, _, suffix = plain_term(term)[1:].rpartition('"')
            if _LINE_END in quoted:
                lines = _ESCAPE.sub(lambda found: "\n" if found[0] == _LINE_END else found[0], quoted)
                quoted = quoted if lines == quoted else f'""{lines}""'
            return f'"{quoted}"' + (f"^^{self._names[suffix[2:]]}" if suffix[:1] == "^" else suffix)
        if not self._nests(term, depth):
            return self._graph.label(term)
        indent = _INDENT * depth
        if (members := self._graph.collection(term)) is None:
            return f"[\n{self._fields(term, depth + 1)}{indent}]"
        lines = "".join(f"{indent}{_INDENT}{self._value(member, depth + 1)}\n" for member in members)
        return f"(\n{lines}{indent})"


class RdfXml(_NestingWriter):
    """Laid out as the OWL API does it, with an element for each entity and its expressions inside."""

    def __init__(self, graph: Graph, prefixes: Mapping[str, str]) -> None:
        super().__init__(graph)
        self._prefixes = {
            name: namespace
            for name, namespace in prefixes.items()
            if (name == "xml") == (namespace == _XML) and name != "xmlns"
        }
        predicates = {triple[1] for triples in graph.frames.values() for triple in triples}
        self._tags = {term: self._tag(term) for term in sorted(predicates.union(_ELEMENTS))}
        self._attributes = Memo[Term, str](_attribute)

    def __iter__(self) -> Iterator[str]:
        declarations = "".join(
            f'\n{_INDENT}xmlns{":" if name else ""}{name}="{xml_text(namespace)}"'
            for name, namespace in sorted(self._prefixes.items())
        )
        yield f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{declarations}>\n'
        yield from self._blocks()
        yield "</rdf:RDF>\n"

    def _tag(self, term: Term) -> str:
        """The name of an element. Its namespace gets a prefix if it has none."""
        namespace, local = element_name(term[1:-1])
        names = [name for name, known in self._prefixes.items() if known == namespace and name]
        if not names:
            usual = _USUAL_PREFIXES.get(namespace)
            offered = (usual if usual and not number else f"ns{number + 1}" for number in count())
            names = [next(name for name in offered if name not in self._prefixes)]
            self._prefixes[names[0]] = namespace
        return f"{'rdf' if namespace == RDF else min(names)}:{local}"

    def _block(self, subject: Term, label: Term | None) -> str:
        return "\n" + self._node(subject, self._reference(label, "about") if label else "", 1)

    def _reference(self, label: Term, attribute: str) -> str:
        return (
            f' rdf:nodeID="{label[2:]}"' if label[0] == "_" else f" rdf:{attribute}={self._attributes[label]}"
        )

    def _node(self, subject: Term, reference: str, depth: int) -> str:
        # Nearly all of a large file passes through this loop, so the two usual kinds of value are in line.
        tags, attributes, needs_care = self._tags, self._attributes, _NEEDS_CARE.search
        outer, indent = _INDENT * depth, _INDENT * (depth + 1)
        kinds, lines = [], set()
        for _, p, o in self._graph.frames.get(subject, ()):
            if o[0] == "<":
                if p == TYPE and o in _RANKS:
                    kinds.append(o)
                else:
                    lines.add(f"{indent}<{tags[p]} rdf:resource={attributes[o]}/>\n")
            elif o[-1] == '"' and not needs_care(o):
                lines.add(f"{indent}<{tags[p]}>{o[1:-1]}</{tags[p]}>\n")
            else:
                lines.add(f"{indent}<{tags[p]}{self._value(o, tags[p], depth + 1)}\n")
        if len(kinds) > 1:
            kinds = sorted(set(kinds), key=_RANKS.__getitem__)
            lines.update(f"{indent}<rdf:type rdf:resource={attributes[kind]}/>\n" for kind in kinds[1:])
        tag = tags[kinds[0]] if kinds else "rdf:Description"
        if not lines:
            return f"{outer}<{tag}{reference}/>\n"
        return f"{outer}<{tag}{reference}>\n{''.join(sorted(lines))}{outer}</{tag}>\n"

    def _value(self, term: Term, tag: str, depth: int) -> str:
        """The element of a property whose value is a literal or a blank node, from after its name."""
        if term[0] == '"':
            text, suffix = literal_parts(term)
            kind = f' xml:lang="{xml_text(suffix[1:])}"' if suffix[:1] == "@" else ""
            kind = f" rdf:datatype={self._attributes[suffix[2:]]}" if suffix[:1] == "^" else kind
            return f"{kind}>{_content(text)}</{tag}>"
        if not self._nests(term, depth):
            return self._reference(self._graph.label(term), "resource") + "/>"
        members, end = self._graph.collection(term), f"{_INDENT * depth}</{tag}>"
        if members is None or any(member[0] == '"' for member in members):
            return f">\n{self._node(term, '', depth + 1)}{end}"
        return f' rdf:parseType="Collection">\n{"".join(self._member(m, depth + 1) for m in members)}{end}'

    def _member(self, term: Term, depth: int) -> str:
        if term[0] == "_" and self._nests(term, depth):
            return self._node(term, "", depth)
        reference = self._reference(self._graph.label(term) if term[0] == "_" else term, "about")
        return f"{_INDENT * depth}<rdf:Description{reference}/>\n"


def _attribute(iri: Term) -> str:
    text = iri[1:-1]
    return f'"{text}"' if _PLAIN_IRI.fullmatch(text) else f'"{xml_text(text)}"'


def _content(text: str) -> str:
    """A text between tags. `xml_text` refuses what XML cannot hold."""
    xml_text(text)
    return escape(text, quote=False).replace("\r", "&#13;")
