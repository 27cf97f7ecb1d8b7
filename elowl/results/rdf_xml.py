"""Writes triples as RDF/XML.

pyoxigraph's writer gives ill-formed XML for a class whose IRI ends in no name, and loses carriage returns.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, partial
from itertools import groupby
from operator import itemgetter
from typing import Final

from elowl.errors import ElowlError
from elowl.model.expressions import Literal
from elowl.model.ids import RDF
from elowl.model.values import STRING
from elowl.names.spelling import bracket
from elowl.results.formats import xml_text
from elowl.results.rows import Rows
from elowl.syntax.cells import Cell, is_iri

_LAST_NAME: Final = re.compile(r"[^\W\d][\w.-]*$")
_SYNTAX_WORDS: Final = {
    RDF + word
    for word in ("RDF", "Description", "ID", "about", "parseType", "resource", "nodeID", "datatype", "li")
}


def rdf_xml(parts: Iterable[Rows], prefixes: Mapping[str, str]) -> Iterator[str]:
    """The document, in one piece for each part."""
    declared = {prefix: namespace for prefix, namespace in prefixes.items() if prefix} | {"rdf": RDF}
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


def _tags(predicate: str, prefixes: Mapping[str, str]) -> tuple[str, str]:
    """What a property's start tag and its end tag hold."""
    name = _LAST_NAME.search(predicate, 1)
    if name is None or predicate in _SYNTAX_WORDS:
        raise ElowlError(
            f"RDF/XML cannot hold the property {bracket(predicate)}, which ends in no usable XML name;"
            " use turtle or ntriples"
        )
    namespace = predicate[: name.start()]
    if namespace in prefixes:
        tag = f"{prefixes[namespace]}:{name[0]}"
        return tag, tag
    return f'{name[0]} xmlns="{xml_text(namespace)}"', name[0]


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
