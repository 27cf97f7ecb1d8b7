"""The reader for RDF/XML, after the grammar of RDF 1.1 XML Syntax.

Beyond the grammar, rdf:ID and rdf:nodeID may be any text, as in GALEN and in what the OWL API writes.
"""

from collections.abc import Mapping
from enum import Enum, auto
from itertools import count
from typing import Final, TextIO

from elowl.loading.iris import has_scheme, resolve
from elowl.loading.triples import FIRST, NIL, REST, TYPE, Batches, Malformed, Term, Triple, literal, rdf
from elowl.loading.xml import XmlParser
from elowl.loading.xml_literal import XmlLiteral, declarations

_RDF: Final = rdf("RDF")
_DESCRIPTION: Final = rdf("Description")
_ITEM: Final = rdf("li")
_ABOUT: Final = rdf("about")
_ID: Final = rdf("ID")
_NODE_ID: Final = rdf("nodeID")
_RESOURCE: Final = rdf("resource")
_DATATYPE: Final = rdf("datatype")
_PARSE_TYPE: Final = rdf("parseType")
_SYNTAX: Final = frozenset(
    {_RDF, _ABOUT, _ID, _NODE_ID, _RESOURCE, _DATATYPE, _PARSE_TYPE, rdf("aboutEach"), rdf("aboutEachPrefix")}
)
"""The names that are never a class or a property."""
_UNPREFIXED: Final = ("about", "ID", "resource", "parseType", "type", "nodeID", "datatype", "bagID")
"""The attributes that old files write without `rdf:`."""


def read_rdf_xml(text: TextIO, base: str, prefixes: dict[str, str]) -> Batches:
    reader = _Reader(base, prefixes)
    for _ in reader.parser.read(text):
        batch, reader.triples = reader.triples, []
        yield batch


class _Scope(dict[str, Term]):
    """The base and the namespaces of an element, and the IRI of each name of an element under them."""

    def __init__(self, base: str, namespaces: Mapping[str, str]) -> None:
        self.base = base
        self.namespaces = namespaces
        self._attributes: dict[str, Term] = {}

    def __missing__(self, name: str) -> Term:
        prefix, _, local = name.partition(":") if ":" in name else ("", "", name)
        if not self.namespaces.get(prefix):
            raise Malformed(f"Unknown prefix {prefix}: in {name}" if prefix else f"{name} has no namespace")
        term = self[name] = resolve(self.namespaces[prefix] + local, self.base)
        return term

    def inside(self, attributes: dict[str, str]) -> "_Scope":
        """The scope of an element with these attributes."""
        base = resolve(attributes["xml:base"], self.base)[1:-1] if "xml:base" in attributes else self.base
        return _Scope(base, {**self.namespaces, **declarations(attributes)})

    def statements(self, attributes: dict[str, str]) -> dict[Term, str] | None:
        """The attributes by their IRIs, without those of XML. None if one of them changes the scope."""
        found = {}
        for name, value in attributes.items():
            term = self._attributes.get(name)
            if term is None:
                if any(map(_changes_scope, attributes)):
                    return None
                term = self._attributes[name] = self._attribute(name)
            if term:
                found[term] = value
        return found

    def _attribute(self, name: str) -> Term:
        if name.lower().startswith("xml"):
            return ""
        if ":" not in name and name not in _UNPREFIXED:
            raise Malformed(f"the attribute {name} has no namespace")
        term = self[name] if ":" in name else rdf(name)
        return "" if term == rdf("bagID") else term

    def node(self, iri: str) -> Term:
        if has_scheme(iri):
            return f"<{iri}>"
        return f"_:{iri}" if iri.startswith("_:") else resolve(iri, self.base)


def _changes_scope(attribute: str) -> bool:
    return attribute in ("xml:base", "xmlns") or attribute.startswith("xmlns:")


class _Content(Enum):
    """What may come inside an element."""

    DOCUMENT = auto()
    NODES = auto()
    PROPERTIES = auto()
    VALUE = auto()
    """A text or one node."""
    MEMBERS = auto()
    XML = auto()
    NOTHING = auto()


_DOCUMENT, _NODES, _PROPERTIES, _VALUE, _MEMBERS, _XML, _NOTHING = _Content  # Quicker than attributes.


class _Element:
    """An open element. That of a property has the first two terms of its triple."""

    __slots__ = ("content", "datatype", "items", "language", "predicate", "reified", "scope", "subject")

    def __init__(self, content: _Content, scope: _Scope, language: str) -> None:
        self.content = content
        self.scope = scope
        self.language = language
        self.subject = self.predicate = self.datatype = self.reified = ""
        self.items = 0
        """The rdf:li elements inside it so far."""


class _Reader:
    def __init__(self, base: str, prefixes: dict[str, str]) -> None:
        self.triples: list[Triple] = []
        self._prefixes = prefixes
        self._text: list[str] = []
        self._blanks = map("_ {}".format, count())
        self._literal: XmlLiteral | None = None
        namespaces = {"xml": "http://www.w3.org/XML/1998/namespace"}
        self._stack = [_Element(_DOCUMENT, _Scope(base, namespaces), "")]
        self.parser = XmlParser(self._start, self._end, self._text.append)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        parent = self._stack[-1]
        if self._text:
            self._skip_space()
        scope, language = parent.scope, attributes.get("xml:lang", parent.language)
        given = scope.statements(attributes)
        if given is None:
            scope = scope.inside(attributes)
            given = scope.statements({key: attributes[key] for key in attributes if not _changes_scope(key)})
            assert given is not None
        term = scope[name]
        if parent.content is _DOCUMENT:
            self._prefixes.update(pair for pair in declarations(attributes).items() if pair[0])
        element = _Element(_NOTHING, scope, language)
        self._stack.append(element)
        if term in _SYNTAX:
            if term != _RDF or parent.content is not _DOCUMENT:
                raise Malformed(f"<{name}> cannot be here")
            element.content = _NODES
        elif parent.content is _PROPERTIES:
            self._start_property(element, parent, term, given)
        elif parent.content is _NOTHING:
            raise Malformed(f"<{name}> is inside a property that has a value already")
        else:
            self._start_node(element, parent, term, given)

    def _start_node(self, element: _Element, parent: _Element, kind: Term, given: dict[Term, str]) -> None:
        if _ABOUT in given:
            node = element.scope.node(given.pop(_ABOUT))
        elif _ID in given:
            node = resolve("#" + given.pop(_ID), element.scope.base)
        else:
            node = f"_:{given.pop(_NODE_ID)}" if _NODE_ID in given else next(self._blanks)
        element.content, element.subject = _PROPERTIES, node
        if kind != _DESCRIPTION:
            self.triples.append((node, TYPE, kind))
        if given:
            self._describe(node, element, given)
        if parent.content is _VALUE:
            self._state(parent, node)
            parent.content = _NOTHING
        elif parent.content is _MEMBERS:
            cell = next(self._blanks)
            self._state(parent, cell)
            self.triples.append((cell, FIRST, node))
            parent.subject, parent.predicate, parent.reified = cell, REST, ""

    def _start_property(
        self, element: _Element, parent: _Element, predicate: Term, given: dict[Term, str]
    ) -> None:
        if predicate == _ITEM:
            parent.items += 1
            predicate = rdf(f"_{parent.items}")
        elif predicate == _DESCRIPTION:
            raise Malformed("expected a property, found <rdf:Description>")
        element.subject, element.predicate = parent.subject, predicate
        if _ID in given:
            element.reified = resolve("#" + given.pop(_ID), element.scope.base)
        if _DATATYPE in given:
            element.datatype = resolve(given.pop(_DATATYPE), element.scope.base).replace('"', "%22")
        if not given:
            element.content = _VALUE
        elif _PARSE_TYPE in given:
            self._start_parsed(element, given.pop(_PARSE_TYPE), given)
        else:
            if _RESOURCE in given:
                node = element.scope.node(given.pop(_RESOURCE))
            else:
                node = f"_:{given.pop(_NODE_ID)}" if _NODE_ID in given else next(self._blanks)
            self._state(element, node)
            if given:
                self._describe(node, element, given)

    def _start_parsed(self, element: _Element, parse_type: str, given: dict[Term, str]) -> None:
        if parse_type == "Resource":
            node = next(self._blanks)
            self._state(element, node)
            self._describe(node, element, given)
            element.content, element.subject = _PROPERTIES, node
        elif given:
            raise Malformed(f"{next(iter(given))} cannot be beside rdf:parseType")
        elif parse_type == "Collection":
            element.content = _MEMBERS
        else:
            element.content = _XML
            self._listen(XmlLiteral(element.scope.namespaces))

    def _listen(self, xml: XmlLiteral | None) -> None:
        """Send the parser's events to an XML literal, or with None to this reader again."""
        self._literal, parser = xml, self.parser.expat
        parser.StartElementHandler = xml.start if xml else self._start
        parser.CharacterDataHandler = xml.text if xml else self._text.append
        parser.CommentHandler = xml.comment if xml else None
        parser.ProcessingInstructionHandler = xml.instruction if xml else None

    def _end(self, name: str) -> None:
        if self._literal and self._literal.is_in_element:
            self._literal.end(name)
            return
        element = self._stack.pop()
        if element.content is _VALUE:
            self._state(element, _literal("".join(self._text), element.datatype, element.language))
            self._text.clear()
        elif element.content is _MEMBERS:
            self._state(element, NIL)
        elif element.content is _XML:
            self._state(element, literal(str(self._literal), rdf("XMLLiteral")))
            self._listen(None)
        if self._text:
            self._skip_space()

    def _skip_space(self) -> None:
        if text := "".join(self._text).strip():
            hint = 'markup in a literal needs rdf:parseType="Literal"'
            raise Malformed(f"the text {text[:40]!r} stands where an element should; {hint}")
        self._text.clear()

    def _describe(self, node: Term, element: _Element, given: dict[Term, str]) -> None:
        """Add the triples that are written as attributes."""
        for predicate, value in given.items():
            if predicate in _SYNTAX:
                raise Malformed(f"rdf:{predicate[:-1].partition('#')[2]} cannot be an attribute here")
            term = element.scope.node(value) if predicate == TYPE else _literal(value, "", element.language)
            self.triples.append((node, predicate, term))

    def _state(self, element: _Element, value: Term) -> None:
        """Add the triple of a property element."""
        triple = element.subject, element.predicate, value
        self.triples.append(triple)
        if statement := element.reified:
            self.triples.append((statement, TYPE, rdf("Statement")))
            for part, term in zip(("subject", "predicate", "object"), triple, strict=True):
                self.triples.append((statement, rdf(part), term))


def _literal(text: str, datatype: Term, language: str) -> Term:
    if datatype or not language:
        return literal(text, datatype)
    if '"' in language:
        raise Malformed(f"{language!r} is not a language tag")
    return f"{literal(text)}@{language}"
