"""The Horn part: what the engine derives about individuals, with equality, rules and consistency."""
