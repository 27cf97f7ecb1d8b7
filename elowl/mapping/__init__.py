"""Tables as instance data: a mapping turns their rows into assertions, which are read when needed."""

from elowl.mapping.mapping import Mapping, MappingSource, open_mapping

__all__ = ["Mapping", "MappingSource", "open_mapping"]
