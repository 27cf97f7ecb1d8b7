"""The methods that `Reasoner` has in common with the OWL API's OWLReasoner."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from elowl.services import classes, entailment, individuals, properties
from elowl.services.arguments import as_axiom, as_class, as_individual, as_property
from elowl.services.call import ServiceCall
from elowl.session import Session

T = TypeVar("T")


class Services:
    """Arguments are owlready2 entities and constructs, or names and expressions in Manchester syntax.

    On an inconsistent knowledge base every method raises InconsistentOntologyError. A result that may be
    incomplete issues an IncompleteWarning. With `direct`, a result has only the nearest entities.
    """

    _session: Session

    def is_satisfiable(self, expression: object) -> bool:
        """Whether a class or class expression can have an instance."""
        return self._decide(as_class, expression, classes.is_satisfiable, certain=False)

    def unsatisfiable_classes(self) -> set[Any]:
        """The named classes that can have no instance, apart from owl:Nothing itself."""
        return self._find(lambda *_: None, None, lambda call, _: classes.unsatisfiable_classes(call))

    def is_entailed(self, *axiom: object) -> bool:
        """Whether an axiom follows from the knowledge base.

        It is one line of Manchester syntax, such as "Chair SubClassOf teaches some Course", or else
        (subclass, superclass), (subproperty, superproperty), (individual, class) or
        (subject, property, object).
        """
        return self._decide(as_axiom, axiom, entailment.is_entailed, certain=True)

    def subclasses(self, expression: object, direct: bool = False) -> set[Any]:
        """The named classes strictly below a class or expression, owl:Nothing among them."""
        return self._find(as_class, expression, classes.subclasses, direct)

    def superclasses(self, expression: object, direct: bool = False) -> set[Any]:
        """The named classes strictly above a class or expression, owl:Thing among them."""
        return self._find(as_class, expression, classes.superclasses, direct)

    def equivalent_classes(self, expression: object) -> set[Any]:
        """The named classes equivalent to a class or expression. A named class is among its own."""
        return self._find(as_class, expression, classes.equivalent_classes)

    def subproperties(self, property: object, direct: bool = False) -> set[Any]:
        """The named properties strictly below an object or data property."""
        return self._find(as_property, property, properties.subproperties, direct)

    def superproperties(self, property: object, direct: bool = False) -> set[Any]:
        """The named properties strictly above an object or data property."""
        return self._find(as_property, property, properties.superproperties, direct)

    def equivalent_properties(self, property: object) -> set[Any]:
        """The named properties equivalent to a property. A named property is among its own."""
        return self._find(as_property, property, properties.equivalent_properties)

    def instances(self, expression: object, direct: bool = False) -> set[Any]:
        """The named individuals in a class or expression; with `direct`, in no named class below it."""
        return self._find(as_class, expression, individuals.instances, direct)

    def types(self, individual: object, direct: bool = False) -> set[Any]:
        """The named classes of an individual, owl:Thing among them."""
        return self._find(
            as_individual, individual, lambda call, node: individuals.types(call, [node], direct)[node]
        )

    def object_property_values(self, individual: object, property: object) -> set[Any]:
        """The named individuals that an individual is related to by a property or its inverse."""
        return self._values(individual, property, data=False)

    def data_property_values(self, individual: object, property: object) -> set[Any]:
        """The values that an individual has for a data property, as Python values."""
        return self._values(individual, property, data=True)

    def same_individuals(self, individual: object) -> set[Any]:
        """The individual and every named one that is equal to it."""
        return self._find(as_individual, individual, individuals.same_individuals)

    def _values(self, individual: object, property: object, data: bool) -> set[Any]:
        def find(call: ServiceCall, node: int) -> Iterable[int]:
            return individuals.values(call, node, as_property(self._session, property), data=data)

        return self._find(as_individual, individual, find)

    def _find(
        self,
        read: Callable[[Session, Any], object],
        given: object,
        find: Callable[..., Iterable[int]],
        *options: bool,
    ) -> set[Any]:
        session = self._session
        with session.call():
            operand = read(session, given)
            call = ServiceCall(session)
            found = find(call, operand, *options)
            call.caveats()
            return set(session.store.entities(found).values())

    def _decide(
        self,
        read: Callable[[Session, Any], T],
        given: object,
        decide: Callable[[ServiceCall, T], bool],
        certain: bool,
    ) -> bool:
        """The `certain` verdict is the one that incomplete reasoning cannot get wrong."""
        session = self._session
        with session.call():
            operand = read(session, given)
            call = ServiceCall(session)
            verdict = decide(call, operand)
            if verdict != certain:
                call.caveats()
            return verdict
