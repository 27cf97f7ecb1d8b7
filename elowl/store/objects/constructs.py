"""Turns owlready2's classes, constructs, properties and individuals into elowl's values, by IRI."""

from collections.abc import Callable, Mapping
from typing import Any

import owlready2
from owlready2 import base
from owlready2.class_construct import _PY_FACETS

from elowl.errors import QueryError
from elowl.loading.limits import MAX_NESTING
from elowl.model import expressions as ex
from elowl.model.datatypes import ANY_VALUE
from elowl.model.facets import restricted
from elowl.model.ids import MINTED, THING, Node, Role
from elowl.model.terms import Terms
from elowl.model.values import from_python
from elowl.store.axioms.rdf_expressions import Filler, invert, junction
from elowl.store.objects.literals import as_written
from elowl.store.triple_tables import TripleTables

_ENTITIES = (owlready2.Thing, owlready2.EntityClass)


class Constructs:
    """Reads owlready2 objects of any World as the ids and expressions of one store."""

    def __init__(
        self, tables: TripleTables, terms: Terms, datatypes: Callable[[], Mapping[int, ex.DataRange]]
    ) -> None:
        self._tables = tables
        self._terms = terms
        self._datatypes = datatypes

    def expression(self, obj: object) -> ex.ClassExpression:
        found = self._filler(obj, 0)
        if isinstance(found, ex.DataRange):
            raise QueryError(f"{obj!r} is a datatype, not a class")
        return found

    def role(self, obj: Any) -> Role:
        if isinstance(obj, owlready2.Inverse):
            return invert(self.role(obj.property))
        # owlready2 leaves an undeclared property in a restriction as its IRI.
        if isinstance(obj, owlready2.PropertyClass | str):
            return self._name(obj, "property")
        raise QueryError(f"{obj!r} is not an owlready2 property")

    def node(self, obj: Any) -> Node:
        if not isinstance(obj, _ENTITIES):
            return self._terms.value(as_written(obj), asked=True)
        if obj.storid > 0:
            return self._name(obj, "individual")
        if obj.namespace.world.graph.db != self._tables.db:
            raise QueryError(f"{obj!r} is an anonymous individual of another World")
        return int(obj.storid)

    def _name(self, entity: Any, kind: str) -> int:
        iri = entity if isinstance(entity, str) else entity.iri
        symbol = self._terms.find(iri)
        if symbol is None and getattr(entity, "storid", 0) >= MINTED:
            symbol = self._terms.intern(iri)
        if symbol is None:
            raise QueryError(f"unknown {kind} <{iri}>: none of the sources mentions it")
        return symbol

    def _filler(self, obj: Any, depth: int) -> Filler:
        if depth > MAX_NESTING:
            raise QueryError(f"the class expression is nested over {MAX_NESTING} deep")
        match obj:
            case owlready2.ThingClass():
                return self._name(obj, "class")
            case owlready2.And() | owlready2.Or():
                operands = [self._filler(each, depth + 1) for each in obj.Classes]
                if len({isinstance(operand, ex.DataRange) for operand in operands}) > 1:
                    raise QueryError(f"{obj!r} mixes classes and datatypes")
                return junction(isinstance(obj, owlready2.Or), operands, data=False)
            case owlready2.Not():
                operand = self._filler(obj.Class, depth + 1)
                return ex.DataNot(operand) if isinstance(operand, ex.DataRange) else ex.Not(operand)
            case owlready2.OneOf():
                return self._one_of(obj.instances)
            case owlready2.Restriction():
                return self._restriction(obj, depth + 1)
            case owlready2.ConstrainedDatatype():
                facets = tuple(
                    (base._universal_abbrev_2_iri[facet[0]], from_python(vars(obj)[name]))
                    for name, facet in _PY_FACETS.items()
                    if vars(obj).get(name) is not None
                )
                try:
                    return restricted(self._datatype(obj.base_datatype), facets)
                except ValueError as error:
                    raise QueryError(f"{obj!r} has {error}") from None
        return self._datatype(obj)

    def _datatype(self, obj: Any) -> ex.DataRange:
        if isinstance(obj, owlready2.DatatypeClass):
            iri = obj.iri
        elif isinstance(obj, type) and obj in base._universal_datatype_2_abbrev:
            iri = base._universal_abbrev_2_iri[base._universal_datatype_2_abbrev[obj]]
        else:
            raise QueryError(f"{obj!r} is not an owlready2 class, class expression or datatype")
        return self._datatypes().get(self._terms.find(iri) or 0, ex.Datatype(iri))

    def _one_of(self, members: list[Any]) -> Filler:
        named = [each for each in members if isinstance(each, _ENTITIES)]
        if not members:
            return junction(True, [], data=False)
        if not named:
            return ex.DataOneOf(tuple(map(as_written, members)))
        if len(named) < len(members):
            raise QueryError(f"OneOf({list(members)!r}) mixes individuals and data values")
        return ex.OneOf(tuple(map(self.node, named)))

    def _restriction(self, obj: Any, depth: int) -> ex.ClassExpression:
        role = self.role(obj.property)
        if obj.type == base.HAS_SELF:
            return ex.HasSelf(role) if obj.value else ex.Not(ex.HasSelf(role))
        if obj.type == base.VALUE:
            return ex.Some(role, self._one_of([obj.value]))
        filler = THING if obj.value is None else self._filler(obj.value, depth)
        if filler == THING and isinstance(obj.property, owlready2.DataPropertyClass):
            filler = ANY_VALUE
        if obj.type == base.SOME:
            return ex.Some(role, filler)
        if obj.type == base.ONLY:
            return ex.Only(role, filler)
        least = 0 if obj.type == base.MAX else obj.cardinality
        return ex.Cardinality(role, least, None if obj.type == base.MIN else obj.cardinality, filler)
