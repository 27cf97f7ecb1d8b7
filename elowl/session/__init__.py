"""A Reasoner's open sources, and the steps from a call's text and arguments to its result.

sources     `Session`: the store, the names and the knowledge base, kept in step with edits
parsing     text to a query; `arguments` turns a call's objects and names into ids
querying    a parsed query to its answers; `messages` words its caveats and errors
"""

from elowl.session.sources import Session, check_effort

__all__ = ["Session", "check_effort"]
