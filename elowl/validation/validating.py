"""Gathers all that is wrong with a session's knowledge base, in words."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Final

from elowl.errors import EngineError, IncompleteWarning, ReasonerTimeout
from elowl.explanation.explaining import axioms_for
from elowl.helpers.allocation import collector_paused
from elowl.helpers.log import step, user_level
from elowl.model import axioms as ax
from elowl.model.axioms import Axiom
from elowl.model.caveats import CaveatKind, one_line
from elowl.model.ids import NOTHING, Node, is_literal, top_and_bottom
from elowl.model.result import Result
from elowl.model.values import is_well_formed
from elowl.names.spelling import printable, spell_iri, spell_literal
from elowl.services.call import ServiceCall
from elowl.services.classes import taxonomy
from elowl.session import Session, messages
from elowl.store.triple_tables import listed
from elowl.syntax import render
from elowl.validation import entities, result
from elowl.validation.conflicts import Conflicts, find_conflicts
from elowl.validation.data import split
from elowl.validation.entities import Equivalences
from elowl.validation.places import Places
from elowl.validation.result import Item, Problem, Validation
from elowl.validation.skipping import Skipping

_MOST_EXPLAINED: Final = 100
"""For how many unsatisfiable roots, and as many equivalences, the axioms are worked out."""
_UNEXPLAINED: Final = ("`elowl explain` gives the axioms",)
_ILL_FORMED: Final = (CaveatKind.ILL_FORMED, CaveatKind.UNKNOWN_TERM)


def validate(
    session: Session, equivalences: str = Equivalences.STATED, *, with_folders: bool = True
) -> Validation:
    """The result of `Reasoner.validate`. Entities are judged without the assertions that clash.

    `with_folders` says whether a file goes by its path, or by its name alone.
    """
    allowed = Equivalences(equivalences)
    skipping = session.skipping
    conflicts = skipping.conflicts(session) if isinstance(skipping, Skipping) else find_conflicts(session)
    places = Places(session, with_folders)
    with collector_paused():
        problems = list(_contradictions(session, conflicts, places))
    call = _Call(session, conflicts.rest or session.whole_knowledge)
    call.take(Result(None, tuple(conflicts.caveats)))
    if conflicts.rest is not None:
        with step("testing the classes and properties"):
            problems += _about_entities(call, allowed)
    problems += _ill_formed(session, places)
    return Validation(tuple(problems), call.caveats())


class _Call(ServiceCall):
    def caveats(self, *, wrong: bool = False) -> tuple[str, ...]:
        """Its warning speaks of problems that may be missing, and not of answers."""
        found = (*self.session.dataset.caveats, *messages.caveats(self._caveats, self.session.names))
        if found:
            warnings.warn(f"more may be wrong: {one_line(found)}", IncompleteWarning, user_level())
        return found


def _contradictions(session: Session, conflicts: Conflicts, places: Places) -> Iterable[Problem]:
    """The commonest reason comes first."""
    items = _items(session, conflicts.aside, places)
    generated = session.mapping.definitions if session.mapping else {}
    by_reason: dict[tuple[str, ...], list[tuple[Item, ...]]] = {}
    for cause in conflicts.causes:
        own = (
            each for each in cause.axioms if not (isinstance(each, ax.SubClassOf) and each.sub in generated)
        )
        alike = by_reason.setdefault(tuple(render(axiom, session.names) for axiom in own), [])
        alike += (tuple(sorted(map(items.__getitem__, each))) for each in cause.sets)
    for reason, sets in sorted(by_reason.items(), key=lambda group: (-len(group[1]), group[0])):
        yield from (Problem(result.CONTRADICTION, each, reason) for each in sorted(sets))


def _items(session: Session, assertions: Set[Axiom], places: Places) -> Mapping[Axiom, Item]:
    names, generated = session.names, session.mapping.definitions if session.mapping else {}
    nodes = {node for each in assertions for node in split(each)[1]}
    iris = names.terms.iris(node for node in nodes if not is_literal(node))
    short = names.abbreviate(iris) if iris else {}

    def shown(node: Node) -> str:
        return printable(short[node]) if node in short else names.display(node)

    def text(assertion: Axiom) -> str:
        match assertion:
            case ax.ClassAssertion(type_, individual):
                meant = generated.get(type_, type_) if isinstance(type_, int) else type_
                return f"{shown(individual)} Type {render(meant, names)}"
            case ax.PropertyAssertion(role, subject, object_):
                return f"{shown(subject)} {names.display(role)} {shown(object_)}"
        return render(assertion, names)

    sources = places.of(assertions) if assertions else {}
    return {each: Item(text(each), iris.get(split(each)[1][0]), sources[each]) for each in assertions}


def _about_entities(call: ServiceCall, allowed: Equivalences) -> Iterator[Problem]:
    names, hierarchy = call.session.names, taxonomy(call, call.knowledge.classes)

    def item(entity: int) -> Item:
        return Item(names.display(entity), names.terms.iri(entity))

    def reason(place: int, axiom: Axiom) -> tuple[str, ...]:
        if place < _MOST_EXPLAINED:
            try:
                return tuple(
                    render(each, names) for each in axioms_for(call.session, axiom, call.knowledge)[0]
                )
            except ReasonerTimeout:
                raise
            except EngineError:  # The search ran out of steps.
                pass
        return _UNEXPLAINED

    classes = entities.unsatisfiable_classes(call, hierarchy)
    properties = entities.unsatisfiable_properties(call)
    roots = {each.entity for each in (*classes, *properties) if not each.causes}
    for kind, found in ((result.UNSATISFIABLE_CLASS, classes), (result.UNSATISFIABLE_PROPERTY, properties)):
        for place, (entity, causes) in enumerate(found):
            if causes:
                needed = ", ".join(sorted(map(names.display, causes & roots or causes)))
                yield Problem(kind, (item(entity),), (f"it needs {needed} to be satisfiable",))
            elif kind == result.UNSATISFIABLE_CLASS:
                yield Problem(kind, (item(entity),), reason(place, ax.SubClassOf(entity, NOTHING)))
            else:
                bottom = top_and_bottom(call.is_data(entity))[1]
                yield Problem(kind, (item(entity),), reason(place, ax.SubPropertyOf((entity,), bottom)))
    for place, group in enumerate(entities.forbidden_equivalences(call, allowed, hierarchy)):
        yield Problem(
            result.EQUIVALENCE, tuple(map(item, group)), reason(place, ax.EquivalentClasses(tuple(group)))
        )


def _ill_formed(session: Session, places: Places) -> Iterator[Problem]:
    store, names = session.store, session.names
    tables, found = store.usage().tables, set[tuple[str, Item]]()
    if misspelt := {literal for literal in store.typed_literals() if not is_well_formed(literal)}:
        datatypes = listed(sorted({tables.find(literal.datatype) or 0 for literal in misspelt}))
        rows = tables.db.execute(
            f"SELECT c, s, p, o, d FROM datas WHERE d IN {datatypes}{tables.scope}"
        ).fetchall()
        for context, subject, predicate, value, datatype in rows:
            if (literal := tables.literal(value, datatype)) in misspelt:
                text = f"{names.display(subject)} {names.display(predicate)} {spell_literal(literal)}"
                found.add(
                    (literal.datatype, Item(text, names.terms.iri(subject), (places.of_context(context),)))
                )
    for datatype, item in sorted(found, key=lambda each: (each[0], each[1].text, each[1].sources)):
        yield Problem(
            result.ILL_FORMED_LITERAL, (item,), (f"{spell_iri(datatype)} has no value that is spelt so",)
        )
    opaque = (each for each in store.axioms() if isinstance(each, ax.Opaque) and each.kind in _ILL_FORMED)
    for text in sorted(printable(each.text) for each in opaque):
        yield Problem(result.ILL_FORMED_AXIOM, (Item(text),), ("it is no axiom of OWL 2, and is not used",))
