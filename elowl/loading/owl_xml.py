"""The reader for OWL/XML."""

from dataclasses import dataclass, field
from typing import TextIO

from elowl.loading.axioms import Tree, TripleMaker
from elowl.loading.constructs import ENTITIES
from elowl.loading.iris import expand, has_scheme, resolve
from elowl.loading.limits import MAX_SYNTAX_DEPTH, TOO_DEEP
from elowl.loading.triples import Batches, Malformed, Term, literal, rdf
from elowl.loading.xml import XmlParser


def read_owl_xml(text: TextIO, base: str, prefixes: dict[str, str]) -> Batches:
    builder = _Builder(base, prefixes)
    try:
        for _ in builder.parser.read(text):
            yield builder.maker.take()
    except Malformed as fault:
        raise Malformed(fault.cause, builder.failing_line or fault.line) from None


@dataclass
class _Element:
    name: str
    attributes: dict[str, str]
    base: str
    line: int
    children: list[Tree] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def attribute(self, name: str) -> str:
        if name not in self.attributes:
            raise Malformed(f"<{self.name}> lacks its attribute {name}")
        return self.attributes[name]

    def resolve(self, iri: str) -> Term:
        # Protégé shortens an IRI by cutting off the base, even where that leaves no relative IRI.
        is_remainder = iri[:1] != "#" and (self.base.endswith("#") or iri[:1] == "/" != self.base[-1])
        return f"<{self.base}{iri}>" if is_remainder and not has_scheme(iri) else resolve(iri, self.base)


class _Builder:
    """Turns each child of the root element into a tree, and that into triples."""

    def __init__(self, base: str, prefixes: dict[str, str]) -> None:
        self.maker = TripleMaker()
        self._prefixes = prefixes
        self._ontology = ""
        self._stack = [_Element("", {}, base, 0)]
        self.parser = XmlParser(self._start, self._end, lambda text: self._stack[-1].text.append(text))
        self.failing_line: int | None = None
        """Where the element begins that was found to be at fault on its end."""

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        base = self._stack[-1].base
        if "xml:base" in attributes:
            base = resolve(attributes["xml:base"], base)[1:-1]
        elif not self._ontology and has_scheme(attributes.get("ontologyIRI", "")):
            base = attributes["ontologyIRI"]  # As owlready2 does, and whoever writes `#name` means.
        element = _Element(name.rpartition(":")[2], attributes, base, self.parser.line)
        self._stack.append(element)
        if len(self._stack) > MAX_SYNTAX_DEPTH + 2:
            raise Malformed(TOO_DEEP)
        if not self._ontology:
            iris = [attributes[key] for key in ("ontologyIRI", "versionIRI") if attributes.get(key)]
            self._ontology = self.maker.ontology([element.resolve(iri) for iri in iris])

    def _end(self, _name: str) -> None:
        element = self._stack[-1]
        self.failing_line = element.line
        if len(self._stack) > 3:
            self._stack[-2].children.append(self._tree(element))
        elif element.name == "Prefix":
            self._prefixes[element.attribute("name")] = element.resolve(element.attribute("IRI"))[1:-1]
        elif len(self._stack) == 3:
            self.maker.statement(self._tree(element), self._ontology)
            self._stack[-2].text.clear()
        self._stack.pop()
        self.failing_line = None

    def _tree(self, element: _Element) -> Tree:
        name, text = element.name, "".join(element.text)
        match name:
            case "IRI":
                return self._iri(element, text.strip())
            case "AbbreviatedIRI":
                return self._expand(text.strip())
            case "Import":
                return [name, element.resolve(text.strip())]
            case "AnonymousIndividual":
                return "_:" + element.attribute("nodeID").removeprefix("_:")
            case "Literal":
                return self._literal(element, text)
            case "FacetRestriction":
                return [name, self._iri(element, element.attribute("facet")), *element.children]
            case _ if name in ENTITIES or name.endswith(("Variable", "BuiltInAtom")):
                short = element.attributes.get("abbreviatedIRI")
                iri = self._expand(short) if short else self._iri(element, element.attribute("IRI"))
                return [name, iri, *element.children]
            case _ if name.endswith("Cardinality"):
                number = element.attribute("cardinality").strip()
                if not (number.isascii() and number.isdigit()):
                    raise Malformed(f"the cardinality {number!r} is not a number")
                return [name, number, *element.children]
        return [name, *element.children]

    def _expand(self, name: str) -> Term:
        return expand(name if ":" in name else ":" + name, self._prefixes)

    def _iri(self, element: _Element, iri: str) -> Term:
        prefix, colon, local = iri.partition(":")
        if colon and prefix in self._prefixes and prefix != "urn" and not local.startswith("//"):
            return self._expand(iri)  # py-horned-owl writes prefixed names where IRIs belong.
        return element.resolve(iri)

    def _literal(self, element: _Element, text: str) -> Term:
        if language := element.attributes.get("xml:lang"):
            return f"{literal(text)}@{language}"
        iri = element.attributes.get("datatypeIRI")
        datatype = self._iri(element, iri) if iri else None
        return literal(text, None if datatype == rdf("PlainLiteral") else datatype)
