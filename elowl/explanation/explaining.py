"""Makes explanations: it searches for the axioms, and then lays them out."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from functools import partial
from itertools import chain

from elowl import messages
from elowl.arguments import answer_row
from elowl.errors import EngineError, QueryError
from elowl.explanation.candidates import candidates, individuals
from elowl.explanation.matching import Match, find_match, pieces, selected, values, variables
from elowl.explanation.minimising import minimal
from elowl.explanation.picture import Element, Picture
from elowl.explanation.result import Branch, Explanation
from elowl.explanation.trials import Trials, holds
from elowl.explanation.wording import Wording
from elowl.knowledge import KnowledgeBase
from elowl.model.axioms import Axiom, ClassAssertion, PropertyAssertion, SameIndividual, SubClassOf
from elowl.model.ids import BUILT_IN_IRIS, NOTHING, SOMEBODY, Node
from elowl.model.parts import symbols
from elowl.model.queries import (
    Atom,
    ClassAtom,
    ConjunctiveQuery,
    NotAtom,
    RoleAtom,
    Row,
    Term,
    ValuesAtom,
    terms_of,
)
from elowl.names.names import Names
from elowl.querying import is_answer
from elowl.session import Session
from elowl.syntax import render
from elowl.syntax.functional import FunctionalWriter


def explain_answer(session: Session, text: str, answer: Sequence[object]) -> Explanation:
    query, names = session.parse(text), session.names
    row = answer_row(session, query, answer)
    knowledge = session.consistent_knowledge()
    shown = ", ".join(map(names.display, row))
    subject = f"({shown})" if len(row) > 1 else shown
    found = is_answer(session, query, row)
    if not found.value:
        claim = f"{subject} is not an answer to the query" if row else "the query does not hold"
        raise _nothing_to_explain(claim, session.caveats(found.caveats))
    atoms = [atom for branch in query.branches for atom in branch.atoms]
    goals = symbols(tuple(atoms)) | {NOTHING for atom in atoms if isinstance(atom, NotAtom)}
    existential = (branch for branch in query.branches if set(variables(branch.atoms)) - set(branch.head))
    named = next(
        (branch for branch in existential if knowledge.holds([branch], row, named_only=True).value), None
    )
    first = named or next(branch for branch in query.branches if knowledge.holds([branch], row).value)
    with Trials(knowledge, {*row, *_constants(atoms)}) as trials:
        pool = _candidates(
            session, goals, {*row, *_constants(first.atoms), *_footholds(knowledge, first, row)}
        )
        if named:  # Named individuals are preferred to implied elements.
            pool = iter(
                _search(pool, lambda some: trials.knowledge(some).holds([named], row, named_only=True).value)
            )
        axioms = _search(pool, lambda some: trials.knowledge(some).holds(query.branches, row).value)
        small = trials.knowledge(axioms)
        branch = next(branch for branch in query.branches if small.holds([branch], row).value)
        classes = sorted(symbols((*axioms, *branch.atoms)) & knowledge.classes)
        match = find_match(small, branch, row, classes)
        reasons = []
        for part in match.parts():
            test = partial(_part_holds, trials, match.pinned(part))
            reasons.append((part, minimal(axioms, test) or []))
    wording = Wording(match, names, {*query.variables, *re.findall(r"[?$](\w+)", text)})
    described = {**{variable: wording.term(variable) for variable in match.bound}, **wording.implied()}
    meanings = {wording.labels[v]: meaning for v, meaning in described.items() if v in wording.labels}
    lines = [Branch(f"{label} = {meaning}") for label, meaning in meanings.items()]
    for part, needed in reasons:
        because = [Branch(render(axiom, names)) for axiom in _ordered(needed)]
        claim = ", ".join(dict.fromkeys(map(wording.atom, part)))
        if (line := Branch(claim, because or [Branch("(needs no axiom)")])) not in lines:
            lines.append(line)
    # Two names of one individual in a selected variable or a VALUES block rest on axioms but on no atom.
    if rest := [axiom for axiom in axioms if not any(axiom in needed for _, needed in reasons)]:
        lines.append(Branch("and", [Branch(render(axiom, names)) for axiom in rest]))
    picture = _picture(axioms, row, names)
    _draw_match(picture, match, wording, names)
    return Explanation(
        tuple(render(axiom, names) for axiom in axioms),
        {label.removeprefix("?"): meaning for label, meaning in meanings.items()},
        Branch(f"{subject} is an answer" if row else "the query holds", lines),
        picture,
        _ontology(axioms, atoms, row, names),
    )


def explain_inconsistency(session: Session) -> Explanation:
    knowledge, names = session.knowledge, session.names
    found = knowledge.conflict()
    if (conflict := found.value) is None:
        caveats = session.caveats(found.caveats)
        raise _nothing_to_explain("the ontology is consistent and no query was given", caveats)
    with Trials(knowledge) as trials:
        pool = _candidates(session, {NOTHING}, sorted(conflict.individuals, key=abs)[:1])
        axioms = _search(pool, lambda some: trials.knowledge(some).conflict().value is not None)
        small = trials.knowledge(axioms)
        conflict = small.conflict().value or conflict
        title = messages.contradiction(conflict, names)
    texts = tuple(render(axiom, names) for axiom in axioms)
    picture = _picture(axioms, conflict.individuals - {SOMEBODY}, names)
    return Explanation(
        texts, {}, Branch(title, list(map(Branch, texts))), picture, _ontology(axioms, (), (), names)
    )


def _nothing_to_explain(claim: str, caveats: Sequence[str]) -> QueryError:
    hedge = f" (as far as elowl can tell: {'; '.join(caveats)})" if caveats else ""
    return QueryError(f"{claim}, so there is nothing to explain{hedge}")


def _candidates(session: Session, goals: Set[int], seeds: Iterable[Node]) -> Iterator[Axiom]:
    knowledge = session.knowledge
    properties = knowledge.properties | (BUILT_IN_IRIS.keys() - knowledge.classes)
    defined = session.mapping.definitions if session.mapping else {}
    for axiom in candidates(knowledge, knowledge.classes.union(defined), properties, goals, seeds):
        match axiom:  # A mapping's generated concepts give way to what the row says.
            case ClassAssertion(int(concept), node) if concept in defined:
                yield ClassAssertion(defined[concept], node)
            case SubClassOf(int(concept)) if concept in defined:
                pass
            case _:
                yield axiom


def _search(pool: Iterable[Axiom], test: Callable[[Sequence[Axiom]], bool]) -> list[Axiom]:
    if (axioms := minimal(pool, test)) is None:
        raise EngineError("no set of axioms gives this result again; please report it as a fault in elowl")
    return _ordered(axioms)


def _part_holds(trials: Trials, atoms: Sequence[Atom], axioms: Sequence[Axiom]) -> bool:
    return holds(trials.knowledge(axioms), atoms)


def _ordered(axioms: Iterable[Axiom]) -> list[Axiom]:
    """Assertions first. Otherwise as they were found, which is outwards from the individuals."""
    return sorted(axioms, key=lambda axiom: not isinstance(axiom, ClassAssertion | PropertyAssertion))


def _constants(atoms: Sequence[Atom]) -> set[Node]:
    listed = (node for atom in atoms if isinstance(atom, ValuesAtom) for row in atom.rows for node in row)
    terms = (term for atom in atoms for term in terms_of(atom) if isinstance(term, int))
    return {*listed, *terms, *individuals(tuple(atoms))}


def _footholds(knowledge: KnowledgeBase, query: ConjunctiveQuery, row: Row) -> Iterator[Node]:
    """An individual to start from for each piece of the query that neither the row nor a constant holds."""
    bound = selected(query, row)
    for piece in pieces(query.atoms, {}):
        if not _constants(piece) and bound.keys().isdisjoint(variables(piece)):
            found = chain.from_iterable(values(knowledge, piece, variable) for variable in variables(piece))
            if (node := next(found, None)) is not None:
                yield node


def _ontology(axioms: Sequence[Axiom], atoms: Sequence[Atom], row: Row, names: Names) -> str:
    writer = FunctionalWriter(names)
    statements = list(map(writer.axiom, axioms))
    for atom in atoms:
        match atom:
            case ClassAtom(type_) | NotAtom(type_):
                writer.expression(type_)
            case RoleAtom(role):
                writer.role(role)
    for node in (*row, *_constants(atoms)):
        writer.node(node)
    return writer.document(statements)


def _picture(axioms: Sequence[Axiom], focus: Iterable[Node], names: Names) -> Picture:
    """The individuals that the axioms mention, with what is asserted of them."""
    picture, focus = Picture(), list(focus)
    for node in (*focus, *sorted(individuals(tuple(axioms)))):
        picture.elements[node] = Element([names.display(node)], focus=node in focus)
    for axiom in axioms:
        match axiom:
            case ClassAssertion(type_, node):
                picture.elements[node].lines.append(f"Type {render(type_, names)}")
            case PropertyAssertion(role, subject, object_):
                picture.edges[subject, names.display(role), object_] = True
            case SameIndividual((first, *others)):
                picture.edges.update(((first, "SameAs", other), True) for other in others)
    return picture


def _draw_match(picture: Picture, match: Match, wording: Wording, names: Names) -> None:
    def element(term: Term) -> Term:
        key = term if isinstance(term, int) else match.bound.get(term, term)
        lines = [wording.term(key)] if isinstance(key, int) else [wording.kind(key)]
        picture.elements.setdefault(key, Element(lines, implied=not isinstance(key, int)))
        return key

    for variable in (*match.bound, *match.implied):
        lines = picture.elements[element(variable)].lines
        if (label := wording.labels.get(variable, "")).startswith("?"):
            lines[0] = f"{label} = {lines[0]}"
    for atom in match.atoms:
        match atom:
            case RoleAtom(role, subject, object_):
                source, target = map(element, (subject, object_) if role > 0 else (object_, subject))
                picture.edges.setdefault((source, names.display(abs(role)), target), False)
            case ClassAtom(type_, term) | NotAtom(type_, term) if isinstance(key := element(term), int):
                text = "not " * isinstance(atom, NotAtom) + render(type_, names)
                if f"Type {text}" not in picture.elements[key].lines:
                    picture.elements[key].lines.append(f"inferred: {text}")
