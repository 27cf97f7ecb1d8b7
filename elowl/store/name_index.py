"""The quadstore look-ups behind names: IRIs by their short name, and labels in both directions."""

import json
from collections.abc import Collection, Iterable, Set
from functools import cached_property
from typing import Final

from elowl.helpers.grouping import grouped
from elowl.model.ids import OWL, RDFS, local_name
from elowl.model.terms import Terms
from elowl.store.triple_tables import GIVEN, TripleTables, listed, packed

_INDEX: Final = "elowl_resources_local_name"
# ids.local_name in SQL: rtrim strips every character but the three separators.
_LOCAL_NAME: Final = (
    "substr(iri, 1 + length(rtrim(iri, replace(replace(replace(iri, '#', ''), '/', ''), ':', ''))))"
)
INDEXES: Final = (f"CREATE INDEX IF NOT EXISTS {_INDEX} ON resources({_LOCAL_NAME})",)

_LABELS: Final = (RDFS + "label", "http://www.w3.org/2004/02/skos/core#prefLabel")
OBO_IN_OWL: Final = "http://www.geneontology.org/formats/oboInOwl#"
_SHORTHAND: Final = OBO_IN_OWL + "shorthand"
_ALT_ID: Final = OBO_IN_OWL + "hasAlternativeId"
_EXACT_SYNONYM: Final = OBO_IN_OWL + "hasExactSynonym"
_ALT_LABEL: Final = "http://www.w3.org/2004/02/skos/core#altLabel"
_REPLACED_BY: Final = "http://purl.obolibrary.org/obo/IAO_0100001"
_SCANS_BEFORE_READING_ALL: Final = 4


class NameIndex:
    """The ids for short names and labels. What it has read survives the edits that `update` is told of."""

    def __init__(self, tables: TripleTables, terms: Terms) -> None:
        self._db, self._scope, self._terms = tables.db, tables.scope, terms
        self._scans = 0
        self._current: dict[int, str | None] = {}
        self._tables: dict[str, tuple[Set[int], dict[str, list[int]]]] = {}

    def update(self, renamed: Set[int], mentioned: Iterable[int]) -> None:
        """Take in the ids that changed or lost their IRI, and those in added triples, which may be new."""
        vars(self).pop("_label_properties", None)
        self._tables = {key: kept for key, kept in self._tables.items() if renamed.isdisjoint(kept[0])}
        if "short_names" in vars(self):
            changed = {*renamed, *mentioned}
            iris = self._terms.iris(changed)
            for symbol in changed:
                name = self._current[symbol] = local_name(iris[symbol]) if symbol in iris else None
                if name is not None and symbol not in self.short_names.setdefault(name, []):
                    self.short_names[name].append(symbol)

    def table(self, key: str, members: Set[int]) -> dict[str, list[int]]:
        """Some ids by their short names. It is kept under the key for as long as they are the same."""
        before, table = self._tables.get(key, (None, {}))
        if members is not before and members != before:
            table = _by_short_name(self._terms.iris(members).items())
        self._tables[key] = members, table
        return table

    def with_short_names(self, names: Collection[str]) -> dict[str, list[int]]:
        """The ids of all the IRIs that have each short name, whatever they stand for."""
        if self.is_indexed:
            sql = f"SELECT storid, iri FROM json_each(?) CROSS JOIN resources ON {_LOCAL_NAME} = value"
            found = _by_short_name(self._db.execute(sql, [json.dumps(list(names))]))
        elif self._scans + len(names) <= _SCANS_BEFORE_READING_ALL:
            self._scans += len(names)
            sql = "SELECT storid, iri FROM resources WHERE substr(iri, ?) = ?"
            found = _by_short_name(
                {row for name in names for row in self._db.execute(sql, [-len(name), name])}
            )
        else:
            self._scans = _SCANS_BEFORE_READING_ALL + 1
            found = {
                name: [s for s in self.short_names.get(name, ()) if self._current.get(s, name) == name]
                for name in names
            }
        return {name: found[name] for name in names if found.get(name)}

    @cached_property
    def short_names(self) -> dict[str, list[int]]:
        """Every id under its short name, and under those that it had before an edit."""
        return _by_short_name(self._db.execute("SELECT storid, iri FROM resources"))

    def with_label(self, labels: Iterable[str]) -> set[int]:
        """The entities that have one of these labels, in any language, or this OBO shorthand."""
        return self._subjects([*self._label_properties, self._id(_SHORTHAND)], labels)

    def with_alias(self, texts: Iterable[str]) -> set[int]:
        """The terms that have one of these texts as an alt_id, an exact synonym or a skos:altLabel."""
        return self._subjects(list(map(self._id, (_ALT_ID, _EXACT_SYNONYM, _ALT_LABEL))), texts)

    def with_alt_id(self, texts: Iterable[str]) -> set[int]:
        return self._subjects([self._id(_ALT_ID)], texts)

    def obsolete(self, ids: Iterable[int] | None = None) -> set[int]:
        """Those of the ids, or else of all, that are marked owl:deprecated."""
        marked = f"o IN ('true', '1', 1) AND p = {self._id(OWL + 'deprecated')}{self._scope}"
        if ids is None:
            found = self._db.execute(f"SELECT s FROM datas INDEXED BY index_datas_op WHERE {marked}")
        else:
            rows = f"datas INDEXED BY index_datas_sp WHERE s IN {GIVEN} AND {marked}"
            found = self._db.execute(f"SELECT s FROM {rows}", [packed(ids)])
        return {s for (s,) in found}

    def replaced_by(self, symbol: int) -> list[int | str]:
        """A term's replaced_by values. Some releases write them as IRIs, and some as text."""
        condition = f"WHERE s = ?1 AND p = ?2{self._scope}"
        texts = f"SELECT CAST(o AS TEXT) FROM datas {condition} AND o NOTNULL"
        sql = f"SELECT o FROM objs {condition} UNION {texts}"
        return [o for (o,) in self._db.execute(sql, [symbol, self._id(_REPLACED_BY)])]

    def _id(self, iri: str) -> int:
        return self._terms.find(iri) or 0

    def _subjects(self, properties: list[int], texts: Iterable[str]) -> set[int]:
        sql = f"SELECT s FROM datas WHERE o = ? AND +p IN {listed(properties)}{self._scope} AND s > 0"
        return {s for text in texts for (s,) in self._db.execute(sql, [text])}

    def labels(self, ids: Iterable[int]) -> dict[int, str]:
        """One label for each id that has any: rdfs:label before skos:prefLabel, English first."""
        properties = self._label_properties
        rows = self._db.execute(
            f"SELECT s, p, d, o FROM json_each(?) AS ids CROSS JOIN datas ON s = ids.value"
            f" WHERE p IN {listed(properties)}{self._scope} AND o != ''",
            [packed(ids)],
        )
        best: dict[int, tuple[bool, int, str]] = {}
        for subject, predicate, language, label in rows:
            foreign = isinstance(language, str) and language.lower().partition("-")[0] != "@en"
            ranked = (foreign, properties.index(predicate), str(label))
            best[subject] = min(ranked, best.get(subject, ranked))
        return {subject: ranked[-1] for subject, ranked in best.items()}

    def all_labels(self) -> Iterable[tuple[int, str]]:
        sql = f"SELECT s, CAST(o AS TEXT) FROM datas WHERE p IN {GIVEN}{self._scope}"
        return self._db.execute(sql + " AND o != '' AND s > 0", [packed(self._label_properties)])

    @cached_property
    def _label_properties(self) -> list[int]:
        return [found for iri in _LABELS if (found := self._terms.find(iri))]

    @cached_property
    def is_indexed(self) -> bool:
        """Whether SQLite finds IRIs by their short name, as in a store file."""
        return bool(self._db.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [_INDEX]).fetchall())


def _by_short_name(resources: Iterable[tuple[int, str]]) -> dict[str, list[int]]:
    return grouped((local_name(iri), symbol) for symbol, iri in resources)
