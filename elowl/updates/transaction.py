"""The transaction that an update or an append runs in."""

from collections.abc import Iterator
from contextlib import contextmanager

from elowl.services.saving import keep_current
from elowl.session import Session
from elowl.store.building.quadstore import allow_classes_of_properties
from elowl.store.changes import Log


@contextmanager
def writing(session: Session, *, warns: bool = False) -> Iterator[None]:
    """A call that may edit `session.dataset.db`. A store file's kept tables follow the edits.

    With `warns`, it is a warning if they leave the store inconsistent.
    """
    with session.call(write=True):
        db = session.dataset.db
        if session.dataset.store_file is None:
            yield
            return
        before = Log(db).position()
        yield
        if Log(db).position() != before:
            allow_classes_of_properties(db)
            session.catch_up()
            keep_current(session, warns=warns)
