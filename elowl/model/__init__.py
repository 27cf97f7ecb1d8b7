"""Plain values that every other package exchanges. Nothing here knows owlready2, Prolog or SQL."""
