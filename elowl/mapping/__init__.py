"""Tables as instance data: a TOML file maps their rows to assertions, which are read when needed."""

from elowl.mapping.mapping import Mapping, open_mapping

__all__ = ["Mapping", "open_mapping"]
