"""The search by cases for large data: one model of the whole knowledge base, built in bulk and kept.

    search          the questions; `keeper` builds, reads and mends the model that they use
    model, graph    the labels, solutions and edges; `storing` writes them to a store
    building        the sure facts, from `labels`; `editing` takes in changes; both go through `deduction`
    mending         solves each cluster: `neighbourhoods` describes it, `solving` runs the exact search
    matching        finds a query in the model, read by `elements`; `rules` does so for keys and rules
    trials          tries to take a match out of the model, by denials and `bans`

docs/large-data.md describes the method.
"""

from elowl.bulk.keeper import Keeper
from elowl.bulk.search import BulkSearch

__all__ = ["BulkSearch", "Keeper"]
