"""The services of an OWL API reasoner: hierarchies, types, property values and entailment."""
