"""The classes and properties that a knowledge base speaks of."""

from typing import Protocol

from elowl.model.ids import Concept, Role


class Signature(Protocol):
    """The names of the sources as they are now."""

    def classes(self) -> frozenset[Concept]:
        """Every named class, with owl:Thing and owl:Nothing."""

    def properties(self) -> frozenset[Role]:
        """Every named object and data property, without the top and bottom ones."""

    def is_object_role(self, role: Role) -> bool:
        """Whether the property is known never to have a data value."""

    def is_data_role(self, role: Role) -> bool:
        """Whether the property is known to have only data values."""
