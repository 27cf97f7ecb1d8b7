"""Makes explanations: it searches for the axioms, and then lays them out."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import replace
from functools import partial
from itertools import chain

from elowl.errors import EngineError, QueryError
from elowl.explanation.candidates import candidates, individuals
from elowl.explanation.chain import draw_chain
from elowl.explanation.matching import Match, find_match, pieces, selected, values, variables
from elowl.explanation.minimising import minimal
from elowl.explanation.picture import Element, Picture
from elowl.explanation.result import Branch, Explanation
from elowl.explanation.trials import Trials, holds
from elowl.explanation.triples import axiom_of, spelt
from elowl.explanation.volatile import REMARK, steady_questions
from elowl.explanation.wording import Wording
from elowl.knowledge import Clash, KnowledgeBase
from elowl.model.axioms import Axiom, ClassAssertion, PropertyAssertion, SameIndividual, SubClassOf
from elowl.model.caveats import one_line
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
from elowl.services.arguments import as_axiom, axiom_in
from elowl.services.call import ServiceCall
from elowl.services.entailment import is_entailed
from elowl.session import Session, messages
from elowl.session.arguments import answer_row, likeliest
from elowl.session.querying import graph_of, is_answer
from elowl.sparql.query import SparqlQuery
from elowl.sparql.support import support
from elowl.syntax import Query, render
from elowl.syntax.cells import UNBOUND
from elowl.syntax.functional import FunctionalWriter


def explain(session: Session, question: object, answer: Sequence[object]) -> Explanation:
    """The explanation for the arguments of `Reasoner.explain`."""
    if question is None:
        if answer:
            raise QueryError("an answer cannot be explained without its query")
        return explain_inconsistency(session)
    if len(answer) == 1 and _is_class_or_property(answer[0]) and not isinstance(question, str):
        return explain_axiom(session, as_axiom(session, (question, *answer)))
    if not answer and isinstance(question, str) and (axiom := axiom_in(session, question)) is not None:
        return explain_axiom(session, axiom)
    return explain_answer(
        session, session.parse(question), question if isinstance(question, str) else "", answer
    )


def _is_class_or_property(given: object) -> bool:
    from owlready2 import Construct, EntityClass

    return isinstance(given, EntityClass | Construct)


def explain_answer(session: Session, query: Query, text: str, answer: Sequence[object]) -> Explanation:
    names = session.names
    row = answer_row(session, query, answer)
    shown = ", ".join("unbound" if node == UNBOUND else names.display(node) for node in row)
    subject = f"({shown})" if len(row) > 1 else shown
    title = f"{subject} is an answer" if row else "the query holds"
    denial = f"{subject} is not an answer to the query" if row else "the query does not hold"
    steady = steady_questions(query, row, names) if isinstance(query, SparqlQuery) else None
    if steady:
        query, row = likeliest(steady, lambda question: is_answer(session, *question).value)
    found = is_answer(session, query, row)
    if not found.value:
        raise _nothing_to_explain(denial, session.caveats(found.caveats))
    if found.caveats and not query.monotone:
        session.caveats(found.caveats, wrong=True)
    if isinstance(query, SparqlQuery) and not query.plain:
        return _explain_solution(session, query, text, row, title, [REMARK] if steady else [])
    return _explain_match(session, query, text, row, title)[0]


def _explain_solution(
    session: Session, query: SparqlQuery, text: str, row: Row, title: str, remarks: Sequence[str]
) -> Explanation:
    """A row of any SPARQL query. Its atoms are explained together, and each other triple on its own."""
    names, graph = session.names, graph_of(session)
    found = support(query.request, graph, row)
    triples = list(dict.fromkeys(found.triples))
    bound = {variable.name: node for variable, node in found.bindings.items()}
    bindings = {name: names.display(bound[name]) for name in re.findall(r"[?$](\w+)", text) if name in bound}
    atoms = [triple for triple in triples if graph.planner.is_atom(triple)]
    conjunction = graph.planner.query(atoms, ())
    assert conjunction is not None
    if atoms:
        first, axioms = _explain_match(session, Query((), (conjunction,)), text, (), title)
    else:
        first, axioms = _listing(session, title, (), (), "", by_cases=False), []
    lines = [Branch(f"?{name} = {meaning}") for name, meaning in bindings.items()]
    lines += first._tree.below if atoms else ()
    by_cases = first.by_cases
    for triple in (each for each in triples if each not in atoms):
        if (axiom := axiom_of(triple, names)) is None:
            lines.append(Branch(spelt(triple, names), [Branch("(in the sources)")]))
            continue
        needed, took_cases = axioms_for(session, axiom)
        because = [Branch(render(each, names)) for each in needed]
        lines.append(Branch(render(axiom, names), because or [Branch("(needs no axiom)")]))
        axioms, by_cases = list(dict.fromkeys((*axioms, *needed))), by_cases or took_cases
    lines += map(Branch, dict.fromkeys((*found.remarks, *remarks)))
    return replace(
        first,
        axioms=tuple(render(axiom, names) for axiom in axioms),
        match={**bindings, **first.match},
        _tree=Branch(f"{title}, by cases" if by_cases else title, lines),
        _ontology=_ontology(axioms, conjunction.atoms, (), names),
        by_cases=by_cases,
    )


def _explain_match(
    session: Session, query: Query, text: str, row: Row, title: str
) -> tuple[Explanation, list[Axiom]]:
    """A certain answer to a union of conjunctive queries, with the axioms that its explanation lists."""
    names, whole = session.names, session.consistent_knowledge()
    knowledge = whole.without_search()
    atoms = [atom for branch in query.branches for atom in branch.atoms]
    goals = symbols(tuple(atoms)) | {NOTHING for atom in atoms if isinstance(atom, NotAtom)}
    if not knowledge.holds(query.branches, row).value:
        seeds = {*row, *_constants(atoms)}
        with Trials(whole, seeds) as trials:
            pool = _candidates(session, goals | {NOTHING}, seeds)
            axioms = _search(pool, lambda some: trials.knowledge(some).holds(query.branches, row).value)
        ontology = _ontology(axioms, atoms, row, names)
        return _listing(session, title, axioms, row, ontology, by_cases=True), axioms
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
    explanation = Explanation(
        tuple(render(axiom, names) for axiom in axioms),
        {label.removeprefix("?"): meaning for label, meaning in meanings.items()},
        Branch(title, lines),
        picture,
        _ontology(axioms, atoms, row, names),
        _sources=session.paths,
    )
    return explanation, axioms


def explain_inconsistency(session: Session) -> Explanation:
    knowledge, names = session.knowledge, session.names
    found = knowledge.conflict()
    if (conflict := found.value) is None:
        caveats = session.caveats(found.caveats)
        raise _nothing_to_explain("the ontology is consistent and no query was given", caveats)
    by_cases = conflict.clash is Clash.BY_CASES
    with Trials(knowledge if by_cases else knowledge.without_search()) as trials:
        pool = _candidates(session, {NOTHING}, sorted(conflict.individuals, key=abs)[:1])
        axioms = _search(pool, lambda some: trials.knowledge(some).conflict().value is not None)
        small = trials.knowledge(axioms)
        conflict = small.conflict().value or conflict
        title = messages.contradiction(conflict, names)
    focus = conflict.individuals - {SOMEBODY}
    return _listing(session, title, axioms, focus, _ontology(axioms, (), (), names), by_cases=by_cases)


def explain_axiom(session: Session, axiom: Axiom) -> Explanation:
    """Why the axiom follows. That a class is unsatisfiable is the axiom `A SubClassOf owl:Nothing`."""
    axioms, by_cases = axioms_for(session, axiom)
    title, ontology = (
        f"{render(axiom, session.names)} follows",
        _ontology(axioms, (), (), session.names, axiom),
    )
    listing = _listing(session, title, axioms, individuals(axiom), ontology, by_cases=by_cases)
    if isinstance(axiom, SubClassOf):
        knowledge = session.knowledge if by_cases else session.knowledge.without_search()
        draw_chain(listing._picture, knowledge, axiom, axioms, session.names)
    return listing


def axioms_for(
    session: Session, axiom: Axiom, knowledge: KnowledgeBase | None = None
) -> tuple[list[Axiom], bool]:
    """A minimal set of axioms from which one follows, and whether that takes cases."""
    knowledge, names = knowledge or session.consistent_knowledge(), session.names
    shown, call = render(axiom, names), ServiceCall(session, knowledge)
    by_cases = not is_entailed(ServiceCall(session, knowledge.without_search()), axiom)
    if by_cases and not is_entailed(call, axiom):
        raise _nothing_to_explain(f"`{shown}` does not follow", call.caveats())
    seeds = individuals(axiom)
    premise, conclusion = (axiom.sub, axiom.sup) if isinstance(axiom, SubClassOf) else (axiom, axiom)
    with Trials(knowledge if by_cases else knowledge.without_search(), seeds) as trials:
        pool = _candidates(session, {NOTHING, *symbols(conclusion)}, seeds, symbols(premise), knowledge)
        axioms = _search(pool, lambda some: is_entailed(ServiceCall(session, trials.knowledge(some)), axiom))
    return axioms, by_cases


def _listing(
    session: Session,
    title: str,
    axioms: Sequence[Axiom],
    focus: Iterable[Node],
    ontology: str,
    by_cases: bool,
) -> Explanation:
    """An explanation that lists its axioms, with no match of a query."""
    texts = tuple(render(axiom, session.names) for axiom in axioms)
    lines = list(map(Branch, texts)) or [Branch("(needs no axiom)")]
    tree = Branch(f"{title}, by cases" if by_cases else title, lines)
    return Explanation(
        texts, {}, tree, _picture(axioms, focus, session.names), ontology, by_cases, session.paths
    )


def _nothing_to_explain(claim: str, caveats: Sequence[str]) -> QueryError:
    hedge = f" (as far as elowl can tell: {one_line(caveats)})" if caveats else ""
    return QueryError(f"{claim}, so there is nothing to explain{hedge}")


def _candidates(
    session: Session,
    goals: Set[int],
    seeds: Iterable[Node],
    supposed: Set[int] = frozenset(),
    knowledge: KnowledgeBase | None = None,
) -> Iterator[Axiom]:
    knowledge = knowledge or session.knowledge
    properties = knowledge.properties | (BUILT_IN_IRIS.keys() - knowledge.classes)
    defined = session.mapping.definitions if session.mapping else {}
    for axiom in candidates(knowledge, knowledge.classes.union(defined), properties, goals, seeds, supposed):
        # A mapping's generated concepts give way to what the row says.
        if isinstance(axiom, ClassAssertion) and isinstance(axiom.type, int) and axiom.type in defined:
            yield ClassAssertion(defined[axiom.type], axiom.individual)
        elif not (isinstance(axiom, SubClassOf) and axiom.sub in defined):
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


def _ontology(
    axioms: Sequence[Axiom], atoms: Sequence[Atom], row: Row, names: Names, about: Axiom | None = None
) -> str:
    """The axioms as a document, which also declares the names of the atoms, the row and `about`."""
    writer = FunctionalWriter(names)
    statements = list(map(writer.axiom, axioms))
    if about is not None:
        writer.axiom(about)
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
        if isinstance(axiom, ClassAssertion):
            picture.elements[axiom.individual].lines.append(f"Type {render(axiom.type, names)}")
        elif isinstance(axiom, PropertyAssertion):
            picture.edges[axiom.subject, names.display(axiom.role), axiom.object] = True
        elif isinstance(axiom, SameIndividual):
            first, *others = axiom.individuals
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
