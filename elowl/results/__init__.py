"""The answers to a query, and the formats that they are written in."""
