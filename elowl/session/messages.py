"""The sentences that tell a user why a result may be incomplete or why there is none."""

import textwrap
from collections.abc import Iterable

from elowl import errors
from elowl.helpers.grouping import grouped
from elowl.knowledge import Clash, Conflict, EndlessRule
from elowl.model.axioms import Axiom, Opaque
from elowl.model.ids import SOMEBODY, is_blank, is_literal
from elowl.model.result import Caveat
from elowl.names.names import Names
from elowl.syntax import render

_LONGEST_CAVEAT = 160
_NAMES_LISTED = 8


def caveats(given: Iterable[Caveat], names: Names) -> tuple[str, ...]:
    """One sentence for each kind of caveat, with a count and an example."""
    found = list(given)
    by_kind = grouped((caveat.kind.value, caveat.axiom) for caveat in found if not isinstance(caveat, str))
    sentences = [caveat for caveat in found if isinstance(caveat, str)]
    for kind, axioms in sorted(by_kind.items()):
        example = axioms[0].text if isinstance(axioms[0], Opaque) else render(axioms[0], names)
        count = len(set(axioms))
        subject = "1 axiom is" if count == 1 else f"{count:,} axioms are"
        sentence = f"{subject} not used in full ({kind}){':' if count == 1 else ', such as'} {example}"
        sentences.append(textwrap.shorten(sentence, _LONGEST_CAVEAT, placeholder=" …"))
    return tuple(dict.fromkeys(sentences))


def inconsistency(conflict: Conflict, names: Names) -> errors.ElowlError:
    """The error for an inconsistent ontology."""
    iris = names.terms.iris(node for node in conflict.individuals | conflict.others if not is_literal(node))
    return errors.InconsistentOntologyError(
        f"{contradiction(conflict, names)}{' in every case' if conflict.clash is Clash.BY_CASES else ''}. "
        "`elowl explain` or Reasoner.explain() shows the axioms that cause it, `elowl validate` lists every"
        " contradiction, and --skip-conflicts answers without their assertions.",
        tuple(sorted(iris.values())),
    )


def contradictory_axioms(axioms: Iterable[Axiom], names: Names) -> errors.ElowlError:
    """The error for an ontology that no choice of its assertions makes consistent."""
    listed = "; ".join(render(axiom, names) for axiom in axioms)
    return errors.InconsistentOntologyError(
        f"the axioms are inconsistent by themselves, so skipping assertions cannot help: {listed}"
    )


def endless(error: EndlessRule, names: Names) -> errors.EngineError:
    """The error for a rule that was stopped at a limit."""
    return errors.EngineError(
        f"a rule seems to make new values without end: `{render(error.rule, names)}` {error.limit}. "
        "Bound the value with a comparison in the rule's body, such as lessThan."
    )


def contradiction(conflict: Conflict, names: Names) -> str:
    """The conflict in words."""
    nodes = {node for node in conflict.individuals if not is_literal(node)}
    iris = names.terms.iris(nodes)
    shown = sorted(iris, key=iris.__getitem__)[:_NAMES_LISTED]
    if conflict.individuals == {SOMEBODY} or (SOMEBODY in nodes and conflict.clash is Clash.IN_NOTHING):
        subject = "every individual"
    elif not shown and conflict.clash is Clash.BY_CASES:
        subject = "something"
    elif not shown:
        subject = "an anonymous individual" if any(map(is_blank, nodes)) else "an implied element"
    else:
        more = f" and {len(iris) - len(shown):,} more" if len(iris) > len(shown) else ""
        subject = ", ".join(map(names.display, shown)) + more
    roles = (
        names.display(role) if role > 0 else f"inverse {names.display(-role)}" for role in conflict.roles
    )
    return f"the ontology is inconsistent: {subject} {conflict.clash.value.format(*roles)}"
