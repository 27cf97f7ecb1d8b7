"""An oracle for certain answers that shares no code with elowl, and random problems to put to both.

| Module | Job |
|---|---|
| `syntax` | knowledge bases and queries as tuples |
| `turtle` | knowledge bases to and from Turtle |
| `chase` | a universal model, a level at a time |
| `matching` | the matches of a query in a model |
| `certain` | the answers on which two depths of the chase agree |
| `random_axioms`, `random_queries` | seeded generators |
| `comparison` | elowl against the oracle, with any engine; the only module here that imports elowl |
| `hermit` | a second opinion for axioms that the chase cannot handle |
"""
