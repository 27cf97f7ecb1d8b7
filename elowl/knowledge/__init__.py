"""A knowledge base: axioms and assertions together, and all that can be asked of them, on any engine.

`KnowledgeBase` is the only way in. The parts of this package are private to it.

    horn        what the engine derives about individuals, which is a lower bound on what follows
    classes     the same for the hierarchies of classes and properties
    search      hands what those leave open to the search by cases
    questions   single kinds of question, reduced to queries
    coded       a short cut for data that is coded in a large terminology
"""

from elowl.knowledge.base import KnowledgeBase
from elowl.knowledge.classes.kept import keep_tbox
from elowl.knowledge.coded.base import CodedKnowledgeBase, open_coded
from elowl.knowledge.horn.consistency import Clash, ClashSite, Conflict, Inconsistent
from elowl.knowledge.horn.rules import EndlessRule
from elowl.knowledge.questions.support import Support
from elowl.knowledge.questions.whole_plan import WholePlan

__all__ = [
    "Clash",
    "ClashSite",
    "CodedKnowledgeBase",
    "Conflict",
    "EndlessRule",
    "Inconsistent",
    "KnowledgeBase",
    "Support",
    "WholePlan",
    "keep_tbox",
    "open_coded",
]
