"""Stores made from a few lines of Turtle."""

from contextlib import ExitStack, closing
from io import BytesIO
from itertools import count

import owlready2
import pyoxigraph
import pytest

from elowl.store.building.dataset import open_dataset, save_store
from elowl.store.store import Store
from tests.reference import NAMESPACE

HEADER = f"""
@prefix : <{NAMESPACE}> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix swrl: <http://www.w3.org/2003/11/swrl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""


class Names:
    """Looks up ids by attribute, and short names by call."""

    def __init__(self, store):
        self._terms = store.terms

    def __getattr__(self, name):
        return self._terms.intern(NAMESPACE + name)

    def __call__(self, symbols):
        return {iri.removeprefix(NAMESPACE) for iri in self._terms.iris(symbols).values()}


@pytest.fixture
def watch():
    """Opens a Store over any sources."""
    with ExitStack() as stack:

        def open_store(*sources):
            dataset = stack.enter_context(closing(open_dataset(sources)))
            store = stack.enter_context(closing(Store(dataset)))
            return store, Names(store)

        yield open_store


@pytest.fixture
def load(tmp_path, watch):
    """Opens a Store over Turtle texts, through a store file with its indexes if asked."""
    serial = count()

    def load_turtle(*texts, indexed=False):
        paths = [tmp_path / f"{next(serial)}.ttl" for _ in texts]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(HEADER + text, encoding="utf-8")
        if indexed:
            save_store(paths, paths[0].with_suffix(".db"))
            paths = [paths[0].with_suffix(".db")]
        return watch(*paths)

    return load_turtle


@pytest.fixture
def load_world(watch):
    """Opens a Store over a World that owlready2 has filled, so that no check on files comes first."""

    def load_turtle(text):
        triples = pyoxigraph.parse(HEADER + text, pyoxigraph.RdfFormat.TURTLE)
        lines = pyoxigraph.serialize(triples, format=pyoxigraph.RdfFormat.N_TRIPLES)
        world = owlready2.World()
        world.get_ontology(NAMESPACE).graph.parse(BytesIO(lines), format="ntriples")
        return watch(world)

    return load_turtle
