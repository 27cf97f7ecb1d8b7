"""The saturation of a TBox: every concept that an instance of a given concept must be in.

`rules` indexes the rules by their premises, `contexts` applies them, and `graph` reads class expressions off
the result. `tbox` makes the rules from a theory, and `entanglement` adds those that say where individuals
matter.
"""
