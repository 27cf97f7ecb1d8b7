"""A knowledge base: axioms and assertions together, and all that can be asked of them, on any engine.

`KnowledgeBase` is the only way in. The other modules of this package are private to it.
"""

from elowl.knowledge.base import KnowledgeBase
from elowl.knowledge.coded.base import CodedKnowledgeBase, open_coded
from elowl.knowledge.consistency import Clash, ClashSite, Conflict, Inconsistent
from elowl.knowledge.kept import keep_tbox
from elowl.knowledge.rules import EndlessRule
from elowl.knowledge.support import Support
from elowl.knowledge.whole_plan import WholePlan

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
