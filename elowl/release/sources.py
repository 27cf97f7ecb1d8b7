"""The first source of a session, as it is written and without its imports."""

import time
from itertools import chain
from typing import Final, TextIO

from elowl.errors import ElowlError, LoadError
from elowl.loading.axioms import ANNOTATED_PROPERTY, Tree
from elowl.loading.constructs import ENTITIES
from elowl.loading.documents import Document, DocumentInput
from elowl.loading.functional import read_statements
from elowl.loading.inputs import Input
from elowl.loading.sniffing import Format, sniff
from elowl.loading.triples import TYPE, Malformed, Term, Triple, owl
from elowl.loading.xml import XmlParser
from elowl.release.ontology import Content
from elowl.release.stored import first_context, ontology_triples
from elowl.session import Session
from elowl.store.building.contexts import read_contexts
from elowl.store.building.quadstore import QuadstoreSource

_DECLARING: Final = {kind for _, kind in ENTITIES.values()}
_PLAIN_PROPERTIES: Final = (owl("ObjectProperty"), owl("AnnotationProperty"))
_ON_PROPERTY: Final = owl("onProperty")
_QUANTIFIERS: Final = (owl("someValuesFrom"), owl("allValuesFrom"))


def first_source(session: Session) -> Content:
    """A file is parsed again, because a quadstore keeps neither its own prefixes nor how it spelt numbers."""
    dataset = session.dataset
    if len(dataset.sources.first) != 1:
        raise ElowlError("the first source must be one ontology; name its file, and give any folder after it")
    [source] = dataset.sources.first
    if isinstance(source, QuadstoreSource):
        context = (source.roots() or [first_context(source.db, source.contents().filled)])[0]
        return Content(ontology_triples(source.db, context), dataset.prefixes)
    if session.store.is_edited:
        context = next(each.number for each in read_contexts(dataset.db) if each.file == source.iri)
        return Content(ontology_triples(dataset.db, context), dataset.prefixes)
    content = _parsed(source)
    is_file = isinstance(source, Input) and source.data is None
    if (
        is_file
        and source.path
        and dataset.sources.opened_at < source.path.stat().st_ctime_ns <= time.time_ns()
    ):
        raise LoadError(f"{source.name} has changed since it was read; load it again")
    return content


def _parsed(source: DocumentInput) -> Content:
    document = Document(source)
    triples = list(chain.from_iterable(document.batches()))
    if not isinstance(source, Input):
        return Content(triples, document.prefixes)
    try:
        with source.text() as text:
            match sniff(text):
                case Format.RDF_XML:
                    return Content(triples, document.prefixes | _default_namespace(text))
                case Format.FUNCTIONAL:
                    iris, statements = read_statements(text, source.iri)
                    triples = _as_declared(triples, statements, bool(document.imports))
                    return Content(triples, document.prefixes, (iris, statements))
    except Malformed as fault:
        raise LoadError(fault.message(source.name)) from None
    return Content(triples, document.prefixes)


def _default_namespace(text: TextIO) -> dict[str, str]:
    """The root element's `xmlns`, as the empty prefix."""
    elements: list[dict[str, str]] = []
    parser = XmlParser(lambda _, attributes: elements.append(attributes), lambda _: None, lambda _: None)
    for _ in parser.read(text):
        if elements:
            break
    return {"": elements[0]["xmlns"]} if "xmlns" in elements[0] else {}


def _as_declared(triples: list[Triple], statements: list[Tree], has_imports: bool) -> list[Triple]:
    """The triples with the declarations that the file has, where its reader declares what it uses.

    An ontology with imports may leave a name to them. It is still declared if RDF cannot do without.
    """
    declarations = (tree[-1] for tree in statements if tree[0] == "Declaration")
    stated = {(str(entity[1]), TYPE, ENTITIES[str(entity[0])][1]) for entity in declarations}
    if has_imports:
        unclear = _unclear_properties(triples)
        optional = {
            (s, p, o)
            for s, p, o in triples
            if p == TYPE
            and s[0] == "<"
            and (o == owl("Class") or (o in _PLAIN_PROPERTIES and s not in unclear))
        }
        triples = [triple for triple in triples if triple not in optional]
    return [*triples, *stated]


def _unclear_properties(triples: list[Triple]) -> set[Term]:
    """The names that stand where a reader could take an undeclared property for another kind."""
    kinds = {(s, o) for s, p, o in triples if p == TYPE}
    quantified = {s for s, p, _ in triples if p in _QUANTIFIERS}
    unclear: set[Term] = set()
    for s, p, o in triples:
        if (
            (p == TYPE and o in _DECLARING)
            or p == ANNOTATED_PROPERTY
            or (p == _ON_PROPERTY and s in quantified)
        ):
            continue
        unclear.update((s, o))
        is_note = (s, owl("Class")) in kinds or (s, owl("Ontology")) in kinds
        is_note = is_note or (o[0] == '"' and (s, owl("Axiom")) in kinds)
        if not is_note or (p, owl("ObjectProperty")) in kinds:
            unclear.add(p)
    return unclear
