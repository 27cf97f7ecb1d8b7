"""Adds files to a store, in time that depends on those files alone."""

import os
from collections.abc import Sequence
from contextlib import closing

from elowl.errors import LoadError
from elowl.loading.imports import missing_imports_caveats
from elowl.loading.limits import MAX_EXPANSION
from elowl.session import Session
from elowl.store.building.assembly import append
from elowl.store.building.dataset import Dataset, Source, StoreSummary
from elowl.store.building.saving import check_target
from elowl.store.building.sources import Sources
from elowl.updates.transaction import writing


def append_to_store(
    sources: Sequence[Source],
    path: str | os.PathLike[str],
    *,
    graph: str | None = None,
    ignore_missing_imports: bool = False,
    max_expansion: float = MAX_EXPANSION,
    effort: float = 1,
) -> StoreSummary:
    """Add sources to a store as one transaction. What they put in no named graph goes to `graph`."""
    name = os.fsdecode(path)
    with closing(Sources(sources, max_expansion, graph)) as found:
        check_target(name, found.paths())
        with closing(Sources([path], max_expansion)) as target:
            if not target.quadstores:
                raise LoadError(f"{name} is cut short; make it again without --append")
            dataset = Dataset(target, ignore_missing_imports=True)
            with (
                closing(Session(dataset, "prolog", None, False, None, effort)) as session,
                writing(session, warns=True),
            ):
                assembly = append(target.quadstores[0], found, ignore_missing_imports)
    return StoreSummary(assembly.triples, tuple(assembly.names), missing_imports_caveats(assembly.missing))
