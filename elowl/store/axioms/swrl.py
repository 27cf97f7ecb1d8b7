"""Reads a SWRL rule as an opaque statement: what it needs, what it gives, and how it is written."""

from elowl.model.axioms import Opaque
from elowl.model.caveats import CaveatKind
from elowl.model.ids import BUILT_IN_IRIS, NOTHING
from elowl.store.axioms.rdf_expressions import ExpressionReader
from elowl.store.axioms.schema_graph import Malformed, Object

_PREDICATES = ("swrl:classPredicate", "swrl:propertyPredicate", "swrl:builtin", "swrl:dataRange")
_COMPARISONS = {"swrl:SameIndividualAtom": "sameAs", "swrl:DifferentIndividualsAtom": "differentFrom"}


def read_rule(reader: ExpressionReader, rule: int) -> Opaque:
    graph = reader.graph
    body, head = (
        [_atom(reader, atom) for atoms in graph.objects(rule, part) for atom in graph.items(atoms)]
        for part in ("swrl:body", "swrl:head")
    )
    return Opaque(
        CaveatKind.SWRL_RULE,
        " -> ".join(", ".join(text for text, _ in atoms) for atoms in (body, head)),
        needs=frozenset(name for _, name in body if name),
        gives=frozenset([name or NOTHING for _, name in head] or [NOTHING]),
    )


def _atom(reader: ExpressionReader, atom: Object) -> tuple[str, int | None]:
    """An atom's text, and its predicate if that is an ordinary class or property."""
    graph = reader.graph
    if not isinstance(atom, int):
        raise Malformed("a literal in place of an atom")
    arguments = [*graph.objects(atom, "swrl:argument1"), *graph.objects(atom, "swrl:argument2")]
    arguments += [item for items in graph.objects(atom, "swrl:arguments") for item in graph.items(items)]
    shown = ", ".join("?" * (each in graph.typed["swrl:Variable"]) + graph.show(each) for each in arguments)
    for type_, comparison in _COMPARISONS.items():
        if atom in graph.typed[type_]:
            return f"{comparison}({shown})", None
    predicate = graph.one(atom, *_PREDICATES)
    name = None
    if graph.objects(atom, "swrl:propertyPredicate"):
        name = abs(reader.role(predicate))
    elif graph.objects(atom, "swrl:classPredicate"):
        concept = reader.concept(predicate)
        name = concept if isinstance(concept, int) else None
    return f"{graph.show(predicate)}({shown})", None if name in BUILT_IN_IRIS else name
