"""Names as users type and read them: prefixes, short names, labels and suggestions."""
