"""Single kinds of question, each reduced to queries that the Horn part answers."""
