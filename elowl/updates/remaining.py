"""Finds the triples that still follow although an update has deleted them."""

from collections.abc import Iterable, Iterator

from elowl.helpers.grouping import grouped
from elowl.knowledge import Inconsistent
from elowl.model.ids import MINTED, Node
from elowl.model.queries import Variable
from elowl.session import Session
from elowl.session.querying import graph_of
from elowl.sparql.algebra import Block, Group, Request, Select
from elowl.sparql.algebra import Triple as TriplePattern
from elowl.sparql.blocks import Blocks
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.vocabulary import TYPE
from elowl.updates.editor import Triple

_SUBJECT, _OBJECT = Variable("subject"), Variable("object")


def still_entailed(session: Session, deleted: Iterable[Triple]) -> list[str]:
    """A note about those of the triples that a query would still find, if there are any."""
    try:
        remaining = sorted(_remaining(session, deleted))
    except Inconsistent:  # Consistency was only assumed.
        return []
    if not remaining:
        return []
    subject, predicate, object_ = map(session.names.display, remaining[0])
    example = f"{subject} {'a' if session.store.terms.iri(remaining[0][1]) == TYPE else predicate} {object_}"
    which = f"the deleted triple `{example}` still follows"
    if len(remaining) > 1:
        which = f"{len(remaining):,} deleted triples, such as `{example}`, still follow"
    return [f"{which} from what is left; `elowl explain` or Reasoner.explain() shows why"]


def _remaining(session: Session, deleted: Iterable[Triple]) -> Iterator[tuple[Node, Node, Node]]:
    """One pattern is matched for each predicate, and for each class."""
    graph, dictionary = graph_of(session), Dictionary(session.store.terms)
    blocks = Blocks(graph, dictionary, Request("SELECT", Select(Group(()), ()), standard=True))
    groups = grouped(
        ((predicate, object_ if predicate == TYPE else None), (subject, object_))
        for subject, predicate, object_ in deleted
    )
    for (iri, class_), cells in groups.items():
        pairs = {(dictionary.id_of(subject), dictionary.id_of(object_)) for subject, object_ in cells}
        symbol = graph.terms.intern(iri)
        predicate = symbol if symbol in graph.knowledge.properties else iri
        seeds = {_SUBJECT: {subject for subject, _ in pairs}}
        if class_ is None:
            seeds[_OBJECT] = {object_ for _, object_ in pairs}
        fixed = () if class_ is None else (dictionary.id_of(class_),)
        if fixed and fixed[0] >= MINTED and fixed[0] not in graph.knowledge.classes:
            continue
        block = Block(((TriplePattern(_SUBJECT, predicate, fixed[0] if fixed else _OBJECT, trivial=False),),))
        for row in blocks.table(block, tuple(seeds), seeds, duplicates=False).rows:
            if (pair := (*row, *fixed)) in pairs:
                yield pair[0], symbol, dictionary.node(pair[1])
