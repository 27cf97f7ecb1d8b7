"""Reads a quadstore's class and property assertions, on demand."""
