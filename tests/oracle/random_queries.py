"""Draws queries that match or nearly match, by walking a model of the knowledge base."""

from dataclasses import replace

from tests.oracle import matching
from tests.oracle.chase import Chase
from tests.oracle.syntax import (
    CLASSES,
    DATA_ROLES,
    INDIVIDUALS,
    ROLES,
    THING,
    VALUES,
    Query,
    inverse,
    is_variable,
    terms_of,
    variables_of,
)

DIRECTIONS = (*ROLES, *DATA_ROLES, *map(inverse, ROLES + DATA_ROLES))


def folded_model(axioms):
    model = Chase(axioms, fold=True)
    while model.grow():
        pass
    return model


def queries(rng, oracle, count, negation=False):
    """Up to half are traps, with an answer in the folded model that is not certain."""
    folded = folded_model(oracle.axioms)
    traps, others = [], []
    for _ in range(4 * count):
        query = _walk(rng, rng.choice([folded, folded, oracle.model]))
        if others and all(atom[2] == THING for atom in query.atoms):
            continue
        certain = oracle.answers(query) if len(traps) < count // 2 else None
        is_trap = certain is not None and certain != matching.answers(folded, query)
        (traps if is_trap else others).append(query)
    drawn = (traps + others)[:count]
    return [_negate(rng, query) for query in drawn] if negation else drawn


def _walk(rng, model):
    """A query with a match in the model, unless its last step spoils one atom."""
    things = sorted(model.members(THING))
    images, atoms = {}, []

    def variable(element):
        name = f"?v{len(images)}"
        images[name] = element
        return name

    def start():
        return variable(model.denotes[rng.choice(INDIVIDUALS)] if rng.random() < 0.7 else rng.choice(things))

    start()
    for _ in range(rng.choice([0, 1, 2, 2, 3, 3, 4, 4, 5, 6, 7])):
        source = start() if rng.random() < 0.07 else rng.choice([*images, *[list(images)[-1]] * 2])
        steps = [(role, y) for role in DIRECTIONS for y in sorted(model.successors(role, images[source]))]
        if not steps:
            continue
        role, element = rng.choices(steps, [1 if y in model.denotes.values() else 2 for _, y in steps])[0]
        # Going back to a variable closes a cycle; a new one for the same element makes a fork.
        seen = [name for name, image in images.items() if image == element]
        target = rng.choice(seen) if seen and rng.random() < 0.5 else variable(element)
        keep_direction = isinstance(role, str) or (role[1] in ROLES and rng.random() < 0.15)
        atoms.append(
            ("edge", source, role, target) if keep_direction else ("edge", target, inverse(role), source)
        )
    for _ in range(rng.choice([0, 0, 1, 2])):
        x, y = rng.choices(list(images), k=2)
        if roles := [role for role in ROLES if images[y] in model.successors(role, images[x])]:
            atoms.append(("edge", x, rng.choice(roles), y))
    for name, element in images.items():
        alone = name not in variables_of(atoms)
        types = [concept for concept in CLASSES if element in model.members(concept)]
        if alone or (types and rng.random() < 0.4):
            atoms.append(("type", name, rng.choice(types or [THING])))

    if rng.random() < 0.2:
        _spoil(rng, atoms)
    constants = {}
    for name, element in images.items():
        if rng.random() < 0.12 and (terms := _terms_for(model, element)):
            constants[name] = rng.choice(terms)
    atoms = list(dict.fromkeys(tuple(constants.get(part, part) for part in atom) for atom in atoms))
    rng.shuffle(atoms)
    selectable = [name for name in variables_of(atoms) if _terms_for(model, images[name])]
    head = rng.sample(selectable, min(len(selectable), rng.choice([0, 1, 1, 1, 1, 2, 2, 3])))
    return Query(tuple(head), tuple(atoms), as_rule=rng.random() < 0.5)


def _terms_for(model, element):
    return [term for term in (*INDIVIDUALS, *VALUES) if model.denotes[term] == element]


def _spoil(rng, atoms):
    index = rng.randrange(len(atoms))
    match atoms[index]:
        case ("type", term, _):
            atoms[index] = ("type", term, rng.choice(CLASSES))
        case ("edge", subject, role, object_) if role in ROLES:
            atoms[index] = rng.choice(
                [("edge", object_, role, subject), ("edge", subject, rng.choice(ROLES), object_)]
            )


def _negate(rng, query):
    """Adds a negated atom on a term that can only be a named individual."""
    values = {atom[3] for atom in query.atoms if atom[0] == "edge" and atom[2] in DATA_ROLES}
    terms = [term for atom in query.atoms for term in terms_of(atom) if term not in values]
    named = [term for term in terms if term in query.head or not is_variable(term)]
    if not named or rng.random() < 0.3:
        return Query(("?x",), (("known-not", "?x", rng.choice(CLASSES)),), as_rule=True)
    atom = ("known-not", rng.choice(named), rng.choice(CLASSES))
    return replace(query, atoms=(*query.atoms, atom), as_rule=True)
