"""P_T and ⟨Q_P, Q_C⟩ literally as in Stefanoni, Motik and Horrocks, for plain EL."""

from collections.abc import Iterable, Iterator, Sequence

from elowl.export import plain_el
from elowl.export.atoms import Atoms, atom
from elowl.export.definition import call, definition
from elowl.export.layout import comment, directive, section, whole_file
from elowl.export.plain_el import NormalAxiom
from elowl.model.ids import BUILT_IN_IRIS, SOMEBODY, THING, Concept, Role
from elowl.model.normal import Existential, Inclusion, Restriction
from elowl.model.plan import Edge, Type
from elowl.session import Session
from elowl.syntax import Query

_TOP = "\N{DOWN TACK}"
_SUMMARY = (
    'Figure 1 and Definition 1 of Stefanoni, Motik and Horrocks, "Small Datalog Query Rewritings for EL". '
    f"The class A is c_A, the property R is r_R, {_TOP} is top, the constant o_B is o(B), and Q_P is q."
)
_NAMED = """\
% Named: an individual, and so no auxiliary constant.
named(X) :- atomic(X).

% Not in the paper: a blank node is a negative number, and no answer.
has_iri(X) :- atom(X)."""
_EVERY_INDIVIDUAL = (
    f"Not in the paper, which takes every individual to occur with a predicate of T: {_TOP} holds",
    "of the others too, and of one blank node, because an OWL world is never empty.",
)


def paper_program(session: Session, query: Query | None, named_only: bool, text: str | None) -> str:
    tbox = plain_el.tbox(session)
    knowledge = session.consistent_knowledge()
    branches = [(b.head, plain_el.query_atoms(b, session.names)) for b in (query.branches if query else ())]
    goals = [goal for _, atoms in branches for goal in atoms]
    shown = frozenset() if query else session.knowledge.classes.difference(BUILT_IN_IRIS)

    tbox_concepts, tbox_roles = _predicates(tbox.axioms)
    concepts = shown.union(tbox_concepts, [THING], (g.concept for g in goals if isinstance(g, Type)))
    roles = frozenset(tbox_roles).union(goal.role for goal in goals if isinstance(goal, Edge))
    types, edges = set(knowledge.asserted_types(concepts - {THING})), plain_el.abox_edges(session, roles)
    individuals = {SOMEBODY, *knowledge.individuals(blanks=True)}
    atoms = Atoms(session.names, individuals, concepts | roles, tbox.meanings)
    write = _Writer(atoms)
    covered = {x for x, concept in types if concept in tbox_concepts}
    covered.update(end for x, role, y in edges if role in tbox_roles for end in (x, y))

    predicates = sorted(
        [*(f"{write.unary(c)}/1" for c in concepts), *(f"{write.binary(r)}/2" for r in roles)]
    )
    columns = len(query.variables) if query else 2
    rules = [
        block
        for number, (head, body) in enumerate(branches, 1)
        for block in definition(
            head,
            body,
            write.predicate,
            atoms.node,
            stem=f"p{number}_" if len(branches) > 1 else "p_",
            named_only=named_only,
        )
    ]
    memberships = (f"q(X, {atoms.symbol(c)}) :- {write.unary(c)}(X), named(X)." for c in shown)
    row = [f"X{column}" for column in range(1, columns + 1)]
    answer = ", ".join([call("q", row), *(f"has_iri({variable})" for variable in row)])
    sections = [
        directive("table", predicates),
        directive("discontiguous", [*predicates, f"q/{columns}"]),
        section("P_T: Θ of each normal axiom", comment(*atoms.legend()), *map(write.theta, tbox.axioms)),
        section(f"P_T: the rules for {_TOP}", _lines(write.top_rules(tbox_concepts, tbox_roles))),
        section("Q_C", _NAMED, *rules, _lines(memberships), f"answer([{', '.join(row)}]) :- {answer}."),
        section(
            "The assertions about the predicates above",
            _lines(f"{write.unary(concept)}({atoms.node(x)})." for x, concept in types),
            _lines(f"{write.binary(role)}({atoms.node(x)}, {atoms.node(y)})." for x, role, y in edges),
            comment(*_EVERY_INDIVIDUAL)
            + "\n"
            + _lines(f"top({atoms.node(x)})." for x in individuals - covered),
        ),
    ]
    return whole_file(_SUMMARY, text, session.caveats(()), sections, columns)


def _lines(lines: Iterable[str]) -> str:
    return "\n".join(sorted(lines))


def _predicates(axioms: Sequence[NormalAxiom]) -> tuple[set[Concept], set[Role]]:
    """Pred(T)"""
    concepts: set[Concept] = set()
    roles: set[Role] = set()
    for axiom in axioms:
        match axiom:
            case Inclusion(parts, head):
                concepts.update((*parts, head))
            case Restriction(role, first, second) | Existential(first, role, second):
                concepts.update((first, second))
                roles.add(role)
    return concepts - {THING}, roles


class _Writer:
    """Writes rules and predicates. A prefix keeps a user's name apart from Prolog's own predicates."""

    def __init__(self, atoms: Atoms) -> None:
        self._atoms = atoms

    def unary(self, concept: Concept) -> str:
        return "top" if concept == THING else atom(f"c_{self._atoms.texts[concept]}")

    def binary(self, role: Role) -> str:
        return atom(f"r_{self._atoms.texts[role]}")

    def predicate(self, goal: Type | Edge) -> str:
        return self.unary(goal.concept) if isinstance(goal, Type) else self.binary(goal.role)

    def theta(self, axiom: NormalAxiom) -> str:
        """Θ of Figure 1, under a comment that gives the axiom."""
        unary, binary, name = self.unary, self.binary, self._name
        match axiom:
            case Inclusion(parts, head):
                title = f"{' ⊓ '.join(map(name, parts))} ⊑ {name(head)}"
                rules = f"{unary(head)}(X) :- {', '.join(f'{unary(part)}(X)' for part in parts)}."
            case Restriction(role, filler, head):
                title = f"∃{name(role)}.{name(filler)} ⊑ {name(head)}"
                rules = f"{unary(head)}(X) :- {binary(role)}(X, Y), {unary(filler)}(Y)."
            case Existential(concept, role, filler):
                title = f"{name(concept)} ⊑ ∃{name(role)}.{name(filler)}"
                constant = f"o({self._atoms.symbol(filler)})"
                rules = (
                    f"{binary(role)}(X, {constant}) :- {unary(concept)}(X).\n"
                    f"{unary(filler)}({constant}) :- {unary(concept)}(_)."
                )
        return f"{comment(title)}\n{rules}"

    def top_rules(self, concepts: Iterable[Concept], roles: Iterable[Role]) -> Iterator[str]:
        yield from (f"top(X) :- {self.unary(concept)}(X)." for concept in concepts)
        for role in map(self.binary, roles):
            yield from (f"top(X) :- {role}(X, _).", f"top(Y) :- {role}(_, Y).")

    def _name(self, symbol: int) -> str:
        return _TOP if symbol == THING else self._atoms.texts[symbol]
