"""Makes comparisons. Stored data and HermiT's inferences are each queried as plain facts, with no axiom."""

from collections import Counter
from collections.abc import Mapping, Set
from dataclasses import replace

from elowl.comparison.hermit import Inferences, run_hermit
from elowl.comparison.instance_data import InstanceData
from elowl.comparison.result import CONSISTENCY, Comparison, Count, Disagreement
from elowl.errors import QueryError
from elowl.helpers.grouping import grouped
from elowl.model.axioms import Axiom, ClassAssertion, PropertyAssertion
from elowl.model.expressions import ClassExpression, Not, Some
from elowl.model.ids import BUILT_IN_IRIS, THING, Concept, Node, Role, fresh, is_blank, is_literal
from elowl.model.memory_facts import MemoryFacts
from elowl.model.parts import symbols
from elowl.model.queries import Atom, ClassAtom, ConjunctiveQuery, NotAtom, Row, pairs_query
from elowl.model.result import Result
from elowl.model.values import to_python
from elowl.results.answers import Answers
from elowl.session import Session
from elowl.session.querying import evaluate, graph_of, passes
from elowl.sparql import forms
from elowl.syntax import Query

_INCONSISTENT = Disagreement("HermiT", "the ontology is inconsistent", CONSISTENCY, ())


def compare_query(session: Session, text: str, hermit: bool) -> Comparison:
    query, knowledge = session.parse(text), session.consistent_knowledge()
    if hermit and not query.conjunctive:
        raise QueryError("HermiT can be compared only on a union of conjunctive queries")
    if query.names_graphs:
        raise QueryError("a query with FROM or GRAPH cannot be compared; the comparison is about all graphs")
    whole = query.unsliced()
    found, named = evaluate(session, query), evaluate(session, whole, named_only=True)
    stored, among_names = _stored_rows(session, whole), set(named.values())
    settled = not query.variables and query.monotone and bool(named.rows)
    caveats = () if settled else session.caveats((*found.caveats, *named.caveats), wrong=not found.sound)
    groups = grouped(
        ("stored" if values in stored else "named" if values in among_names else "implied", row)
        for row, values in zip(found.rows, found.values(), strict=True)
    )

    def group(name: str) -> Answers:
        rows, literals = groups.get(name, ()), found.dictionary.literals
        return Answers(query, rows, session.store, session.names, caveats, given=literals, sound=found.sound)

    disagreements = None
    if hermit:
        certain = (knowledge.answers(query.branches, named_only=only).value for only in (True, False))
        disagreements = _query_disagreements(session, query, *certain)
    return Comparison(group("stored"), group("named"), group("implied"), (), caveats, disagreements)


def compare_all(session: Session, hermit: bool) -> Comparison:
    knowledge, names = session.consistent_knowledge(), session.names
    classes = sorted(knowledge.classes - BUILT_IN_IRIS.keys())
    roles = sorted(knowledge.properties)
    stored = InstanceData(session.store, knowledge)
    expressions: list[ClassExpression] = [*classes, *(Some(role, THING) for role in roles)]
    named = knowledge.individuals()
    found = knowledge.memberships(expressions, named) if named and expressions else Result({})
    members = grouped((each, (node,)) for node, types in found.value.items() for each in types)
    caveats = found.caveats
    instances = {concept: set(members[concept]) for concept in classes if concept in members}
    told = Counter(concept for node, concept in set(stored.types(classes)) if not is_blank(node))
    sizes = [("class", c, told[c], len(rows) - told[c], 0) for c, rows in instances.items()]
    ours: dict[Role, Set[Row]] = {}
    for role in roles:
        if subjects := members.get(Some(role, THING)):
            pairs = knowledge.answers([pairs_query(role)])
            caveats += pairs.caveats
            shown = len(stored.pairs(role) & pairs.value)
            implied = len(set(subjects) - {row[:1] for row in pairs.value})
            sizes.append(("property", role, shown, len(pairs.value) - shown, implied))
            ours[role] = pairs.value
    disagreements = None
    if hermit:
        disagreements, others = _all_disagreements(session, instances, ours)
        listed = {(kind, symbol) for kind, symbol, *_ in sizes}
        sizes += [(kind, symbol, 0, 0, 0) for kind, symbol in others - listed]
    iris = session.store.terms.iris(size[1] for size in sizes)
    labels = names.labels(iris)
    counts = [
        Count(kind, names.display(symbol), iris[symbol], asserted, inferred, implied, labels.get(symbol))
        for kind, symbol, asserted, inferred, implied in sizes
    ]
    counts.sort(key=lambda count: (count.kind, count.name.strip("'").casefold(), count.iri))
    return Comparison(None, None, None, tuple(counts), session.caveats(caveats), disagreements)


def _stored_rows(session: Session, query: Query) -> Set[Row]:
    stored = InstanceData(session.store, session.knowledge)
    if not query.conjunctive:
        knowledge = session.knowledge
        edges = ((s, role, o) for role in knowledge.properties for s, o in stored.pairs(role))
        facts = MemoryFacts(stored.types(knowledge.classes), edges)
        graph = graph_of(session, knowledge=knowledge.without_search().over([], facts))
        return set(forms.evaluate(query, graph, {}).values())
    declared = fresh()  # `Thing.instances()` has only the declared individuals.

    def as_stored(atom: Atom, branch: ConjunctiveQuery) -> Atom:
        is_thing = isinstance(atom, ClassAtom) and atom.type == THING and atom.term in branch.head
        return replace(atom, type=declared) if is_thing and isinstance(atom, ClassAtom) else atom

    used = symbols(query.branches)
    facts = MemoryFacts(
        ((node, declared if c == THING else c) for node, c in stored.types(used & session.knowledge.classes)),
        ((s, role, o) for role in used & session.knowledge.properties for s, o in stored.pairs(role)),
    )
    branches = [replace(b, atoms=tuple(as_stored(atom, b) for atom in b.atoms)) for b in query.branches]
    return session.knowledge.without_search().over([], facts).answers(branches).value


def _ask_hermit(session: Session, probes: Mapping[Concept, ClassExpression]) -> Inferences | None:
    mapped: list[Axiom] = []
    if session.mapping is not None:
        facts, defined = session.mapping.facts, session.mapping.definitions
        types = facts.types(session.knowledge.classes.union(defined))
        mapped += (ClassAssertion(defined.get(type_, type_), node) for node, type_ in types)
        mapped += (PropertyAssertion(role, s, o) for s, role, o in facts.edges(session.knowledge.properties))
    named, deadline = sorted(session.knowledge.individuals()), session.knowledge.clock.check()
    return run_hermit(session.store, session.names, named, mapped, probes, deadline)


def _query_disagreements(
    session: Session, query: Query, named: Set[Row], everything: Set[Row]
) -> tuple[Disagreement, ...]:
    """HermiT knows no existential variable and reports no data value, so neither can be a disagreement."""
    knowledge, probes = session.knowledge, dict[ClassExpression, Concept]()

    def probed(atom: Atom) -> Atom:
        match atom:
            case NotAtom(type_, term):
                return ClassAtom(probes.setdefault(Not(type_), fresh()), term)
            case ClassAtom(type_, term) if not isinstance(type_, int):
                return ClassAtom(probes.setdefault(type_, fresh()), term)
        return atom

    branches = [replace(branch, atoms=tuple(map(probed, branch.atoms))) for branch in query.branches]
    found = _ask_hermit(session, {concept: expression for expression, concept in probes.items()})
    if found is None:
        return (_INCONSISTENT,)
    data: list[tuple[Node, Role, Node]] = []
    for role in symbols(query.branches) & session.knowledge.properties:
        if session.names.takes_literals(role) is not False:
            data += ((s, role, o) for s, o in knowledge.answers([pairs_query(role)]).value if is_literal(o))
    facts = MemoryFacts(found.types, (*found.edges, *data), knowledge.individuals(blanks=True))
    theirs = knowledge.without_search().over([], facts).answers(branches, named_only=True).value
    listed = (
        _disagreement(session, finder, None, row)
        for finder, rows in (("elowl", named - theirs), ("HermiT", theirs - everything))
        for row in rows
        if passes(session, query, row)
    )
    return tuple(sorted(listed))


def _all_disagreements(
    session: Session, instances: Mapping[Concept, Set[Row]], pairs: Mapping[Role, Set[Row]]
) -> tuple[tuple[Disagreement, ...], set[tuple[str, int]]]:
    """The disagreements, and the classes and properties of which HermiT says anything."""
    if (found := _ask_hermit(session, {})) is None:
        return (_INCONSISTENT,), set()
    ours = {(symbol, *row) for table in (instances, pairs) for symbol in table for row in table[symbol]}
    ours = {statement for statement in ours if not is_literal(statement[-1])}
    theirs = {*((concept, node) for node, concept in found.types), *((r, s, o) for s, r, o in found.edges)}
    theirs = {statement for statement in theirs if statement[0] not in BUILT_IN_IRIS}
    listed = [
        _disagreement(session, finder, statement[0], statement[1:])
        for finder, statements in (("elowl", ours - theirs), ("HermiT", theirs - ours))
        for statement in statements
    ]
    return tuple(sorted(listed)), {("class" if len(s) == 2 else "property", s[0]) for s in theirs}


def _disagreement(session: Session, finder: str, symbol: int | None, row: Row) -> Disagreement:
    """About a class or a property, or else about the query."""
    terms, display = session.store.terms, session.names.display
    about, name = ("query", "answer") if symbol is None else (terms.iri(symbol) or "", display(symbol))
    cells = tuple(to_python(terms.literal(n)) if is_literal(n) else terms.iri(n) for n in row)
    return Disagreement(finder, f"{name}({', '.join(map(display, row))})", about, cells)
