"""What a store keeps beside its triples: the classified TBox, and the verdict and model of large data."""

from contextlib import closing, suppress

from elowl.errors import ElowlError
from elowl.helpers.log import step
from elowl.knowledge import keep_tbox
from elowl.model.ids import NOTHING, THING
from elowl.session import Session, check_effort, messages
from elowl.store.building.dataset import Dataset
from elowl.store.kept.schema import keep_schema
from elowl.store.kept.tables import KeptTables, Unusable, create_kept, has_data


def keep(dataset: Dataset, effort: float = 1) -> None:
    """Add the kept tables to a new store. It is the `keep` argument of `save_store`.

    Axioms that cannot be read do not stop the triples from being saved: the first question reports them.
    """
    check_effort(effort)
    with (
        suppress(ElowlError, RecursionError),
        closing(Session(dataset, "prolog", None, False, None, effort)) as session,
        session.call(),
    ):
        _keep_data(session, _keep_axioms(session), warns=True)


def keep_current(session: Session, *, warns: bool) -> None:
    """Bring the kept tables up to date with an update or an append, before its transaction is committed."""
    store = session.store
    kept = store.kept() if store.carry_kept_forward() else None
    if kept is None and (store.kept_before_edits() is None or has_data(session.dataset.db)):
        with suppress(RecursionError):
            kept = _keep_axioms(session)
    if session.mapping is None:
        _keep_data(session, kept, warns)


def _keep_axioms(session: Session) -> KeptTables:
    store = session.store
    with step("classifying for later runs"):
        kept = create_kept(session.dataset.db, store.terms)
        keep_schema(kept, store.usage().schema)
        keep_tbox(kept, store.axioms(), store.terms, store.signature().classes | {THING, NOTHING})
    store.carry_kept_forward()
    return store.kept() or kept


def _keep_data(session: Session, kept: KeptTables | None, warns: bool) -> None:
    """Test the data and keep the outcome. With `warns`, an inconsistency issues a warning."""
    store, names = session.store, session.store.signature()
    properties = names.object_properties | names.data_properties
    if not session.effort or session.assume_consistent:
        return
    if not (store.usage().schema.individuals or any(store.facts.used(names.classes, properties))):
        return
    if warns and (conflict := session.knowledge.conflict().value) is not None:
        session.warn(str(messages.inconsistency(conflict, session.names)))
    if kept is not None:
        with suppress(Unusable):
            session.knowledge.keep_verdict(kept)
