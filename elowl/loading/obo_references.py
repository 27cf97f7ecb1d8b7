"""The references and qualifiers of OBO clauses, as annotations of the clauses' axioms."""

from collections.abc import Callable, Iterable
from typing import Final

from elowl.helpers.memo import Memo
from elowl.loading.axioms import TripleMaker
from elowl.loading.obo_annotations import QUOTED_TAGS, SYNONYM_TAGS, SYNONYMS, XREF_TAGS, property_of
from elowl.loading.obo_names import Names
from elowl.loading.obo_syntax import described, plain_value, qualifiers_of, quotation, references_of, unescape
from elowl.loading.triples import Term, Triple, literal, owl

REFERRING_TAGS: Final = frozenset({*QUOTED_TAGS, *SYNONYM_TAGS, *XREF_TAGS})
"""The tags whose clauses can have something to keep although they have no qualifiers."""

_LOGICAL_QUALIFIERS: Final = frozenset(
    {
        *("cardinality", "minCardinality", "maxCardinality", "all_only", "all_some"),
        *("gci_relation", "gci_filler", "completes", "necessary", "not_necessary", "inverse_necessary"),
    }
)
"""Those that change what the axiom says, and so are no annotations."""


class References:
    """Annotates axioms as sections 5.6 and 5.7 of OBO 1.4's mapping to OWL say."""

    def __init__(self, names: Names, maker: TripleMaker) -> None:
        def declared(find: Callable[[str], Term]) -> Memo[str, Term]:
            def term(name: str) -> Term:
                maker.declare(found := find(name), owl("AnnotationProperty"))
                return found

            return Memo(term)

        self._maker = maker
        self._properties = declared(lambda key: names[key] if ":" in key else property_of(key))
        self._synonym_types = declared(names.__getitem__)

    def annotate(self, axiom: Triple, tag: str, value: str) -> None:
        """Annotate the axiom of a clause, if the clause has references, a description or qualifiers."""
        notes = self._qualifiers(value) if "{" in value else []
        references: Iterable[tuple[str, str]] = ()
        if tag in XREF_TAGS:
            if '"' in value and (description := described(plain_value(value))[1]):
                notes.append((self._properties["name"], literal(description)))
        elif tag in REFERRING_TAGS:
            references = references_of(value)
            if tag in SYNONYM_TAGS:
                notes += self._synonym_type(value)
        if notes or references:
            maker = self._maker
            node = self._note(axiom, notes)
            for name, description in references:
                maker.triples.append(reference := (node, self._properties["xref"], literal(name)))
                if description:
                    label = self._properties["name"], literal(description)
                    maker.triples.append((maker.reify(reference, "Annotation"), *label))

    def annotate_definition(self, axiom: Triple, values: Iterable[str]) -> None:
        """Give an axiom that several clauses make the qualifiers of them all."""
        if notes := [note for value in values if "{" in value for note in self._qualifiers(value)]:
            self._note(axiom, notes)

    def _note(self, axiom: Triple, notes: list[tuple[Term, Term]]) -> Term:
        node = self._maker.reify(axiom, "Axiom")
        for predicate, value in notes:
            self._maker.triples.append((node, predicate, value))
        return node

    def _qualifiers(self, value: str) -> list[tuple[Term, Term]]:
        return [
            (self._properties[key], literal(unescape(text)))
            for key, text in qualifiers_of(value)
            if key not in _LOGICAL_QUALIFIERS
        ]

    def _synonym_type(self, value: str) -> list[tuple[Term, Term]]:
        """The word after a synonym's scope, or in its place."""
        words = quotation(value)[1].partition("{")[0].partition("!")[0].split()
        if not words or words[-1] in SYNONYMS:
            return []
        return [(self._properties["hasSynonymType"], self._synonym_types[words[-1]])]
