"""The commands `load` and `rewrite`, which save work for later or for another system."""

from __future__ import annotations

from typing import Annotated

import typer

from elowl.cli import options, streams


def load(
    sources: options.Sources,
    store: Annotated[
        str,
        typer.Option("--store", metavar="FILE", help="The file to write. Only an older store is replaced."),
    ],
    ignore_missing_imports: options.IgnoreMissingImports = False,
) -> None:
    """Parse sources once, into a store file that opens at once.

    The store is an owlready2 SQLite quadstore, and a source for every other command.
    """
    from elowl.store.dataset import save_store

    summary = save_store(sources, store, ignore_missing_imports=ignore_missing_imports)
    if summary.caveats:
        streams.tell("; ".join(summary.caveats), "warning")
    files = len(summary.files)
    streams.tell(f"wrote {store}: {summary.triples:,} triples from {files:,} file{'s' * (files != 1)}")
