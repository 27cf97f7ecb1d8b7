"""Builds a quadstore from the sources, and saves and opens store files."""
