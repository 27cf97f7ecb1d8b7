"""The message for a name that resolves to nothing: what it is instead, or which name was meant."""

from collections.abc import Callable
from typing import Final

from elowl.model.ids import BUILT_IN_IRIS, OWL, RDF, RDFS, local_name
from elowl.names import spelling
from elowl.names.finder import Finder, Kind
from elowl.names.spelling import Form, Name
from elowl.names.suggestions import nearest
from elowl.names.vocabulary import RESERVED

_ANNOTATIONS: Final = {RDFS + name for name in ("label", "comment", "seeAlso", "isDefinedBy")}
_VOCABULARY_HINTS: Final = {
    OWL + "sameAs": "every name of an equal individual is an answer already, so use one variable for both",
    OWL + "NamedIndividual": "every individual is an owl:Thing",
    RDF + "type": "write A(?x) in a rule",
}


def why_unknown(finder: Finder, name: Name, kind: Kind, display: Callable[[int], str]) -> str:
    shown = Name(name.form, name.text[:200])
    iris = finder.expand(name)
    if kind is Kind.PROPERTY and _is_annotation(finder, name):
        return (
            f"{shown} is an annotation property, which has no logical meaning; ask for it in SPARQL."
            " To refer to something by its label, write the label in single quotes"
        )
    if others := [other for other in Kind if finder.find(name, other)]:
        return f"{shown} is {others[0].with_article}, not {kind.with_article}"
    message = f"unknown {kind.value} {shown}"
    if iris and iris[0].startswith((OWL, RDF, RDFS)):
        if iris[0] in RESERVED:
            hint = _VOCABULARY_HINTS.get(iris[0], "ask for it in SPARQL")
            return f"{spelling.spell_iri(iris[0])} is not supported in a query of this form: {hint}"
        if meant := _similar_built_ins(iris[0]):
            return f"{message}; did you mean {' or '.join(meant)}?"
    prefix, _, local = name.text.partition(":")
    is_curie = name.form is Form.CURIE and spelling.is_word(local) and not local.isdigit()
    if is_curie and not finder.has_prefix(prefix):
        message += f" (no prefix {spelling.printable(prefix)}: is declared)"
    if similar := _similar(finder, name, kind):
        return f"{message}; did you mean {' or '.join(map(display, similar))}?"
    if name.form is Form.SHORT and (longer := _label_starting(finder, f"{name.text} ")):
        return f"{message}; a label with spaces goes in single quotes, as in {Name(Form.LABEL, longer)}"
    if kind is Kind.INDIVIDUAL and name.form is Form.SHORT and len(name.text) in (1, 2):
        return f"{message}; a variable is written ?{shown}"
    return message


def _label_starting(finder: Finder, words: str) -> str | None:
    found = (label for _, label in finder.index.all_labels() if label.startswith(words))
    return min(found, key=len, default=None)


def _is_annotation(finder: Finder, name: Name) -> bool:
    stored = finder.stored.annotation_properties
    iris = {*finder.terms.iris(stored).values(), *_ANNOTATIONS}
    by_short_name = name.form is Form.SHORT and name.text in map(local_name, iris)
    by_label = finder.index.with_label([spelling.printable(name.text)]) & stored
    return by_short_name or bool(by_label) or not iris.isdisjoint(finder.expand(name))


def _similar(finder: Finder, name: Name, kind: Kind) -> list[int]:
    text = name.text if name.form in (Form.SHORT, Form.LABEL) else local_name(name.text)
    if name.form is Form.CURIE and text.isdigit():
        text = name.text.replace(":", "_")
    annotations = finder.terms.iris(finder.stored.annotation_properties if kind is Kind.PROPERTY else ())
    named = [*finder.candidates(kind), *((symbol, local_name(iri)) for symbol, iri in annotations.items())]
    return nearest(text, named, lambda symbol: symbol in annotations or finder.is_a(symbol, kind))


def _similar_built_ins(iri: str) -> list[str]:
    """The names of RDF, RDFS and OWL that are most like this one. One with the wrong prefix is found too."""
    known = sorted({*RESERVED, *BUILT_IN_IRIS.values()})
    if in_other_case := [each for each in known if each.lower() == iri.lower()]:
        return list(map(spelling.spell_iri, in_other_case))
    names = list(enumerate(map(local_name, known)))
    same = [place for place, name in names if name.lower() == local_name(iri).lower()]
    return [
        spelling.spell_iri(known[place]) for place in same or nearest(local_name(iri), names, lambda _: True)
    ]
