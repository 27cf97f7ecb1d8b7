"""An RF2 release as a source."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from elowl.errors import LoadError
from elowl.loading.inputs import ontology_files, source_path
from elowl.loading.rf2.tables import ReleaseFile, Table, release_files


@dataclass(frozen=True, eq=False)
class Release:
    """The files of one or more RF2 packages. They are read together, as a later row replaces an earlier."""

    name: str
    path: Path
    files: Sequence[ReleaseFile]

    @property
    def iri(self) -> str:
        return self.path.resolve().as_uri()

    def __or__(self, other: "Release") -> "Release":
        return Release(f"{self.name} with {other.name}", self.path, [*self.files, *other.files])


def find_release(source: str | os.PathLike[str], max_expansion: float) -> Release | None:
    """The release in the folder, the zip archive or the one RF2 file that a source names, if there is one.

    In a folder of ontologies, RF2 files count only if they have a Snapshot of axioms among them.
    """
    if source == "-":
        return None
    name, path = os.fsdecode(source), source_path(source)
    try:
        files = release_files(path, max_expansion)
        has_axioms = any(file.holds(Table.OWL) and not file.is_delta for file in files)
        if not files or (not has_axioms and path.is_dir() and ontology_files(path)):
            return None
    except OSError as error:
        raise LoadError(f"{error.filename or name}: cannot be read: {error.strerror}") from None
    return Release(name, path, files)
