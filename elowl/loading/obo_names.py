"""The IRIs of an OBO file's identifiers, as the OBO Foundry's tools give them."""

import re
from typing import Final
from urllib.parse import quote

from elowl.loading.axioms import TripleMaker
from elowl.loading.obo_syntax import Stanza, unescape
from elowl.loading.triples import Term, literal
from elowl.model.ids import STANDARD_PREFIXES

OBO: Final = "http://purl.obolibrary.org/obo/"
OBO_IN_OWL: Final = "http://www.geneontology.org/formats/oboInOwl#"

_STANDARD_RELATIONS: Final = {
    "part_of": "BFO:0000050",
    "has_part": "BFO:0000051",
    "preceded_by": "BFO:0000062",
    "precedes": "BFO:0000063",
    "occurs_in": "BFO:0000066",
    "participates_in": "RO:0000056",
    "has_participant": "RO:0000057",
    "has_quality": "RO:0000086",
    "has_role": "RO:0000087",
    "located_in": "RO:0001025",
    "overlaps": "RO:0002131",
    "develops_from": "RO:0002202",
    "regulates": "RO:0002211",
    "negatively_regulates": "RO:0002212",
    "positively_regulates": "RO:0002213",
    "capable_of": "RO:0002215",
}
"""What the usual short names stand for in a file that gives them no xref."""

_NAMESPACES: Final = {
    **STANDARD_PREFIXES,
    "oboInOwl": OBO_IN_OWL,
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
}
_NOT_IN_IRI: Final = re.compile(r'[<>"\s]')


def iri_term(iri: str) -> Term:
    if _NOT_IN_IRI.search(iri):
        iri = _NOT_IN_IRI.sub(lambda found: quote(found[0]), iri)
    return f"<{iri}>"


class Names(dict[str, Term]):
    """The IRI of each identifier, and what the Typedefs say of each relation.

    Every stanza that changes the meaning of an identifier must be previewed before the first look-up.
    """

    def __init__(self, header: Stanza, base: str, prefixes: dict[str, str], maker: TripleMaker) -> None:
        self._base = base
        self._prefixes = prefixes
        self._maker = maker
        prefixes.update(_pairs(header, "idspace"))
        self._mapped = _pairs(header, "id-mapping")
        self._relation_prefix = "".join(header.values("default-relationship-id-prefix")[:1]).rstrip(":")
        self._xrefs: dict[str, str] = {}
        self._relations: dict[str, Term] = {}
        self.families: dict[Term, str] = {}
        """Object, Data or Annotation, for each relation that has a Typedef."""
        self.class_level: set[Term] = set()
        name = "".join(header.values("ontology")[:1])
        stem = name if "://" in name else OBO + name.removesuffix(".obo").removesuffix(".owl")
        self._local_namespace = f"{stem if name else OBO + 'TEMP'}#"
        self.ontology_iris: list[Term] = []
        """The ontology's IRI and version IRI, if it has them."""
        if "://" in name:
            self.ontology_iris = [iri_term(name)]
        elif name:
            versions = header.values("data-version") or header.values("version")
            iris = [f"{stem}.owl", *(f"{stem}/{version}/{name}.owl" for version in versions)]
            self.ontology_iris = list(map(iri_term, iris))

    def preview(self, stanzas: list[Stanza]) -> None:
        """Learn from the Typedefs and the anonymous stanzas, which may come after those that use them."""
        typedefs = [stanza for stanza in stanzas if stanza.kind == "Typedef"]
        for stanza in stanzas:
            if stanza.kind != "Typedef" and stanza.is_marked("is_anonymous"):
                self._make_local(stanza.identifier())
        for typedef in typedefs:
            self._note_xref(typedef)
        for typedef in typedefs:
            relation = self.relation(typedef.identifier())
            if typedef.is_marked("is_metadata_tag"):
                self.families[relation] = "Annotation"
            elif any(unescape(value).startswith("xsd:") for value in typedef.values("range")):
                self.families[relation] = "Data"
            else:
                self.families.setdefault(relation, "Object")
            if typedef.is_marked("is_class_level"):
                self.class_level.add(relation)

    def relation(self, name: str) -> Term:
        """A relation's IRI. One that stands for a short name keeps that name as an annotation."""
        if name not in self._relations:
            short = name.strip('"')
            identifier = self._relation_id(short)
            self._relations[name] = self[identifier]
            if identifier != short and ":" not in short:
                self._maker.annotation(self[identifier], f"<{OBO_IN_OWL}shorthand>", literal(short))
        return self._relations[name]

    def _relation_id(self, name: str) -> str:
        if name in self._xrefs:
            return self._xrefs[name]
        if self._relation_prefix and ":" not in name:
            return f"{self._relation_prefix}:{name}"
        return self._mapped.get(name) or _STANDARD_RELATIONS.get(name, name)

    def _note_xref(self, typedef: Stanza) -> None:
        name = typedef.identifier()
        words = [xref.partition(" ")[0] for xref in typedef.values("xref")]
        xrefs = [word for word in words if ":" in word[1:-1]]
        standard = [xref for xref in xrefs if xref.startswith(("BFO:", "RO:"))]
        if ":" not in name and (standard or (xrefs and self._relation_id(name) == name)):
            self._xrefs[name] = (standard or xrefs)[0]

    def _make_local(self, name: str) -> None:
        """An anonymous id means nothing outside its file. It stays as an alt_id, for queries."""
        self[name] = iri_term(f"{self._base}#{unescape(name)}")
        self._maker.annotation(self[name], f"<{OBO_IN_OWL}hasAlternativeId>", literal(unescape(name)))

    def __missing__(self, identifier: str) -> Term:
        name = unescape(self._mapped.get(identifier, identifier))
        prefix, colon, local = name.partition(":")
        if not colon:
            iri = self._local_namespace + name
        elif local.startswith("//") or prefix in ("urn", "mailto"):
            iri = name
        else:
            standard = f"{OBO}{prefix}_"
            namespace = self._prefixes.setdefault(prefix, _NAMESPACES.get(prefix, standard))
            iri = f"{OBO}{prefix}#_{local}" if "_" in local and namespace == standard else namespace + local
        term = self[identifier] = iri_term(iri)
        return term


def _pairs(header: Stanza, tag: str) -> dict[str, str]:
    """The first two words of each clause with a tag."""
    return {words[0]: unescape(words[1]) for words in map(str.split, header.values(tag)) if len(words) > 1}
