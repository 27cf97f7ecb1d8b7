"""The endpoint's SPARQL 1.1 Service Description."""

from typing import Final

import pyoxigraph as ox

from elowl.server.exchange import Reply
from elowl.server.negotiation import GRAPH_TYPES, acceptable

_FORMATS: Final = {
    "turtle": ox.RdfFormat.TURTLE,
    "ntriples": ox.RdfFormat.N_TRIPLES,
    "rdfxml": ox.RdfFormat.RDF_XML,
    "jsonld": ox.RdfFormat.JSON_LD,
}
_PREFIXES: Final = {
    "sd": "http://www.w3.org/ns/sparql-service-description#",
    "formats": "http://www.w3.org/ns/formats/",
    "entailment": "http://www.w3.org/ns/entailment/",
    "profile": "http://www.w3.org/ns/owl-profile/",
}
_DESCRIPTION: Final = """
[] a sd:Service ;
    sd:endpoint <> ;
    sd:supportedLanguage {languages} ;
    sd:feature sd:UnionDefaultGraph ;
    sd:defaultEntailmentRegime entailment:OWL-Direct ;
    sd:defaultSupportedEntailmentProfile profile:EL ;
    sd:resultFormat formats:SPARQL_Results_JSON, formats:SPARQL_Results_XML, formats:SPARQL_Results_CSV,
        formats:SPARQL_Results_TSV, formats:Turtle, formats:N-Triples, formats:RDF_XML, formats:JSON-LD .
"""


def service_description(url: str, accept: str, *, writable: bool) -> Reply:
    """What the endpoint at this address can do, in the RDF format that the client prefers."""
    media_type = acceptable(accept, GRAPH_TYPES)[0]
    languages = "sd:SPARQL11Query, sd:SPARQL11Update" if writable else "sd:SPARQL11Query"
    prologue = "".join(f"PREFIX {prefix}: <{iri}>\n" for prefix, iri in _PREFIXES.items())
    triples = ox.parse(prologue + _DESCRIPTION.format(languages=languages), ox.RdfFormat.TURTLE, base_iri=url)
    body = ox.serialize(triples, format=_FORMATS[GRAPH_TYPES[media_type]], prefixes=_PREFIXES)
    return Reply(body or b"", media_type)
