"""The files that the benchmarks read, made in a scratch folder when they are first needed.

This runs as a process of its own. A child's peak memory starts from its parent's, which must stay small.
"""

import csv
import gzip
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("ELOWL_REFERENCE_DIR", ROOT.parent / "shared")).resolve() / "data"
LUBM = DATA / "lubm"
ONTOLOGIES = {
    "galen": DATA / "bio" / "galen.owl",
    "cl": DATA / "bio" / "blood_and_immune_upper_slim.owl",
    "go": DATA / "bio" / "go.obo.gz",
    "hpo": DATA / "hpo" / "hp.obo.gz",
}
QUERIES = {
    "galen": [
        "BodyPart",
        "PathologicalCondition",
        "hasLocation some BodyStructure",
        "hasFunction some Process",
    ],
    "cl": ["leukocyte", "'T cell'", "'capable of' some 'immune system process'", "'part of' some cell"],
}


def queries(dataset: str) -> dict[str, str]:
    if dataset == "lubm10":
        return {f"Q{n}": (LUBM / "queries" / f"query-{n}.rq").read_text() for n in range(1, 15)}
    return {query: query for query in QUERIES[dataset]}


class Inputs:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def __call__(self, name: str) -> Path:
        """The file `dataset.kind`."""
        path = self.folder / name
        if not path.exists():
            subprocess.run([sys.executable, "-m", "benchmarks.inputs", path], check=True, cwd=ROOT)
        return path


def _store(dataset: str, path: Path, inputs: Inputs) -> None:
    from elowl.services.saving import keep
    from elowl.store.building.dataset import save_store

    if dataset.startswith("lubm"):
        sources = [LUBM / "univ-bench.owl", LUBM / ("lubm1" if dataset == "lubm1" else "lubm10.nt.gz")]
    elif dataset.endswith("-tbox"):
        sources = [ONTOLOGIES[dataset.removesuffix("-tbox")]]
    else:
        sources = [ONTOLOGIES[dataset], inputs(f"{dataset}.nt")]
    effort = 0 if dataset in QUERIES else 1  # These two are compared with Nemo, which searches no model.
    save_store(sources, path, ignore_missing_imports=True, keep=partial(keep, effort=effort))


def _triples(dataset: str, path: Path, inputs: Inputs) -> None:
    from benchmarks import generators

    kind, _, size = dataset.partition("-")
    if kind == "lubm10":
        import pyoxigraph as ox

        with path.open("wb") as file, gzip.open(LUBM / "lubm10.nt.gz") as data:
            ox.serialize(
                ox.parse(path=LUBM / "univ-bench.owl", format=ox.RdfFormat.RDF_XML),
                file,
                ox.RdfFormat.N_TRIPLES,
            )
            shutil.copyfileobj(data, file)
    elif kind == "lubm1":
        _saved(dataset, path, inputs, "ntriples")
    elif kind == "university":
        generators.write_triples(generators.university(int(size)), path)
    elif kind == "branching":
        generators.write_triples(generators.branching(int(size)), path)
    elif kind == "chain":
        links = (
            (f"{generators.DATA}n{n}", generators.DATA + "partOf", f"{generators.DATA}n{n + 1}")
            for n in range(int(size))
        )
        generators.write_triples(links, path)
    elif kind == "go":
        generators.write_triples(generators.instances(ONTOLOGIES[kind], 1000, 1000), path)
    else:
        _consistent_instances(ONTOLOGIES[kind], path)


def _consistent_instances(ontology: Path, path: Path) -> None:
    """Random edges can put one thing in two disjoint wholes. The edges at such a thing are dropped."""
    import elowl
    from benchmarks import generators

    triples = list(generators.instances(ontology, 100_000, 80_000))
    while True:
        generators.write_triples(iter(triples), path)
        try:
            elowl.Reasoner(ontology, path, ignore_missing_imports=True, effort=0).check(
                "owl:Thing", triples[0][0]
            )
            return
        except elowl.InconsistentOntologyError as error:
            clashing = set(error.individuals)
        kept = [t for t in triples if t[1] == generators.TYPE or clashing.isdisjoint(t)]
        triples = kept if len(kept) < len(triples) else [t for t in kept if t[0] not in clashing]


def _saved(dataset: str, path: Path, inputs: Inputs, format_: str = "rdfxml") -> None:
    """The whole of a store as one file that owlready2 and its peers read, without imports."""
    import elowl

    world = elowl.Reasoner(inputs(f"{dataset}.store")).world
    world.save(str(path), format=format_, filter=lambda graph, s, p, o, d: p != world._abbreviate(_IMPORTS))


_IMPORTS = "http://www.w3.org/2002/07/owl#imports"


def _turtle(dataset: str, path: Path, inputs: Inputs) -> None:
    from benchmarks import generators

    path.write_text("".join(generators.tbox(int(dataset.partition("-")[2]))))


def _nemo(dataset: str, path: Path, inputs: Inputs) -> None:
    from benchmarks import nemo

    programs = nemo.export(inputs(f"{dataset}.store"), queries(dataset), inputs.folder / f"{dataset}-nemo")
    path.write_text(json.dumps(programs, default=str))


def _mapping(dataset: str, path: Path, inputs: Inputs) -> None:
    """The largest data of Lutz, Toman and Wolter (2009), over GO, as CSV files and their mapping."""
    from benchmarks import generators

    with (inputs.folder / "types.csv").open("w", newline="") as types:
        files = {}
        csv.writer(types).writerow(["id", "class"])
        for subject, predicate, object_ in generators.instances(ONTOLOGIES["go"], 1_600_000, 5_800_000):
            if predicate != generators.TYPE and predicate not in files:
                files[predicate] = (inputs.folder / f"edges{len(files)}.csv").open("w", newline="")
                files[predicate].write("id,other\n")
            file = files.get(predicate, types)
            file.write(f"{subject.removeprefix(generators.DATA)},{object_.removeprefix(generators.DATA)}\n")
    head = f'subject = "{generators.DATA}{{id}}"'
    maps = [f'[[map]]\nsource = "types.csv"\n{head}\nclass = "{{class}}"\n']
    for predicate, file in files.items():
        file.close()
        edge = f'objects."<{predicate}>" = "{generators.DATA}{{other}}"'
        maps.append(f'[[map]]\nsource = "{Path(file.name).name}"\n{head}\n{edge}\n')
    path.write_text("\n".join(maps))


_MAKERS: dict[str, Callable[[str, Path, Inputs], None]] = {
    ".store": _store,
    ".nt": _triples,
    ".rdf": _saved,
    ".ttl": _turtle,
    ".nemo": _nemo,
    ".toml": _mapping,
}

if __name__ == "__main__":
    wanted = Path(sys.argv[1])
    try:
        _MAKERS[wanted.suffix](wanted.stem, wanted, Inputs(wanted.parent))
    except BaseException:
        wanted.unlink(missing_ok=True)
        raise
