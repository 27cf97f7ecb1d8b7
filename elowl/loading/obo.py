"""The reader for OBO files: the OWL that each clause stands for."""

import io
from collections import defaultdict
from typing import Final, TextIO

from elowl.loading.axioms import Tree, TripleMaker
from elowl.loading.functional import add_functional
from elowl.loading.iris import resolve
from elowl.loading.obo_syntax import (
    OBO,
    OBO_IN_OWL,
    Identifiers,
    Stanza,
    split_quoted,
    split_value,
    stanzas,
    unescape,
)
from elowl.loading.triples import BATCH, Batches, Malformed, Term, literal, owl, rdfs
from elowl.model.ids import XSD

_ANNOTATION_PROPERTY: Final = owl("AnnotationProperty")
_KINDS: Final = {"Term": owl("Class"), "Typedef": owl("ObjectProperty"), "Instance": owl("NamedIndividual")}
_ANNOTATIONS: Final = {
    "name": rdfs("label"),
    "comment": rdfs("comment"),
    "remark": rdfs("comment"),
    "def": f"<{OBO}IAO_0000115>",
    "replaced_by": f"<{OBO}IAO_0100001>",
    "is_obsolete": owl("deprecated"),
    "alt_id": f"<{OBO_IN_OWL}hasAlternativeId>",
    "namespace": f"<{OBO_IN_OWL}hasOBONamespace>",
    "xref": f"<{OBO_IN_OWL}hasDbXref>",
    "subset": f"<{OBO_IN_OWL}inSubset>",
    "format-version": f"<{OBO_IN_OWL}hasOBOFormatVersion>",
}
_SYNONYMS: Final = {
    scope.upper(): f"<{OBO_IN_OWL}has{scope}Synonym>" for scope in ("Exact", "Narrow", "Broad", "Related")
}
_CLASS_AXIOMS: Final = {
    "is_a": "SubClassOf",
    "relationship": "SubClassOf",
    "equivalent_to": "EquivalentClasses",
    "disjoint_from": "DisjointClasses",
}
_OPERATORS: Final = {"intersection_of": "ObjectIntersectionOf", "union_of": "ObjectUnionOf"}
_PROPERTY_AXIOMS: Final = {
    "is_a": "Sub{}PropertyOf",
    "intersection_of": "Sub{}PropertyOf",
    "domain": "{}PropertyDomain",
    "range": "{}PropertyRange",
    "equivalent_to": "Equivalent{}Properties",
    "disjoint_from": "Disjoint{}Properties",
    "inverse_of": "Inverse{}Properties",
}
_CHARACTERISTICS: Final = {
    f"is_{name}": name.title().replace("_", "")
    for name in ("transitive", "symmetric", "asymmetric", "reflexive", "functional", "inverse_functional")
}
_BOUNDS: Final = {"cardinality": "Exact", "minCardinality": "Min", "maxCardinality": "Max"}


def read_obo(text: TextIO, base: str, prefixes: dict[str, str]) -> Batches:
    header, *others = stanzas(text.read())
    if not others and not header.values("format-version") and not header.values("ontology"):
        raise Malformed("there is no format-version and no stanza, so this is not an ontology")
    reader = _Reader(header, others, base, prefixes)
    for stanza in (header, *others):
        reader.read(stanza)
        if len(reader.maker.triples) > BATCH:
            yield reader.maker.take()
    for (subject, operator), operands in reader.definitions.items():
        reader.maker.axiom(["EquivalentClasses", subject, [operator, *operands]])
    yield reader.maker.take()


class _Reader:
    def __init__(self, header: Stanza, others: list[Stanza], base: str, prefixes: dict[str, str]) -> None:
        self.maker = TripleMaker()
        self.definitions: dict[tuple[Term, str], list[Tree]] = defaultdict(list)
        self._base = base
        prefixes.update(
            (words[0], words[1]) for words in map(str.split, header.values("idspace")) if len(words) > 1
        )
        name = next(iter(header.values("ontology")), "")
        stem = name if "://" in name else OBO + name.removesuffix(".obo").removesuffix(".owl")
        self._iris = Identifiers(f"{stem if name else OBO + 'TEMP'}#", prefixes)
        iris = [f"<{name}>" if "://" in name else f"<{stem}.owl>"] if name else []
        if name and "://" not in name:
            iris += [f"<{stem}/{version}/{name}.owl>" for version in header.values("data-version")]
        self._ontology = self.maker.ontology(iris)
        self._families: dict[str, str] = {}
        """Object, Data or Annotation, for each relation that has a Typedef."""
        self._named: set[str] = set()
        self._class_level: set[str] = set()
        self._logical_clauses = {  # Each tells whether the clause was one of its own.
            "": self._header_clause,
            "Term": self._term_clause,
            "Typedef": self._typedef_clause,
            "Instance": self._instance_clause,
        }
        for stanza in others:
            if stanza.kind == "Typedef":
                self._preview(stanza)

    def _preview(self, typedef: Stanza) -> None:
        """Note what the terms that use a relation need to know, since its Typedef comes after them."""
        name = _identifier(typedef)
        xrefs = [xref.split()[0] for xref in typedef.values("xref") if ":" in xref.partition(" ")[0][1:-1]]
        standard = [xref for xref in xrefs if xref.startswith(("BFO:", "RO:"))]
        if ":" not in name and (standard or (xrefs and name not in self._iris.shorthands)):
            self._iris.shorthands[name] = (standard or xrefs)[0]
        if "true" in typedef.values("is_metadata_tag"):
            self._families[name] = "Annotation"
        elif any(value.startswith("xsd:") for value in typedef.values("range")):
            self._families[name] = "Data"
        else:
            self._families.setdefault(name, "Object")
        if "true" in typedef.values("is_class_level"):
            self._class_level.add(name)

    def read(self, stanza: Stanza) -> None:
        if stanza.kind and stanza.kind not in _KINDS:
            raise Malformed(f"expected [Term], [Typedef] or [Instance], found [{stanza.kind}]", stanza.line)
        name = _identifier(stanza) if stanza.kind else ""
        line = stanza.line
        try:
            subject = self._iris[name] if name else self._ontology
            if stanza.kind == "Typedef":
                self.maker.axiom(["Declaration", [f"{self._families[name]}Property", self._relation(name)]])
            elif name:
                self.maker.declare(subject, _KINDS[stanza.kind])
            logical = self._logical_clauses[stanza.kind]
            for line, tag, value in stanza.clauses():  # noqa: B007 (the handler below reports it)
                if tag == "id" and split_value(value)[0] != name:
                    raise Malformed("a stanza has a second id; its [heading] may be missing")
                if tag in _ANNOTATIONS or not logical(name, subject, tag, value):
                    self._annotation(subject, tag, value)
        except Malformed as fault:
            raise Malformed(fault.cause, fault.line or line) from None

    def _header_clause(self, _name: str, subject: Term, tag: str, value: str) -> bool:
        if tag == "import":
            target = unescape(_words(split_value(value)[0].replace(" ", "%20"), 1)[0])
            is_id = target.replace("-", "_").isidentifier()
            self.maker.statement(
                ["Import", resolve(f"{OBO}{target}.owl" if is_id else target, self._base)], subject
            )
        elif tag == "owl-axioms":
            try:
                for _ in add_functional(io.StringIO(unescape(value)), self._base, {}, self.maker, subject):
                    pass
            except Malformed as fault:
                raise Malformed(f"in owl-axioms, {fault.cause}") from None
        return tag in ("import", "owl-axioms", "ontology", "idspace")

    def _term_clause(self, _name: str, subject: Term, tag: str, value: str) -> bool:
        if tag not in _CLASS_AXIOMS and tag not in _OPERATORS:
            return False
        value, qualifiers = split_value(value)
        words = _words(value, *{"relationship": (2,), "intersection_of": (1, 2)}.get(tag, (1,)))
        if tag == "relationship" and self._families.get(words[0]) == "Annotation":
            self._annotate(subject, self._iris[words[0]], self._iris[words[1]])
            return True
        operand = self._iris[words[0]] if len(words) == 1 else self._restriction(words, qualifiers)
        left: Tree = subject
        if "gci_relation" in qualifiers or "gci_filler" in qualifiers:
            context = _words(f"{qualifiers.get('gci_relation', '')} {qualifiers.get('gci_filler', '')}", 2)
            left = ["ObjectIntersectionOf", subject, self._restriction(context, {})]
        if tag in _OPERATORS:
            self.definitions[subject, _OPERATORS[tag]].append(operand)
        else:
            self.maker.axiom([_CLASS_AXIOMS[tag], left, operand])
        return True

    def _restriction(self, words: list[str], qualifiers: dict[str, str]) -> Tree:
        name, target = words
        relation, filler = self._relation(name), self._iris[target]
        if name in self._class_level and not qualifiers.keys() & {*_BOUNDS, "all_only", "all_some"}:
            return ["ObjectHasValue", relation, filler]
        parts: list[Tree] = []
        for key in _BOUNDS.keys() & qualifiers.keys():
            if not (qualifiers[key].isascii() and qualifiers[key].isdigit()):
                raise Malformed(f"the {key} {qualifiers[key]!r} is not a number")
            parts.append([f"Object{_BOUNDS[key]}Cardinality", qualifiers[key], relation, filler])
        if qualifiers.get("all_only") == "true":
            parts.append(["ObjectAllValuesFrom", relation, filler])
        if not parts or qualifiers.get("all_some") == "true":
            parts.append(["ObjectSomeValuesFrom", relation, filler])
        return parts[0] if len(parts) == 1 else ["ObjectIntersectionOf", *sorted(parts)]

    def _typedef_clause(self, name: str, subject: Term, tag: str, value: str) -> bool:
        family, value = self._families[name], split_value(value)[0]
        if family != "Object" and tag not in ("is_a", "domain", "range", "is_functional"):
            return False
        if tag in _PROPERTY_AXIOMS:
            self.maker.axiom([_PROPERTY_AXIOMS[tag].format(family), subject, self._iris[_words(value, 1)[0]]])
        elif tag == "union_of":
            self.maker.axiom(["SubObjectPropertyOf", self._relation(_words(value, 1)[0]), subject])
        elif tag in ("transitive_over", "holds_over_chain", "equivalent_to_chain"):
            links = [name, *_words(value, 1)] if tag == "transitive_over" else _words(value, *range(2, 9))
            chain: Tree = ["ObjectPropertyChain", *map(self._relation, links)]
            self.maker.axiom(["SubObjectPropertyOf", chain, subject])
        elif tag in _CHARACTERISTICS and family != "Annotation":
            if value not in ("true", "false"):
                raise Malformed(f"expected true or false, found {value!r}")
            if value == "true":
                self.maker.axiom([f"{_CHARACTERISTICS[tag]}{family}Property", subject])
        else:
            return False
        return True

    def _instance_clause(self, _name: str, subject: Term, tag: str, value: str) -> bool:
        value = split_value(value)[0]
        if tag == "instance_of":
            self.maker.axiom(["ClassAssertion", self._iris[_words(value, 1)[0]], subject])
        elif tag in ("relationship", "property_value"):
            # Left undeclared, a property is an annotation only if some Typedef or other file says so.
            self.maker.triples.append((subject, *self._property_value(value)))
        return tag in ("instance_of", "relationship", "property_value")

    def _relation(self, name: str) -> Term:
        """A relation's IRI. One that stands for a short name keeps that name as an annotation."""
        if name in self._iris.shorthands and name not in self._named:
            self._named.add(name)
            self._annotate(self._iris[name], f"<{OBO_IN_OWL}shorthand>", literal(name))
        return self._iris[name]

    def _property_value(self, value: str) -> tuple[Term, Term]:
        name, rest = [*value.split(None, 1), "", ""][:2]
        if rest.startswith('"'):
            text, datatype = split_quoted(rest)
        else:
            text, datatype = [*_words(rest, 1, 2), ""][:2]
            if not datatype:
                return self._relation(name), self._iris[text]
        return self._relation(name), literal(text, self._iris[datatype.strip()] if datatype.strip() else None)

    def _annotation(self, subject: Term, tag: str, value: str) -> None:
        predicate = _ANNOTATIONS.get(tag) or f"<{OBO_IN_OWL}{tag}>"
        if tag == "def":
            term = literal(split_quoted(value)[0])
        elif tag.endswith("synonym"):
            text, rest = split_quoted(value)
            scope = tag.removesuffix("synonym").rstrip("_").upper() or rest.lstrip().partition(" ")[0]
            predicate, term = _SYNONYMS.get(scope, _SYNONYMS["RELATED"]), literal(text)
        else:
            value = split_value(value)[0]
            if tag == "property_value":
                predicate, term = self._property_value(value)
                if self._families.get(value.split()[0], "Annotation") != "Annotation":
                    self.maker.triples.append((subject, predicate, term))
                    return
            elif tag == "is_obsolete":
                term = literal(value, f"<{XSD}boolean>")
            elif tag == "subset":
                term = self._iris[value]
            else:
                term = literal(unescape(value.partition(' "')[0] if tag == "xref" else value))
        self._annotate(subject, predicate, term)

    def _annotate(self, subject: Term, predicate: Term, value: Term) -> None:
        self.maker.declare(predicate, _ANNOTATION_PROPERTY)
        self.maker.triples.append((subject, predicate, value))


def _identifier(stanza: Stanza) -> str:
    for _, tag, value in stanza.clauses():
        if tag == "id" and (name := split_value(value)[0]):
            return name
    raise Malformed(f"this [{stanza.kind}] has no id", stanza.line)


def _words(value: str, *allowed: int) -> list[str]:
    words = value.split()
    if len(words) not in allowed:
        wanted = "an identifier" if allowed[0] == 1 else "two identifiers"
        raise Malformed(f"expected {wanted}, found {value[:80]!r}")
    return words
