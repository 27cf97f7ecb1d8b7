"""An arbitrary instance of a class expression, as a context of the saturation."""

from collections import Counter
from collections.abc import Iterator, Set

from elowl.knowledge.horn.suppositions import conjuncts
from elowl.logic.saturation.contexts import Context, Saturation
from elowl.logic.theory import Theory
from elowl.model.axioms import Axiom, SubClassOf
from elowl.model.expressions import And, Cardinality, ClassExpression, DataRange, HasSelf, OneOf, Some
from elowl.model.ids import THING, Role, fresh
from elowl.model.parts import parts


def simplified(expression: ClassExpression, definitions: list[Axiom]) -> ClassExpression:
    """The expression as names, `and` and `some`. Each other part gets a name, which `definitions` gains."""
    kept: list[ClassExpression] = []
    for part in conjuncts(expression):
        match part:
            case int():
                kept.append(part)
            case Some(role, filler) | Cardinality(role, _, None, filler) if not isinstance(filler, DataRange):
                # Unless elements can be merged, several children say no more than one.
                kept.append(Some(role, simplified(filler, definitions)))
            case _:
                kept.append(fresh())
                definitions.append(SubClassOf(kept[-1], part))
    return And(tuple(kept))


def context_of(saturation: Saturation, expression: ClassExpression) -> Context:
    """The context of an expression that `simplified` gave."""
    found = [THING]
    for part in conjuncts(expression):
        if isinstance(part, Some) and not isinstance(part.filler, DataRange):
            edge = saturation.rules.edge(part.role, withholding=False)
            found.append(saturation.link(edge, context_of(saturation, part.filler)))
        elif isinstance(part, int):
            found.append(part)
    return saturation.meet(found)


def needs_individuals(theory: Theory, expression: ClassExpression) -> bool:
    """Whether supposing the instance as assertions can show more than its context does.

    That is so if it names an individual, or has edges that only a query merges or chains.
    """
    edges: Counter[Role] = Counter()
    for part in parts(expression):
        match part:
            case OneOf():
                return True
            case Some(role, _) | HasSelf(role):
                edges[abs(role)] += 1
            case Cardinality(role, least, _, _):
                edges[abs(role)] += least
    unusual = {abs(role) for role in (*theory.pointing, *theory.loops_by_role)}
    for roles, simple in _queried_roles(theory) if edges else ():
        count = sum(edges[role] for role in roles)
        if count > 1 or (count == 1 and not (simple and unusual.isdisjoint(roles))):
            return True
    return False


def _queried_roles(theory: Theory) -> Iterator[tuple[Set[Role], bool]]:
    """For each axiom that only a query applies, the roles that it reads, and whether a lone edge is safe."""
    roles = theory.roles
    groups: list[tuple[tuple[Role, ...], bool]] = []
    groups += [((role,), roles.is_simple(role)) for role in theory.form.functional_roles]
    groups += [(two, False) for two in theory.form.disjoint_roles if not all(map(roles.is_simple, two))]
    groups += [(rule.chain, True) for rule in roles.irregular]
    for members, simple in groups:
        yield {abs(sub) for member in members for sub in roles.crossed(member)}, simple
