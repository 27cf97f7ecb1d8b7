"""Finds the files of imported ontologies on this machine."""

import os
import re
import sys
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Final
from urllib.parse import unquote

from elowl.errors import LoadError
from elowl.helpers.memo import Memo
from elowl.loading.catalogs import Catalog
from elowl.loading.documents import Document
from elowl.loading.inputs import COMPRESSED, SUFFIXES, Input, local_path, ontology_files

CATALOG: Final = "catalog-v001.xml"


def ontology_key(iri: str) -> str:
    """What the spellings of an ontology's IRI have in common.

    owlready2 adds `#` or `/` to each, and the OBO Foundry has one ontology behind `.obo` and `.owl`.
    """
    return re.sub(r"^(http://purl\.obolibrary\.org/obo/.*)\.obo$", r"\1.owl", iri.rstrip("#/"))


_NAMED = 3


@dataclass(frozen=True)
class Import:
    iri: str
    importer: str
    """What messages call the ontology that imports it."""
    folders: tuple[Path, ...] = ()
    """The folder of the importing file, then those of the files that led to it."""
    origin: Path | None = None
    """The importing file."""


def missing_imports_caveats(missing: Sequence[Import]) -> tuple[str, ...]:
    """A sentence for each import, or one for them all if they are many."""
    named = [f"<{wanted.iri}> of {wanted.importer}" for wanted in missing]
    if len(named) > _NAMED:
        return (f"{len(named):,} imports are missing, such as {named[0]}, so their axioms were not used",)
    return tuple(f"the import {name} is missing, so its axioms were not used" for name in named)


def require_imports(missing: Iterable[Import], excused: Container[str]) -> None:
    lines = [
        f"{wanted.importer} imports <{wanted.iri}>, which was not found.\n"
        for wanted in missing
        if ontology_key(wanted.iri) not in excused
    ]
    if lines:
        raise LoadError(
            f"{''.join(lines)}elowl never downloads an import. Give its file as another source, put it "
            f"beside the importing file, map it in {CATALOG}, or add its folder to owlready2.onto_path. "
            "To go on without it, use --ignore-missing-imports (ignore_missing_imports=True)."
        )


class ImportFinder:
    """Looks in catalogs, at `file:` IRIs, beside the importing files and along owlready2.onto_path."""

    def __init__(self, max_expansion: float) -> None:
        self._search_path = list(map(Path, getattr(sys.modules.get("owlready2"), "onto_path", ())))
        self._catalogs = Memo[Path, Catalog](lambda folder: Catalog(folder / CATALOG))
        self._declared = Memo[Path, frozenset[str]](lambda path: _declared_iris(path, max_expansion))

    def find(self, wanted: Import) -> Path | None:
        return next((path for path in self._candidates(wanted) if os.path.isfile(path)), None)

    def catalog_paths(self) -> list[Path]:
        """The catalogs that have been read."""
        return [path for catalog in self._catalogs.values() for path in sorted(catalog.paths)]

    def _candidates(self, wanted: Import) -> Iterator[Path]:
        key = ontology_key(wanted.iri)
        folders = [*wanted.folders, *self._search_path]
        for folder in (*reversed(wanted.folders), *self._search_path):  # The outermost catalog has the say.
            yield from self._catalogs[folder].locations(wanted.iri)
        if path := local_path(key):
            yield path
        files = [file for folder in folders for file in _files(folder)]
        name = unquote(re.split(r"[/:]", key)[-1])
        namesakes = [file for file in files if _stem(file.name) == _stem(name)]
        namesakes.sort(key=lambda file: file.name != name)
        bare = [folder / name for folder in folders if name and os.path.isfile(folder / name)]
        namesakes = [file for file in dict.fromkeys(bare + namesakes) if file != wanted.origin]
        # A file that says it is the ontology comes before one that is only named like it.
        yield from (file for file in namesakes + files if key in self._declared[file])
        for file in namesakes:
            declared = self._declared[file]
            if not declared or file.parent in self._search_path or _same_but_scheme(key, declared):
                yield file


def _declared_iris(path: Path, max_expansion: float) -> frozenset[str]:
    """The ontology IRIs at the head of a file. One that cannot be read has none."""
    with suppress(LoadError):
        return frozenset(map(ontology_key, Document(Input(str(path), path, None, max_expansion)).peek()))
    return frozenset()


def _files(folder: Path) -> list[Path]:
    try:
        return ontology_files(folder, nested=False)
    except OSError:
        return []


def _stem(name: str) -> str:
    for endings in (COMPRESSED, SUFFIXES):
        if name.lower().endswith(endings):
            name = name.rpartition(".")[0]
    return name


def _same_but_scheme(key: str, declared: frozenset[str]) -> bool:
    """Whether a file of the right name is the ontology under another scheme or file ending."""
    return key.startswith("file:") or any(
        _stem(iri.partition(":")[2]) == _stem(key.partition(":")[2]) for iri in declared
    )
