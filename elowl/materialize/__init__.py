"""The entailed graph: the triples of the sources, and those that follow from them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from elowl.errors import QueryError
from elowl.helpers.log import step
from elowl.materialize.entailed import EntailedGraph
from elowl.model.ids import STANDARD_PREFIXES
from elowl.results import graphs
from elowl.results.rows import Rows
from elowl.services.arguments import as_property
from elowl.services.call import ServiceCall
from elowl.session import Session

__all__ = ["materialize", "to_rdflib"]


def materialize(
    session: Session,
    output: Any,
    format: str = "ntriples",
    *,
    only_new: bool = False,
    existential: bool | Sequence[object] = False,
) -> int:
    """Write the entailed graph to a binary file as it is worked out, and return the number of triples.

    `only_new` leaves out what the sources state. `existential` adds the edge `C p D` wherever each C has
    some D as a value of p: for all object properties, or for those listed.
    """
    count = 0

    def counting(parts: Iterator[Rows]) -> Iterator[Rows]:
        nonlocal count
        for rows in parts:
            count += len(rows.nodes)
            yield rows

    with _parts(session, only_new, existential) as parts:
        graphs.write_graph(counting(parts), output, format, _prefixes(session))
    return count


def to_rdflib(
    session: Session, *, only_new: bool = False, existential: bool | Sequence[object] = False
) -> Any:
    """The triples of `materialize`, as an rdflib Graph."""
    with _parts(session, only_new, existential) as parts:
        return graphs.to_rdflib(parts, _prefixes(session))


@contextmanager
def _parts(
    session: Session, only_new: bool, existential: bool | Sequence[object]
) -> Iterator[Iterator[Rows]]:
    """The graph in parts. If it may be incomplete, the warning comes when the block ends."""
    with session.call(), step("materialising"):
        call = ServiceCall(session)
        if isinstance(existential, bool):
            roles = [role for role in call.knowledge.properties if existential and not call.is_data(role)]
        else:
            listed = existential if isinstance(existential, list | tuple | set) else [existential]
            roles = [as_property(session, given) for given in listed]
            if wrong := next((role for role in roles if role < 0 or call.is_data(role)), None):
                name = session.names.display(wrong) if wrong > 0 else "an inverse"
                raise QueryError(f"existential edges are for named object properties, and {name} is none")
        yield EntailedGraph(call).parts(only_new, sorted(set(roles)))
        call.caveats()


def _prefixes(session: Session) -> dict[str, str]:
    return {**session.dataset.prefixes, **STANDARD_PREFIXES}
