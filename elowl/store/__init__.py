"""Everything that touches owlready2: its quadstore and its Python objects."""
