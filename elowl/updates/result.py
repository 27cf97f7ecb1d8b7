"""What an update did."""

from dataclasses import dataclass

from elowl.results.sheets import counted


@dataclass(frozen=True)
class UpdateResult:
    """What an update did. A triple counts once for each graph that gained or lost it."""

    added: int
    removed: int
    notes: tuple[str, ...] = ()
    """What may not be as it was meant, such as a deleted triple that still follows."""
    caveats: tuple[str, ...] = ()
    """Why a WHERE pattern may have missed rows, or the consistency test a contradiction."""

    def __str__(self) -> str:
        return f"added {counted(self.added, 'triple')}, removed {self.removed:,}"
