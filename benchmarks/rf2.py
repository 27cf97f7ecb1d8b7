"""Writes the generated terminology as an RF2 release, with as many rows as SNOMED CT has for its size.

The International Edition has about 370,000 active concepts, 1.7 million descriptions, and a row of the
language reference sets for each description in each of two dialects.
"""

import io
import random
import uuid
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks.terminology import ROLES, Terminology, functional

_MODULE, _DATE = "900000000000207008", "20310131"
_AXIOM_REFSET, _ONTOLOGY_REFSET = "733073007", "762103008"
_FULL_NAME, _SYNONYM = "900000000000003001", "900000000000013009"
_PREFERRED, _ACCEPTABLE = "900000000000548007", "900000000000549004"
_DIALECTS = ("900000000000509007", "900000000000508004")
_PRIMITIVE, _ANY_CASE = "900000000000074008", "900000000000448009"
_INACTIVE_SHARE = 0.4
_WORDS = ("acute", "chronic", "left", "right", "upper", "lower", "lesion", "fracture", "artery", "nerve")

Row = tuple[object, ...]


def concept_id(symbol: object) -> str:
    """An id of the usual length. Its last digit is not a real check digit."""
    return f"1{symbol:06}001"


def write_release(terminology: Terminology, path: Path) -> None:
    """Write the Snapshot as a zip archive."""
    chance = random.Random(0)
    active = range(ROLES.start, terminology.classes.stop)
    concepts = range(active.start, int(active.stop * (1 + _INACTIVE_SHARE)))

    def member(refset: str, *cells: object) -> Row:
        return uuid.UUID(int=chance.getrandbits(128)), _DATE, 1, _MODULE, refset, *cells

    def axioms() -> Iterator[Row]:
        for header in ("Prefix(:=<http://snomed.info/id/>)", f"Ontology(<http://snomed.info/sct/{_MODULE}>)"):
            yield member(_ONTOLOGY_REFSET, _ONTOLOGY_REFSET, header)
        for axiom in terminology.axioms:
            text = functional(axiom, lambda symbol: f":{concept_id(symbol)}")
            yield member(_AXIOM_REFSET, text.partition(":")[2][: len(concept_id(0))], text)

    def descriptions() -> Iterator[Row]:
        for concept in concepts:
            terms = [f"{' '.join(chance.sample(_WORDS, 3)).capitalize()} {concept}" for _ in range(2)]
            described = [(_FULL_NAME, f"{terms[0]} (finding)"), *((_SYNONYM, term) for term in terms)]
            for n, (kind, term) in enumerate(described):
                yield f"{concept}{n}011", _DATE, 1, _MODULE, concept_id(concept), "en", kind, term, _ANY_CASE

    languages = (
        member(dialect, f"{concept}{n}011", acceptability)
        for concept in concepts
        for n, acceptability in enumerate((_PREFERRED, _PREFERRED, _ACCEPTABLE))
        for dialect in _DIALECTS
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def write(name: str, columns: str, rows: Iterable[Row]) -> None:
            file = archive.open(f"SnomedCT_Generated/Snapshot/{name}_INT_{_DATE}.txt", "w")
            with io.TextIOWrapper(file, "utf-8", newline="\r\n") as text:
                text.write(f"id effectiveTime active moduleId {columns}\n".replace(" ", "\t"))
                text.writelines("\t".join(map(str, row)) + "\n" for row in rows)

        rows = ((concept_id(c), _DATE, int(c in active), _MODULE, _PRIMITIVE) for c in concepts)
        write("Terminology/sct2_Concept_Snapshot", "definitionStatusId", rows)
        columns = "refsetId referencedComponentId owlExpression"
        write("Terminology/sct2_sRefset_OWLExpressionSnapshot", columns, axioms())
        columns = "conceptId languageCode typeId term caseSignificanceId"
        write("Terminology/sct2_Description_Snapshot-en", columns, descriptions())
        columns = "refsetId referencedComponentId acceptabilityId"
        write("Refset/Language/der2_cRefset_LanguageSnapshot-en", columns, languages)
