"""Writes triples as RDF/XML.

pyoxigraph's writer gives ill-formed XML for a class whose IRI ends in no name, and loses carriage returns.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from itertools import dropwhile, groupby, takewhile
from operator import itemgetter
from typing import Final
from xml.parsers import expat

from elowl.errors import ElowlError
from elowl.model.expressions import Literal
from elowl.model.ids import RDF
from elowl.model.values import STRING
from elowl.names.spelling import bracket
from elowl.results.formats import xml_text
from elowl.results.rows import Rows
from elowl.syntax.cells import Cell, is_iri

_RESERVED: Final = ("", "http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/")
"""The namespaces that XML lets no document declare."""
_SYNTAX_WORDS: Final = {
    RDF + word
    for word in ("RDF", "Description", "ID", "about", "parseType", "resource", "nodeID", "datatype", "li")
}


def rdf_xml(parts: Iterable[Rows], prefixes: Mapping[str, str]) -> Iterator[str]:
    """The document, in one piece for each part."""
    usable = (prefix for prefix in prefixes if _is_name(prefix) and not prefix.lower().startswith("xml"))
    declared = {prefix: prefixes[prefix] for prefix in usable if prefixes[prefix] not in _RESERVED}
    declared["rdf"] = RDF
    declarations = "".join(f'\n  xmlns:{prefix}="{xml_text(iri)}"' for prefix, iri in declared.items())
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{declarations}>\n'
    tags = cache(partial(_tags, prefixes={namespace: prefix for prefix, namespace in declared.items()}))
    for rows in parts:
        lines = []
        for subject, triples in groupby(rows.replaced(rows.cells), itemgetter(0)):
            lines.append(f"  <rdf:Description {_reference(str(subject), 'about')}>\n")
            lines += (_property_element(*tags(predicate), value) for _, predicate, value in triples)
            lines.append("  </rdf:Description>\n")
        yield "".join(lines)
    yield "</rdf:RDF>\n"


def element_name(predicate: str) -> tuple[str, str]:
    """The namespace and the local name of a property's element."""
    name = _last_name(predicate)
    namespace = predicate.removesuffix(name)
    if not name or namespace in _RESERVED or predicate in _SYNTAX_WORDS:
        raise ElowlError(
            f"RDF/XML cannot hold the property {bracket(predicate)}, which ends in no usable XML name;"
            " use turtle or ntriples"
        )
    return namespace, name


def _tags(predicate: str, prefixes: Mapping[str, str]) -> tuple[str, str]:
    """What a property's start tag and its end tag hold."""
    namespace, name = element_name(predicate)
    if namespace in prefixes:
        tag = f"{prefixes[namespace]}:{name}"
        return tag, tag
    return f'{name} xmlns="{xml_text(namespace)}"', name


def _last_name(iri: str) -> str:
    """The longest end of an IRI that is an XML name, or "" if there is none."""
    ending = "".join(takewhile(lambda character: _is_name(f"a{character}"), reversed(iri)))[::-1]
    return "".join(dropwhile(lambda character: not _is_name(character), ending))


@cache
def _is_name(text: str) -> bool:
    """Whether a text is an XML name without a colon. Parsers take fewer names than XML now allows."""
    names: list[str] = []
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda name, _: names.append(name)
    with suppress(expat.ExpatError, UnicodeError):
        parser.Parse(f"<{text}/>", True)
    return names == [text] and ":" not in text


def _property_element(start: str, end: str, value: Cell) -> str:
    if not isinstance(value, Literal):
        return f"    <{start} {_reference(value, 'resource')}/>\n"
    if value.language:
        start += f' xml:lang="{xml_text(value.language)}"'
    elif value.datatype != STRING:
        start += f' rdf:datatype="{xml_text(value.datatype)}"'
    return f"    <{start}>{xml_text(value.lexical)}</{end}>\n"


def _reference(node: str, attribute: str) -> str:
    # The label of a blank node may begin with a digit, and an XML name may not.
    return f'rdf:{attribute}="{xml_text(node)}"' if is_iri(node) else f'rdf:nodeID="n{xml_text(node[2:])}"'
