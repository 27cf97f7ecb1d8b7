"""What a Reasoner's quadstore states, read with plain SQL."""

import pyoxigraph as ox

from elowl.store.building.contexts import read_contexts
from elowl.store.triple_tables import TripleTables

OWL_ONTOLOGY = ox.NamedNode("http://www.w3.org/2002/07/owl#Ontology")


def stated(reasoner):
    """The quads, without the header that owlready2 has for each context."""
    session = reasoner._session
    with session.call():
        db = session.dataset.db
        tables, iris = TripleTables(db, None), dict(db.execute("SELECT storid, iri FROM resources"))
        contexts = {context.number: context for context in read_contexts(db)}

        def node(storid):
            return ox.NamedNode(iris[storid]) if storid > 0 else ox.BlankNode(f"b{-storid}")

        def literal(value, datatype):
            found = tables.literal(value, datatype)
            if found.language:
                return ox.Literal(found.lexical, language=found.language)
            return ox.Literal(found.lexical, datatype=ox.NamedNode(found.datatype))

        rows = [(c, s, p, node(o)) for c, s, p, o in db.execute("SELECT * FROM objs").fetchall()]
        rows += [(c, s, p, literal(o, d)) for c, s, p, o, d in db.execute("SELECT * FROM datas").fetchall()]
    return {
        ox.Quad(node(s), node(p), o, contexts[c].graph and ox.NamedNode(contexts[c].graph))
        for c, s, p, o in rows
        if not (o == OWL_ONTOLOGY and iris.get(s, "").startswith(("file:", "http://anonymous")))
    }


def canonical(quads):
    """The quads as sorted lines, with blank nodes named by their place in the data."""
    dataset = ox.Dataset(quads)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))
