"""The command `validate`."""

from __future__ import annotations

import typer

from elowl.cli import options, streams
from elowl.cli.opening import LOADING, opened, with_some_settings
from elowl.cli.releasing import Allowed, Equivalences
from elowl.cli.reporting import Format, ReportFormat
from elowl.cli.streams import Status


@with_some_settings("engine", "mapping", "timeout", "effort", *LOADING)
def validate(
    context: typer.Context,
    sources: options.Sources,
    equivalences: Equivalences = Allowed.STATED,
    format: ReportFormat = Format.TABLE,
    unsettled_fails: options.RequireComplete = False,
) -> None:
    """List all contradictions, unsatisfiable classes and properties, and accidental equivalences.

    The exit status is 0 if all is well, 3 for a contradiction, and otherwise 1. Ill-formed literals and
    axioms are warnings. The table groups problems by their reason, and the other formats list every one.
    """
    from elowl.results.tables import terminal_width

    with opened(context) as (reasoner, _):
        found = reasoner.validate(equivalences=equivalences)
        streams.write(found.serialize(format, width=terminal_width()))
    if not found.ok:
        raise typer.Exit(Status.INCONSISTENT if found.contradictions else Status.NO)
    raise typer.Exit(Status.INCOMPLETE if unsettled_fails and not found.complete else Status.SUCCESS)
