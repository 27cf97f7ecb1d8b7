"""The OBO clauses that have no logical meaning, as annotations."""

from collections.abc import Callable
from typing import Final, TypeAlias

from elowl.loading.axioms import TripleMaker
from elowl.loading.obo_names import OBO, OBO_IN_OWL, Names, iri_term
from elowl.loading.obo_syntax import Stanza, identifiers, plain_value, quotation, unescape
from elowl.loading.triples import Malformed, Term, Triple, literal, owl, rdfs
from elowl.model.ids import XSD

Clause: TypeAlias = Callable[[Term, str], Triple | None]
"""Adds the triples of a clause, given the subject of its stanza and its value.

It returns the main triple of the clause's axiom, if it has one of its own.
"""

_ANNOTATION_PROPERTY: Final = owl("AnnotationProperty")
XREF_TAGS: Final = ("xref", "xref_analog", "xref_unk", "xref_unknown")
QUOTED_TAGS: Final = ("def", "expand_expression_to", "expand_assertion_to")
_PROPERTIES: Final = {
    "name": rdfs("label"),
    "comment": rdfs("comment"),
    "remark": rdfs("comment"),
    "def": f"<{OBO}IAO_0000115>",
    "expand_expression_to": f"<{OBO}IAO_0000424>",
    "expand_assertion_to": f"<{OBO}IAO_0000425>",
    "replaced_by": f"<{OBO}IAO_0100001>",
    "is_obsolete": owl("deprecated"),
    "alt_id": f"<{OBO_IN_OWL}hasAlternativeId>",
    "namespace": f"<{OBO_IN_OWL}hasOBONamespace>",
    "subset": f"<{OBO_IN_OWL}inSubset>",
    "use_term": f"<{OBO_IN_OWL}consider>",
    "format-version": f"<{OBO_IN_OWL}hasOBOFormatVersion>",
    **dict.fromkeys(XREF_TAGS, f"<{OBO_IN_OWL}hasDbXref>"),
}
"""The property of each tag. Any other tag is its own name in oboInOwl."""
SYNONYMS: Final = {
    scope.upper(): f"<{OBO_IN_OWL}has{scope}Synonym>" for scope in ("Exact", "Narrow", "Broad", "Related")
}
SYNONYM_TAGS: Final = {"synonym": "RELATED"} | {f"{scope.lower()}_synonym": scope for scope in SYNONYMS}
_FLAGS: Final = ("is_obsolete", "is_anonymous", "is_metadata_tag", "is_class_level", "is_cyclic", "builtin")


def property_of(tag: str) -> Term:
    """The annotation property for a tag or a qualifier."""
    return _PROPERTIES.get(tag) or iri_term(OBO_IN_OWL + tag)


class Annotations:
    """Makes the function that reads the clauses of a tag."""

    def __init__(self, header: Stanza, names: Names, maker: TripleMaker) -> None:
        self._names = names
        self._maker = maker
        definitions = [value.split() for value in header.values("synonymtypedef") if value]
        self._scopes = {words[0]: words[-1] for words in definitions if words[-1] in SYNONYMS}
        """The scope of each type of synonym that has one."""

    def reader(self, tag: str) -> Clause:
        if tag in SYNONYM_TAGS:
            return self._synonyms(SYNONYM_TAGS[tag])
        if tag == "property_value":
            return lambda subject, value: self._maker.annotation(subject, *self.property_value(value))
        predicate = property_of(tag)
        self._maker.declare(predicate, _ANNOTATION_PROPERTY)
        add, term = self._maker.triples.append, self._value_reader(tag)

        def read_text(subject: Term, value: str) -> Triple:
            if "!" in value or "{" in value or "\\" in value or '"' in value:
                add(triple := (subject, predicate, term(value)))
            else:
                add(triple := (subject, predicate, f'"{value.strip()}"'))
            return triple

        if term in (_text, _xref):
            return read_text
        return lambda subject, value: self._maker.add(subject, predicate, term(value))

    def property_value(self, value: str) -> tuple[Term, Term]:
        """The relation and the target of `relation target` or `relation "text" datatype`."""
        name, rest = [*value.split(None, 1), "", ""][:2]
        if rest.startswith('"'):
            text, datatype = quotation(rest)
            datatype = "".join(identifiers(datatype)[0][:1])
        else:
            words = identifiers(rest)[0]
            if not words:
                raise Malformed(f"expected a relation and its value, found {value[:80]!r}")
            if len(words) == 1:
                return self._names.relation(name), self._names[words[0]]
            has_datatype = ":" in words[-1]
            text = unescape(" ".join(words[:-1] if has_datatype else words))
            datatype = words[-1] if has_datatype else ""
        return self._names.relation(name), literal(text, self._names[datatype] if datatype else None)

    def _value_reader(self, tag: str) -> Callable[[str], Term]:
        if tag in QUOTED_TAGS:
            return _quoted
        if tag in XREF_TAGS:
            return _xref
        if tag in _FLAGS:
            return _flag
        if tag == "subset":
            return lambda value: self._names[plain_value(value)]
        return _text

    def _synonyms(self, usual_scope: str) -> Clause:
        add = self._maker.triples.append
        predicates: dict[str, Term] = {}  # By what stands between the text and the references.

        def read(subject: Term, value: str) -> Triple:
            text, words = quotation(value)
            if words not in predicates:
                first = "".join(words.split()[:1])
                predicates[words] = SYNONYMS.get(first) or SYNONYMS[self._scopes.get(first, usual_scope)]
                self._maker.declare(predicates[words], _ANNOTATION_PROPERTY)
            add(triple := (subject, predicates[words], literal(text)))
            return triple

        return read


def _text(value: str) -> Term:
    return literal(unescape(plain_value(value)))


def _quoted(value: str) -> Term:
    return literal(quotation(value)[0])


def _xref(value: str) -> Term:
    """A reference without its quoted description."""
    return _text(plain_value(value).partition(' "')[0] if '"' in value else value)


def _flag(value: str) -> Term:
    word = plain_value(value).lower()
    return literal(word, f"<{XSD}boolean>") if word in ("true", "false") else _text(value)
