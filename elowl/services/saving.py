"""Store files of format 2, which keep beside the triples what depends on the TBox alone."""

from contextlib import closing, suppress

from elowl.errors import ElowlError
from elowl.helpers.log import step
from elowl.knowledge import keep_tbox
from elowl.model.ids import NOTHING, THING
from elowl.session import Session
from elowl.store.building.dataset import Dataset
from elowl.store.kept.schema import keep_schema
from elowl.store.kept.tables import create_kept
from elowl.store.store import Store


def keep(dataset: Dataset) -> None:
    """Add the kept tables to a new store. It is the `keep` argument of `save_store`.

    Axioms that cannot be read do not stop the triples from being saved: the first question reports them.
    """
    with (
        step("classifying for later runs"),
        closing(Store(dataset)) as store,
        suppress(ElowlError, RecursionError),
    ):
        kept = create_kept(dataset.db, store.terms)
        keep_schema(kept, store.usage().schema)
        keep_tbox(kept, store.axioms(), store.terms, store.signature().classes | {THING, NOTHING})


def keep_current(session: Session) -> None:
    """Bring the kept tables up to date with an update or an append, before its transaction is committed."""
    session.store.carry_kept_forward()
