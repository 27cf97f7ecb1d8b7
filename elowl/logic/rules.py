"""Normalisation of SWRL rules.

A rule's class expressions become concepts. A rule that follows a path of object properties becomes a
property chain, which the engine evaluates goal-directed, like a transitive property. A class atom on the path
becomes a step of its own, along a new role that relates each instance of the class to itself.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set

from elowl.logic.normalise_expressions import ExpressionNormaliser
from elowl.logic.roles import Roles
from elowl.model import datatypes
from elowl.model.axioms import Axiom
from elowl.model.caveats import CaveatKind
from elowl.model.expressions import And, OneOf, Some
from elowl.model.ids import (
    BUILT_IN_IRIS,
    NOTHING,
    SOMEBODY,
    THING,
    TOP_DATA_PROPERTY,
    TOP_OBJECT_PROPERTY,
    Concept,
    Role,
    fresh,
)
from elowl.model.normal import Loop, NormalForm, RoleInclusion
from elowl.model.queries import ClassAtom, RoleAtom, Term, Variable
from elowl.model.swrl import DifferentAtom, RangeAtom, RuleAtom, SameAtom, SwrlRule, variables_of


def add_rule(normaliser: ExpressionNormaliser, rule: SwrlRule) -> None:
    """Add the rule to the normal form, with concepts in its class atoms and a head that is not empty."""
    body = [each for atom in rule.body for each in _premises(normaliser, atom)]
    joined = variables_of(atom for atom in body if isinstance(atom, ClassAtom | RoleAtom))
    loose = (v for v in variables_of(rule.body) if v not in joined and v not in rule.values)
    body = [*(ClassAtom(THING, variable) for variable in loose), *body]
    head = [each for atom in rule.head for each in _conclusions(normaliser, atom)]
    if not rule.head:
        culprit = next((v for v in variables_of(body) if v not in rule.values), SOMEBODY)
        head = [ClassAtom(NOTHING, culprit)]
    normaliser.form.rules[SwrlRule(tuple(body), tuple(head), rule.label, rule.values)] = rule
    if not all(datatypes.is_decided(atom.range) for atom in body if isinstance(atom, RangeAtom)):
        normaliser.set_aside(CaveatKind.UNTESTABLE_DATATYPE, needs(body), gives(head))
    if any(isinstance(atom, RoleAtom) and atom.role == TOP_DATA_PROPERTY for atom in body):
        normaliser.set_aside(CaveatKind.TOP_DATA_PROPERTY, THING, gives(head))


def needs(atoms: Sequence[RuleAtom]) -> And:
    """An expression that has the classes and properties of the atoms, for a caveat."""
    classes = (atom.type for atom in atoms if isinstance(atom, ClassAtom))
    return And((*classes, *(Some(atom.role, THING) for atom in atoms if isinstance(atom, RoleAtom))))


def gives(atoms: Sequence[RuleAtom]) -> And:
    """The same for a head. An equality or a difference can bear on anything."""
    compares = any(isinstance(atom, SameAtom | DifferentAtom) for atom in atoms)
    return And((NOTHING,)) if compares else needs(atoms)


def _premises(normaliser: ExpressionNormaliser, atom: RuleAtom) -> Iterator[RuleAtom]:
    if isinstance(atom, ClassAtom):
        yield ClassAtom(normaliser.left(atom.type), atom.term)
    elif not (isinstance(atom, RoleAtom) and atom.role == TOP_OBJECT_PROPERTY):
        yield atom


def _conclusions(normaliser: ExpressionNormaliser, atom: RuleAtom) -> Iterator[RuleAtom]:
    match atom:
        case ClassAtom(OneOf((individual,)), term):
            yield SameAtom(term, individual)
        case ClassAtom(type_, term):
            yield ClassAtom(normaliser.right(type_), term)
        case _:
            yield atom


def turn_paths_into_chains(form: NormalForm) -> None:
    """Replace the rules that follow a path by chains of new roles, which only relate named individuals.

    A new role has those asserted edges of a property that have no blank end (`form.named_edges`), and the
    edges that these rules add. So a rule is left alone if axioms can give its body other edges, or if its
    head is under a property that OWL 2 requires to be simple.
    """
    loops: defaultdict[Concept, Role] = defaultdict(fresh)
    paths = {rule: path for rule in form.rules if (path := _path(rule, loops)) is not None}
    if not paths:
        return
    roles = Roles(form.role_inclusions)
    equates = bool(form.concluded_nominals())
    pointing = {abs(r.role) for r in form.existentials if equates or r.filler in form.nominals}
    derived = {*pointing, *(abs(loop.role) for loop in form.loops), *BUILT_IN_IRIS}
    counted = {*form.functional_roles, *(rule.role for rule in form.loop_restrictions)}
    counted.update(role for two in form.disjoint_roles for role in two)
    must_be_simple = {abs(sub) for role in counted for sub in roles.below(role)}
    paths = {
        rule: path
        for rule, path in paths.items()
        if path.sup not in must_be_simple
        and path.sup not in BUILT_IN_IRIS
        and all(roles.is_simple(r) and derived.isdisjoint(map(abs, roles.below(r))) for r in path.chain)
        and not any(
            abs(other.sup) in map(abs, roles.below(r)) for other in roles.irregular for r in path.chain
        )
    }
    tests = set(loops.values())
    plain = {rule: path for rule, path in paths.items() if tests.isdisjoint(path.chain)}
    for chosen in paths, plain:
        named: defaultdict[Role, Role] = defaultdict(fresh)
        chains = _chains({path: form.rules[rule] for rule, path in chosen.items()}, roles, named, tests)
        if len(Roles([*form.role_inclusions, *chains]).irregular) == len(roles.irregular):
            steps = {role for chain in chains for role in chain.chain}
            form.loops.extend(Loop(concept, role) for concept, role in loops.items() if role in steps)
            form.role_inclusions.update(chains)
            form.named_edges.update((view, roles.below(role)) for role, view in named.items())
            for rule in chosen:
                del form.rules[rule]
            return


def _chains(
    paths: Mapping[RoleInclusion, Axiom], roles: Roles, named: defaultdict[Role, Role], tests: Set[Role]
) -> dict[RoleInclusion, Axiom]:
    """The paths over the new roles in `named`, and the inclusions that tie those to the user's own."""

    def view(role: Role) -> Role:
        if role in tests:
            return role
        return named[role] if role > 0 else -named[-role]

    chains = {RoleInclusion(tuple(map(view, p.chain)), view(p.sup)): axiom for p, axiom in paths.items()}
    for (_, head), axiom in paths.items():
        chains[RoleInclusion((view(head),), head)] = axiom
        for role in list(named):
            for sub in {head, -head} & roles.below(role):
                chains[RoleInclusion((view(sub),), view(role))] = axiom
    return {chain: axiom for chain, axiom in chains.items() if chain.chain != (chain.sup,)}


def _path(rule: SwrlRule, loops: defaultdict[Concept, Role]) -> RoleInclusion | None:
    """The chain that the rule states, if its body is one path between the two variables of its head.

    `loops` has the role that stands for each class on a path.
    """
    steps = [atom for atom in rule.body if isinstance(atom, RoleAtom)]
    classes = [atom for atom in rule.body if isinstance(atom, ClassAtom)]
    head = rule.head[0] if len(rule.head) == 1 else None
    if (
        rule.values
        or not steps
        or len(steps) + len(classes) < len(rule.body)
        or not isinstance(head, RoleAtom)
    ):
        return None

    def tests_of(stop: Term) -> list[Role]:
        return [loops[atom.type] for atom in classes if atom.term == stop and isinstance(atom.type, int)]

    stops, chain = [head.subject], tests_of(head.subject)
    while onward := [atom for atom in steps if stops[-1] in (atom.subject, atom.object)]:
        step = onward[0]
        steps.remove(step)
        forwards = step.subject == stops[-1]
        stops.append(step.object if forwards else step.subject)
        chain += [step.role if forwards else -step.role, *tests_of(stops[-1])]
    is_path = len(chain) == len(rule.body) and stops[-1] == head.object and len(set(stops)) == len(stops) > 1
    if is_path and all(isinstance(stop, Variable) for stop in stops):
        return RoleInclusion(tuple(chain), head.role)
    return None
