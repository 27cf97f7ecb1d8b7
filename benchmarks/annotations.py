"""The Human Phenotype Ontology with its gene annotations, mapped in both ways that say what a row means."""

import gzip
import shutil
from functools import partial
from pathlib import Path

from benchmarks.inputs import DATA, ONTOLOGIES, Inputs
from benchmarks.jobs import Figures, start, timed
from benchmarks.measuring import Bench, Finding, agree
from benchmarks.targets import ELOWL

_GROUP = "HPO's gene annotations"
HEART, _HEART_GENES = "HP:0001627", 1571
_PHENOTYPIC_ABNORMALITY = "HP:0000118"
_GENES = """\
[[map]]
source = "genes_to_phenotype.tsv"
subject = "http://identifiers.org/ncbigene/{ncbi_gene_id}"
"""
_MAPPINGS = {
    "some": _GENES + 'some."<http://example.org/has_phenotype>" = "{hpo_id}"\n',
    "individuals": _GENES
    + """\
objects."<http://example.org/has_phenotype>" = "http://example.org/phenotype/{ncbi_gene_id}-{hpo_id}"

[[map]]
source = "genes_to_phenotype.tsv"
subject = "http://example.org/phenotype/{ncbi_gene_id}-{hpo_id}"
class = "{hpo_id}"
""",
}
_TITLES = {"some": "mapped with `some`", "individuals": "an individual for each row"}


def gene_mapping(inputs: Inputs, form: str) -> Path:
    table, path = inputs.folder / "genes_to_phenotype.tsv", inputs.folder / f"hpo-{form}.toml"
    if not table.exists():
        with gzip.open(DATA / "hpo" / "genes_to_phenotype.txt.gz") as packed, table.open("wb") as file:
            shutil.copyfileobj(packed, file)
    path.write_text(_MAPPINGS[form])
    return path


def _top_level_phenotypes() -> list[str]:
    with gzip.open(ONTOLOGIES["hpo"], "rt", encoding="utf-8") as file:
        stanzas = file.read().split("[Term]\nid: ")
    return [stanza.split()[0] for stanza in stanzas if f"\nis_a: {_PHENOTYPIC_ABNORMALITY}" in stanza]


def phenotypes(store: str, mapping: str) -> Figures:
    """The genes of each top-level phenotype in one Reasoner. Opening it counts towards the first."""
    opening, reasoner = timed(partial(start().Reasoner, store, mapping=mapping))
    runs = [timed(partial(reasoner.query, f"has_phenotype some {term}")) for term in _top_level_phenotypes()]
    return {
        "seconds": opening + sum(seconds for seconds, _ in runs),
        "first": opening + runs[0][0],
        "answers": [len(answers) for _, answers in runs],
    }


def annotations(bench: Bench, inputs: Inputs) -> None:
    store, counts = inputs("hpo-tbox.store"), []
    for form, title in _TITLES.items():
        mapping = gene_mapping(inputs, form)
        command = [*ELOWL, "query", store, "--mapping", mapping, "-q", f"has_phenotype some {HEART}"]
        ours, duckdb = (
            bench.command(f"hpo {form} {engine}", [*command, "--format", "tsv", "--engine", engine])
            for engine in ("prolog", "duckdb")
        )
        agree(title, ours["output"], duckdb["output"])
        agree(title, len(ours["output"].splitlines()) - 1, _HEART_GENES)
        every = bench.job(f"hpo {form} all", "annotations.phenotypes", store=store, mapping=mapping)
        counts.append(every["answers"])
        heart, top = f"heart genes, {title}", f"all {len(every['answers'])} top-level phenotypes, {title}"
        bench.findings += [
            Finding(_GROUP, heart, "s", ours["seconds"], "the DuckDB engine", duckdb["seconds"], 1 / 2),
            Finding(_GROUP, top, "s", every["seconds"], "the first alone", every["first"], 1 / 3),
        ]
    agree("the two mappings", *counts)


TARGETS = {"annotations": annotations}
