"""Chooses the format of a result by a request's Accept header."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from http import HTTPStatus
from typing import Final

from elowl.server.exchange import Refusal

TABLE_TYPES: Final = {
    "application/sparql-results+json": "json",
    "application/sparql-results+xml": "xml",
    "text/csv": "csv",
    "text/tab-separated-values": "tsv",
    "application/json": "json",
    "application/xml": "xml",
    "text/xml": "xml",
}
"""The format of each media type, in the server's order of preference."""
GRAPH_TYPES: Final = {
    "text/turtle": "turtle",
    "application/n-triples": "ntriples",
    "application/rdf+xml": "rdfxml",
    "application/ld+json": "jsonld",
    "application/turtle": "turtle",
    "application/x-turtle": "turtle",
    "text/n3": "turtle",
    "text/plain": "ntriples",
    "application/json": "jsonld",
    "application/xml": "rdfxml",
}


def acceptable(accept: str, offered: Mapping[str, str]) -> list[str]:
    """The offered media types that the client accepts, best first, or a Refusal if there is none."""
    qualities = dict(_ranges(accept)) or {"*/*": 1.0}

    def rank(media_type: str) -> tuple[float, bool]:
        """The most specific range that fits gives the quality. At equal quality, a named type wins."""
        fitting = (media_type, f"{media_type.partition('/')[0]}/*", "*/*")
        return next((qualities[name] for name in fitting if name in qualities), 0.0), media_type in qualities

    if ranked := sorted((name for name in offered if rank(name)[0] > 0), key=rank, reverse=True):
        return ranked
    raise Refusal(HTTPStatus.NOT_ACCEPTABLE, f"this result can be had as {', '.join(offered)}")


def _ranges(accept: str) -> Iterator[tuple[str, float]]:
    for entry in accept.lower().split(","):
        name, *parameters = (part.strip() for part in entry.split(";"))
        quality = 1.0
        for parameter in parameters:
            if parameter.startswith("q="):
                with suppress(ValueError):
                    quality = float(parameter[2:])
        if name:
            yield "*/*" if name == "*" else name, quality
