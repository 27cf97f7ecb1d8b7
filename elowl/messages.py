"""The sentences that tell a user why a result may be incomplete or why there is none."""

from collections.abc import Iterable

from elowl import errors
from elowl.knowledge.base import Doubt, Knowledge
from elowl.knowledge.consistency import Conflict
from elowl.logic.theory import grouped
from elowl.model.axioms import Opaque
from elowl.model.ids import SOMEBODY, is_blank, is_literal
from elowl.store.names import Names
from elowl.syntax import render

_LONGEST_AXIOM = 200
_NAMES_LISTED = 8


def caveats(doubts: Iterable[Doubt], names: Names) -> tuple[str, ...]:
    """One sentence for each kind of doubt, with a count and an example."""
    doubts = list(doubts)
    by_kind = grouped((doubt.kind, doubt.axiom) for doubt in doubts if not isinstance(doubt, str))
    sentences = [doubt for doubt in doubts if isinstance(doubt, str)]
    for kind, axioms in sorted(by_kind.items()):
        example = axioms[0].text if isinstance(axioms[0], Opaque) else render(axioms[0], names)
        if len(example) > _LONGEST_AXIOM:
            example = example[:_LONGEST_AXIOM] + "…"
        count = len(set(axioms))
        subject = "1 axiom is" if count == 1 else f"{count:,} axioms are"
        sentences.append(f"{subject} not used in full ({kind}){':' if count == 1 else ', such as'} {example}")
    return tuple(dict.fromkeys(sentences))


def inconsistency(conflict: Conflict, knowledge: Knowledge, names: Names) -> errors.ElowlError:
    members = knowledge.state.equality.members
    nodes = {member for node in conflict.individuals for member in members(node) if not is_literal(member)}
    iris = names.terms.iris(nodes)
    shown = sorted(iris, key=iris.__getitem__)[:_NAMES_LISTED]
    if conflict.individuals == {SOMEBODY} or (SOMEBODY in nodes and conflict.reason.endswith("Nothing")):
        subject = "every individual"
    elif not shown:
        subject = "an anonymous individual" if any(map(is_blank, nodes)) else "an implied element"
    else:
        more = f" and {len(iris) - len(shown):,} more" if len(iris) > len(shown) else ""
        subject = ", ".join(map(names.display, shown)) + more
    roles = (
        names.display(role) if role > 0 else f"inverse {names.display(-role)}" for role in conflict.roles
    )
    return errors.InconsistentOntologyError(
        f"the ontology is inconsistent: {subject} {conflict.reason.format(*roles)}. "
        "`elowl explain` or Reasoner.explain() shows the axioms that cause it.",
        tuple(sorted(iris.values())),
    )
