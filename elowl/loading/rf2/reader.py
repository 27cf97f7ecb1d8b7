"""The reader for an RF2 release: the axioms of its OWL reference sets, its concepts and their names."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import Final

from elowl.errors import LoadError
from elowl.loading.axioms import TripleMaker
from elowl.loading.functional import add_functional
from elowl.loading.rf2.descriptions import descriptions
from elowl.loading.rf2.tables import ReleaseFile, Row, Table, active_rows, concept_id
from elowl.loading.triples import BATCH, TYPE, Batches, Malformed, Term, literal, owl

NAMESPACE: Final = "http://snomed.info/id/"
_MODULES: Final = "http://snomed.info/sct/"
_ALTERNATIVE_ID: Final = "<http://www.geneontology.org/formats/oboInOwl#hasAlternativeId>"
_SUCCESSIONS: Final = ("900000000000526001", "900000000000527005")
"""The reference sets REPLACED BY and SAME AS, which lead from an inactive concept to an active one."""
_PREFIX: Final = re.compile(r"\s*Prefix\s*\(\s*([\w.-]*):\s*=\s*<([^<>]*)>\s*\)\s*")
_HEADER: Final = re.compile(r"\s*Ontology\s*\(\s*(<[^<>]*>)?\s*(<[^<>]*>)?\s*\)\s*")
_AXIOMS_AT_ONCE: Final = 20_000


def read_release(name: str, files: Sequence[ReleaseFile], prefixes: dict[str, str]) -> Batches:
    """The triples of a release, with any extensions of it that are among the files."""
    if all(file.is_delta for file in files):
        raise LoadError(
            f"{name}: this is an RF2 Delta, which has only what changed since the release before; give the "
            "Snapshot of the release in its place, or beside it"
        )
    maker = TripleMaker()
    prefixes.update({"": NAMESPACE, "sct": NAMESPACE})
    ontology, axioms = _header_and_axioms(files, prefixes, maker)
    if not axioms or all(file.is_delta for file in files if file.holds(Table.OWL)):
        raise LoadError(
            f"{name}: this RF2 release has no OWL axioms. They are the active rows of the Snapshot's file "
            "sct2_sRefset_OWLExpressionSnapshot, which releases have had since July 2019; "
            "stated relationships are not read. An extension needs its edition as a source too"
        )
    concepts: set[str] = set()
    for batch in _axiom_triples(axioms, prefixes, maker, ontology):
        declared = (subject for subject, predicate, _ in batch if predicate == TYPE and subject[0] == "<")
        concepts.update(term[1:-1].removeprefix(NAMESPACE) for term in declared)
        yield batch
    axioms.clear()
    _add_other_concepts(files, concepts, maker, ontology)
    for concept, predicate, text in descriptions(files, concepts):
        maker.annotation(_term(concept), predicate, text)
        if len(maker.triples) >= BATCH:
            yield maker.take()
    yield maker.take()


def _header_and_axioms(
    files: Sequence[ReleaseFile], prefixes: dict[str, str], maker: TripleMaker
) -> tuple[Term, list[Row]]:
    """Take in the rows that declare prefixes and name the ontology. Return it, and the other rows."""
    ontologies, axioms = [], []
    for row in active_rows(files, Table.OWL, "owlExpression"):
        file, line, (expression,) = row
        if prefix := _PREFIX.fullmatch(expression):
            prefixes[prefix[1]] = prefix[2]
        elif header := _HEADER.fullmatch(expression):
            ontologies.append(maker.ontology([iri for iri in header.groups() if iri]))
        elif expression.strip():
            axioms.append(row)
        else:
            raise LoadError(f"{file.name}, line {line}: the row is active, but its owlExpression is empty")
    return ontologies[0] if ontologies else maker.ontology([]), axioms


def _axiom_triples(rows: list[Row], prefixes: dict[str, str], maker: TripleMaker, ontology: Term) -> Batches:
    def parsed(some: list[Row], into: TripleMaker) -> Iterator[None]:
        text = "\n".join(["Ontology(", *(expression for _, _, (expression,) in some), ")\n"])
        return add_functional(io.StringIO(text), NAMESPACE, prefixes, into, ontology)

    for start in range(0, len(rows), _AXIOMS_AT_ONCE):
        part = rows[start : start + _AXIOMS_AT_ONCE]
        try:
            for _ in parsed(part, maker):
                yield maker.take()
        except Malformed:
            # A missing bracket shows only in some later row, so each row is read again by itself.
            for row in part:
                try:
                    list(parsed([row], TripleMaker()))
                except Malformed as fault:
                    raise LoadError(Malformed(fault.cause, row[1]).message(row[0].name)) from None
            raise


def _add_other_concepts(
    files: Sequence[ReleaseFile], concepts: set[str], maker: TripleMaker, ontology: Term
) -> None:
    """Add what the release says of the concepts that no axiom has.

    An active one is a class, and the id of an inactive one is an alternative id of its successor. A module
    that the release depends on and lacks is an import, so that an extension is not taken for the whole.
    """
    modules: set[str] = set()
    for file, line, (concept, module) in active_rows(files, Table.CONCEPTS, "id", "moduleId"):
        modules.add(module)
        if concept_id(concept, file, line) not in concepts:
            concepts.add(concept)
            maker.declare(_term(concept), owl("Class"))
    columns = ("refsetId", "referencedComponentId", "targetComponentId")
    for _, _, (refset, old, new) in active_rows(files, Table.ASSOCIATIONS, *columns):
        if refset in _SUCCESSIONS and new in concepts and old not in concepts:
            maker.annotation(_term(new), _ALTERNATIVE_ID, literal(old))
    for file, line, (module,) in active_rows(files, Table.DEPENDENCIES, "referencedComponentId"):
        if module not in modules and module not in concepts:
            modules.add(concept_id(module, file, line))
            maker.triples.append((ontology, owl("imports"), f"<{_MODULES}{module}>"))


def _term(concept: str) -> Term:
    return f"<{NAMESPACE}{concept}>"
