"""Tables as instance data: a TOML file maps their rows to assertions, which are read when needed."""

from elowl.mapping.mapping import Mapping, open_mapping
from elowl.mapping.reading import interrupt_reading

__all__ = ["Mapping", "interrupt_reading", "open_mapping"]
