"""The databases that take the steps, one module for each."""
