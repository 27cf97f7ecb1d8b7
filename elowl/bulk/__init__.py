"""The search by cases for large data: one model of the whole knowledge base, built in bulk and kept.

    search, classes the questions, which `settling` puts to the model that `keeper` builds, reads and mends
    model, graph    the labels, solutions and edges; `storing` writes them to a store
    building        the sure facts, from `labels`; `editing` takes in changes; both go through `deduction`
    mending         solves each cluster: `neighbourhoods` describes it, `solving` runs the exact search
    matching        finds a query in the model, read by `elements`; `rules` does so for keys and rules
    trials          tries to take a match out of the model, by denials and `bans`

docs/large-data.md describes the method.
"""

from elowl.bulk.classes import BulkClassSearch
from elowl.bulk.keeper import Keeper
from elowl.bulk.search import BulkSearch

__all__ = ["BulkClassSearch", "BulkSearch", "Keeper"]
