"""`reason`: the first source with its inferred hierarchy stated."""

from collections.abc import Iterator, Sequence, Set
from typing import Final, NamedTuple

from elowl.errors import ValidationError
from elowl.helpers.allocation import collector_paused
from elowl.helpers.log import step
from elowl.loading.axioms import ANNOTATED_PROPERTY, ANNOTATED_SOURCE, ANNOTATED_TARGET, Tree, TripleMaker
from elowl.loading.obo_names import OBO_IN_OWL
from elowl.loading.triples import TYPE, Term, Triple, literal, owl, rdfs
from elowl.logic.hierarchy import Hierarchy
from elowl.model.axioms import SubClassOf
from elowl.model.ids import NOTHING, THING
from elowl.release.ontology import Content, OntologyFile
from elowl.release.sources import first_source
from elowl.results.sheets import counted
from elowl.services.call import ServiceCall
from elowl.services.classes import taxonomy
from elowl.services.individuals import types as classes_of
from elowl.session import Session, messages
from elowl.validation import entities
from elowl.validation.entities import Equivalences

_SUBCLASS: Final = rdfs("subClassOf")
_DECLARATIONS: Final = (owl("Class"), owl("NamedIndividual"))
_IS_INFERRED: Final = f"<{OBO_IN_OWL}is_inferred>"
_REIFICATION: Final = (ANNOTATED_SOURCE, ANNOTATED_PROPERTY, ANNOTATED_TARGET)
_NAMED: Final = 5
"""How many faults of each kind the error names."""


class Inference(NamedTuple):
    """An axiom about two IRIs. `kind` is SubClassOf, EquivalentClasses or ClassAssertion."""

    subject: str
    kind: str
    object: str


class Reasoned(OntologyFile):
    """An ontology with its inferred hierarchy. `added` and `removed` list how it differs from its source."""

    def __init__(
        self,
        session: Session,
        content: Content,
        added: Sequence[Inference],
        removed: Sequence[Inference],
        caveats: Sequence[str],
    ) -> None:
        super().__init__(
            session, content, f"{counted(len(added), 'axiom')} added, {len(removed):,} removed", caveats
        )
        self.added, self.removed = tuple(added), tuple(removed)


def reason(
    session: Session,
    *,
    keep_redundant: bool = False,
    mark_inferred: bool = False,
    only_new: bool = False,
    types: bool = False,
    equivalences: str = Equivalences.STATED,
) -> Reasoned:
    """The result of `Reasoner.reason`."""
    allowed = Equivalences(equivalences)
    with session.call(), collector_paused():
        call = ServiceCall(session)
        with step("building the hierarchy"):
            hierarchy = taxonomy(call, call.knowledge.classes)
        _require_valid(call, hierarchy, allowed)
        classes = call.knowledge.classes - {NOTHING}
        direct = {(sub, sup) for sub, sup in hierarchy.neighbours(classes) if sub not in hierarchy.above[sup]}
        new = [*_new_class_axioms(call, hierarchy, direct), *(_new_types(call) if types else ())]
        iris = session.store.terms.iris(classes.union(subject for subject, _, _ in new))
        added = sorted(Inference(iris[subject], kind, iris[value]) for subject, kind, value in new)
        caveats = call.caveats()
        with step("reading the first source as it is written"):
            content = first_source(session)
        redundant: Set[Triple] = set()
        if only_new:
            content = _empty(content)
        elif not keep_redundant:
            symbols = {f"<{iris[concept]}>": concept for concept in classes}
            redundant = _redundant(content.triples, symbols, direct)
        removed = sorted(Inference(sub[1:-1], "SubClassOf", sup[1:-1]) for sub, _, sup in redundant)
        content = _edited(content, added, redundant, mark_inferred, declare=only_new)
        return Reasoned(session, content, added, removed, caveats)


def _require_valid(call: ServiceCall, hierarchy: Hierarchy, allowed: Equivalences) -> None:
    """Raise what `validate` would fail on."""
    session, name = call.session, call.session.names.display
    if not session.assume_consistent and (conflict := call.take(call.knowledge.conflict())) is not None:
        raise messages.inconsistency(conflict, session.names)
    faults = []
    with step("looking for unsatisfiable classes and properties"):
        classes, properties = (
            entities.unsatisfiable_classes(call, hierarchy),
            entities.unsatisfiable_properties(call),
        )
    for (one, many), found in (
        (("class is", "classes are"), classes),
        (("property is", "properties are"), properties),
    ):
        if found:
            names = _some([name(each.entity) for each in found])
            faults.append(f"{len(found):,} {one if len(found) == 1 else many} unsatisfiable: {names}")
    if groups := entities.forbidden_equivalences(call, allowed, hierarchy):
        how = "without being stated so" if allowed is Equivalences.STATED else "where none may be"
        shown = _some([" = ".join(map(name, group)) for group in groups])
        faults.append(f"named classes are equivalent {how}: {shown} (--equivalences all allows that)")
    if faults:
        advice = "Nothing was written. `elowl validate` lists all faults with their reasons."
        raise ValidationError("\n".join([*faults, advice]))


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else "")


def _new_class_axioms(
    call: ServiceCall, hierarchy: Hierarchy, direct: Set[tuple[int, int]]
) -> Iterator[tuple[int, str, int]]:
    """The direct subsumptions and the equivalences that no source states."""
    store = call.session.store
    stated = {(a.sub, a.sup) for a in store.axioms() if isinstance(a, SubClassOf) and isinstance(a.sup, int)}
    yield from ((sub, "SubClassOf", sup) for sub, sup in direct - stated if sup != THING)
    if groups := [group for group in hierarchy.groups() if NOTHING not in group]:
        joined, iris = (
            entities.stated_equivalences(call),
            store.terms.iris(c for group in groups for c in group),
        )
        for group in groups:
            first, *others = sorted(group, key=lambda concept: (concept == THING, iris[concept]))
            yield from ((first, "EquivalentClasses", other) for other in others if joined.merge(first, other))


def _new_types(call: ServiceCall) -> Iterator[tuple[int, str, int]]:
    """The most specific classes of each named individual that no source states."""
    knowledge = call.knowledge
    stated = set(call.session.store.facts.types(knowledge.classes))
    for node, concepts in classes_of(call, knowledge.individuals(), direct=True).items():
        yield from ((node, "ClassAssertion", c) for c in concepts if c != THING and (node, c) not in stated)


def _redundant(triples: list[Triple], symbols: dict[Term, int], direct: Set[tuple[int, int]]) -> set[Triple]:
    """The subclass axioms between names that are neither direct nor annotated."""
    inclusions = (t for t in triples if t[1] == _SUBCLASS and t[0] in symbols and t[2] in symbols)
    found = {t for t in inclusions if symbols[t[0]] != THING and (symbols[t[0]], symbols[t[2]]) not in direct}
    if not found:
        return found
    nodes = {s for s, p, o in triples if o == _SUBCLASS and p == ANNOTATED_PROPERTY}
    fields = {(s, p): o for s, p, o in triples if s in nodes} if nodes else {}
    return found - {tuple(fields.get((node, part)) for part in _REIFICATION) for node in nodes}


def _empty(content: Content) -> Content:
    """An ontology without a name, so that it is not taken for its source."""
    return Content([("_ header", TYPE, owl("Ontology"))], content.prefixes)


def _edited(
    content: Content, added: Sequence[Inference], removed: Set[Triple], mark: bool, *, declare: bool
) -> Content:
    """`declare` says that the added axioms' names are to be declared."""
    maker = TripleMaker()
    maker.blanks = (f"{blank} inferred" for blank in maker.blanks)
    notes: list[Tree] = [["Annotation", _IS_INFERRED, literal("true")]] * mark
    statements: list[Tree] = []
    for subject, kind, value in added:
        terms = f"<{subject}>", f"<{value}>"
        statements.append([kind, *notes, *(reversed(terms) if kind == "ClassAssertion" else terms)])
        maker.axiom(statements[-1])
    if mark and added:
        statements.append(["Declaration", ["AnnotationProperty", _IS_INFERRED]])
    new = [t for t in maker.triples if declare or t[1] != TYPE or t[2] not in _DECLARATIONS]
    triples = (
        [t for t in content.triples if t[1] != _SUBCLASS or t not in removed] if removed else content.triples
    )
    if content.written is None:
        return Content(triples + new, content.prefixes)
    iris, old = content.written
    gone = {(sub, sup) for sub, _, sup in removed}
    kept = (tree for tree in old if not _is_among(tree, gone))
    return Content(triples + new, content.prefixes, (iris, [*kept, *statements]))


def _is_among(statement: Tree, inclusions: Set[tuple[Term, Term]]) -> bool:
    match statement:
        case ["SubClassOf", str(sub), str(sup)]:
            return (sub, sup) in inclusions
    return False
