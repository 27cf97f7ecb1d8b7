"""The descriptions of an RF2 release as labels, synonyms and definitions."""

from collections.abc import Container, Iterator, Sequence
from typing import Final

from elowl.loading.rf2.tables import ReleaseFile, Table, active_rows, concept_id
from elowl.loading.triples import Term, literal, rdfs

LABEL: Final = rdfs("label")
SYNONYM: Final = "<http://www.w3.org/2004/02/skos/core#altLabel>"
DEFINITION: Final = "<http://www.w3.org/2004/02/skos/core#definition>"

_FULLY_SPECIFIED_NAME: Final = "900000000000003001"
_DEFINITION_TYPE: Final = "900000000000550004"
_PREFERRED: Final = "900000000000548007"
_DIALECT_RANKS: Final = {"900000000000509007": 0, "900000000000508004": 1}
"""The language reference sets of US and of British English. Any other ranks after them."""
_OTHER_DIALECT, _FULL_NAME, _ACCEPTABLE = range(2, 5)


def descriptions(files: Sequence[ReleaseFile], concepts: Container[str]) -> Iterator[tuple[str, Term, Term]]:
    """Each active description of the concepts, as the concept's id, an annotation property and a literal.

    In each language a concept's label is its preferred term, or else its fully specified name. Its other
    terms are synonyms.
    """
    preferred = _preferred(files)
    labels: dict[tuple[str, str], tuple[int, str]] = {}
    columns = ("id", "conceptId", "languageCode", "typeId", "term")
    for file, line, (id_, concept, language, kind, term) in active_rows(files, Table.DESCRIPTIONS, *columns):
        if concept_id(concept, file, line) not in concepts:
            continue
        if kind == _DEFINITION_TYPE:
            yield concept, DEFINITION, _text(term, language)
            continue
        ranked = (_FULL_NAME if kind == _FULLY_SPECIFIED_NAME else preferred.get(id_, _ACCEPTABLE), term)
        if (rival := labels.setdefault((concept, language), ranked)) is not ranked:
            labels[concept, language], (_, synonym) = sorted([rival, ranked])
            yield concept, SYNONYM, _text(synonym, language)
    for (concept, language), (rank, term) in labels.items():
        yield concept, LABEL, _text(term, language)
        if rank == _FULL_NAME and term.endswith(")") and (untagged := term.rpartition(" (")[0]):
            yield concept, SYNONYM, _text(untagged, language)


def _preferred(files: Sequence[ReleaseFile]) -> dict[str, int]:
    """The descriptions that some dialect prefers, each with the rank of the first such dialect."""
    ranks: dict[str, int] = {}
    columns = ("refsetId", "referencedComponentId", "acceptabilityId")
    for _, _, (dialect, description, acceptability) in active_rows(files, Table.LANGUAGES, *columns):
        if acceptability == _PREFERRED:
            rank = _DIALECT_RANKS.get(dialect, _OTHER_DIALECT)
            ranks[description] = min(rank, ranks.get(description, rank))
    return ranks


def _text(term: str, language: str) -> Term:
    return f"{literal(term)}@{language.lower()}" if language.isalpha() else literal(term)
