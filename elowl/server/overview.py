"""What the page says about the sources before any query: their names and sizes, and queries to try."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Final, TypeVar

from elowl.model.axioms import EquivalentClasses, SubClassOf
from elowl.model.expressions import Some
from elowl.model.ids import NOTHING, THING, is_blank
from elowl.server.completion import MOST_INDIVIDUALS, assertions, some_individuals
from elowl.server.naming import unmistakable_name
from elowl.session import Session

if TYPE_CHECKING:
    from elowl.validation.result import Validation

_Item = TypeVar("_Item")
_SAMPLE: Final = 2_000
"""How many assertions or axioms of a kind are looked at to find a typical one."""
_GROUPS: Final = 50
_EXAMPLES_IN_GROUP: Final = 5
_CHOICE: Final = 10
"""Among how many typical classes the one with the shortest name is taken."""


def overview(session: Session, copied: Sequence[Path]) -> dict[str, object]:
    """The files that were read, the numbers of entities, and the examples.

    The `copied` files are listed in place of a temporary store.
    """
    files = (*(copied or session.dataset.paths), *(session.mapping.paths if session.mapping else ()))
    knowledge, individuals = session.knowledge, len(some_individuals(session))
    examples = (*_about_individuals(session), *_about_classes(session))
    return {
        "files": [{"name": file.name, "bytes": _size(file)} for file in dict.fromkeys(files)],
        "classes": len(knowledge.classes - {THING, NOTHING}),
        "properties": len(knowledge.properties),
        "individuals": individuals,
        "moreIndividuals": individuals == MOST_INDIVIDUALS,
        "skipsConflicts": session.skipping is not None,
        "examples": [
            {"title": title, "query": query, "wanted": wanted}
            for title, query, wanted in (
                *examples,
                ("Any triples", "SELECT * { ?s ?p ?o } LIMIT 20", "answers"),
            )
        ],
    }


def problems(found: "Validation") -> dict[str, object]:
    """The first groups of like problems, each with a few examples."""
    from elowl.validation.result import heading

    groups = found.groups()
    shown = [
        {
            "heading": heading(group),
            "reason": group[0].reason,
            "examples": [[asdict(item) for item in each.items] for each in group[:_EXAMPLES_IN_GROUP]],
            "count": len(group),
        }
        for group in groups[:_GROUPS]
    ]
    return {"summary": found.summary, "ok": found.ok, "groups": shown, "moreGroups": len(groups) - len(shown)}


def _about_individuals(session: Session) -> Iterator[tuple[str, str, str]]:
    """Examples made of assertions that are there. Each has few rows, however large the data."""
    knowledge, sources = session.knowledge, assertions(session)
    types = chain.from_iterable(source.types(knowledge.classes - {THING}) for source in sources)
    if (concept := _commonest(concept for node, concept in types if not is_blank(node))) is not None:
        yield (
            "Members of a class, in SPARQL",
            f"SELECT ?x {{ ?x a {_name(session, concept)} }} LIMIT 100",
            "answers",
        )
    edges = chain.from_iterable(source.edges(knowledge.properties) for source in sources)
    named = [edge for edge in islice(edges, _SAMPLE) if not (is_blank(edge[0]) or is_blank(edge[2]))]
    if (role := _commonest(role for _, role, _ in named)) is not None:
        subject, property_ = next(edge[0] for edge in named if edge[1] == role), _name(session, role)
        yield (
            "Values of a property, as a rule",
            f"q(?y) :- {property_}({_name(session, subject)}, ?y)",
            "answers",
        )
        yield "All about an individual", f"DESCRIBE {_name(session, subject)}", "answers"


def _about_classes(session: Session) -> Iterator[tuple[str, str, str]]:
    """Examples made of axioms that are there."""
    classes = session.knowledge.classes - {THING, NOTHING}
    pairs = (
        (axiom.sub, axiom.sup) if isinstance(axiom, SubClassOf) else axiom.operands[:2]
        for axiom in session.store.axioms()
        if isinstance(axiom, SubClassOf) or (isinstance(axiom, EquivalentClasses) and len(axiom.operands) > 1)
    )
    inclusions = [(sub, sup) for sub, sup in pairs if isinstance(sub, int) and sub in classes]
    restrictions = (
        (sup.role, sup.filler)
        for _, sup in inclusions
        if isinstance(sup, Some) and sup.role > 0 and isinstance(sup.filler, int) and sup.filler in classes
    )
    if (restriction := _commonest(restrictions)) is not None:
        yield (
            "Subclasses of an expression",
            " some ".join(_name(session, each) for each in restriction),
            "subclasses",
        )
    parents = Counter(sup for _, sup in inclusions if isinstance(sup, int) and sup in classes)
    with_parent = {sub for sub, sup in inclusions if sup in parents}
    inner = [concept for concept, _ in parents.most_common() if concept in with_parent]
    if names := [_name(session, concept) for concept in (inner or sorted(with_parent))[:_CHOICE]]:
        yield "Superclasses of a class", min(names, key=len), "superclasses"


def _commonest(items: Iterable[_Item]) -> _Item | None:
    return next((item for item, _ in Counter(islice(items, _SAMPLE)).most_common(1)), None)


def _name(session: Session, symbol: int) -> str:
    return unmistakable_name(session.names, symbol, {})


def _size(file: Path) -> int | None:
    with suppress(OSError):
        return os.path.getsize(file)
    return None
