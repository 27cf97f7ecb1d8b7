"""The thresholds that choose between strategies. None of them can change an answer.

Each says what it is weighed against. `tests/forcing.py` has the values that force every strategy on and off,
and `python -m benchmarks strategies` times the main ones. Limits on input stay with the code that they guard.
"""

from dataclasses import dataclass
from typing import Final


@dataclass(slots=True)
class Thresholds:
    """The sizes at which one way of doing a job becomes cheaper than another."""

    # The Prolog engine

    engine_rows_per_lookup: int = 20
    """One look-up costs about as much as reading this many rows in a scan."""
    engine_few_lookups: int = 32
    """So few look-ups cost less than counting the rows of a scan."""
    bulk_evaluation_concepts: int = 10_000
    """Past so many concepts, the bit sets of bulk evaluation cost more than tables."""
    candidates_depth: int = 2
    """How many edges in a row are followed backwards. Beyond that, whoever has an edge is a candidate."""
    few_candidates: int = 100
    """So few individuals are verified faster than they are narrowed down."""
    rules_per_row: int = 10
    """With fewer rows than a tenth of the rules, verifying everyone beats classifying the rules' classes."""
    few_to_verify: int = 5000
    """Past so many individuals, listing a class's candidates costs less than making a table for each."""
    batched_from: int = 50
    """From here on, the assertions that a goal needs are read for all partial matches together."""
    sets_from: int = 30
    """From so many partial matches on, a retrieval goes a set at a time. It is no more than the guess at an
    uncounted fan-in, which can be far too low: UOBM's query 14 takes 0.4 s by sets, and 2 s otherwise."""
    skipping_steps: int = 2_000_000
    """The steps spent on finding definitions that a goal does not need. Past them, all are kept."""

    # The knowledge base

    few_values: int = 8
    """Queries that differ only in longer VALUES than this share one rewriting, and so one program's
    tables."""
    equality_rows_per_lookup: int = 10
    """Looking up one individual costs about as much as reading so many rows in a scan."""
    short_recursion: int = 4
    """After so many rounds, the axioms on the rules' cycles run among the rules, and save a round a step."""
    classes_judged: int = 100_000
    """The number of questions times that of classes, past which caveats are no longer found for each."""
    fillers_from: int = 200
    """From so many classes on, it is tried. For all of HPO's genes it takes 1 s, and the engine 7 s."""
    coded_from: int = 2000
    """The conjunctions from which a terminology is kept so.

    The engine took over 10 s for a cohort over 37,000 classes, a third of them defined. This way takes
    1 s over ten times as many, but first reads every individual's class, which is not worth it for a
    small ontology."""
    most_checks: int = 500
    """A check that the model refutes takes 0.1 ms, and one program for 100 expressions on gist over 1 s."""

    # The bulk pass

    bulk_from: int = 5_000
    """From so many assertions on, the model is built in bulk. Whole, the search settles 3,400 alike rows."""
    whole_until: int = 40_000
    """Up to so many assertions and axioms can be searched whole. Loading them takes a sixth of the budget."""
    second_try_from: int = 200
    """From so many assertions on, the bulk pass also gets what the search of the whole leaves open."""
    assertions_per_axiom: int = 10
    """With so many assertions for each axiom, the bulk pass is a quicker consistency test than the
    engine's."""
    few_axioms: int = 3_000
    """Up to so many axioms all are used, so that an edit with a new class or property needs no new module."""
    trial_worth_keeping: int = 100
    """A trial that has changed so much of the model is not undone before the next, which is likely to need
    it."""
    validation_bulk_from: int = 2_000
    """From so many assertions on, the bulk pass is asked for all clashes, which saves a round for each
    kind."""
    few_properties: int = 50
    """Up to so many properties are tested one by one, and more through the hierarchy of properties.

    The hierarchy starts the engine, which takes 1.8 s on the Gene Ontology. One by one, GALEN's 413
    take 10 s against 0.6 s."""

    # SPARQL

    few_classes: int = 30
    """Up to here, each class is asked for what is below it. Past that, all things are asked for their
    classes."""
    few_nodes: int = 1_000
    """Up to so many known nodes are handed to the next pattern, however few assertions that has."""
    few_fillers: int = 30
    """Up to so many classes C, each `p some C` is a query. Past that, individuals are asked for all."""
    path_rounds: int = 8
    """How many steps a search takes from its frontier, before it reads all the path's edges at once."""
    first_batch: int = 256
    """The individuals that are tried first. Asking for them takes about 5 ms."""
    page: int = 4096
    """The individuals of one page of a large result. All of LUBM(10)'s `takesCourse` then need 10 MB."""
    batch_share: int = 8
    """A batch is at most this fraction of the assertions, or asking for all rows costs little more."""
    narrowing_from: int = 1000
    """A property with fewer values is read whole, in under 10 ms."""
    narrowing_share: int = 8
    """Individuals are looked up if they hold at most one value in so many. That costs a scan at one in
    three."""

    # Stores and mapped tables

    few_predicates: int = 12
    """Up to so many predicates, it is quicker to look each one up than to read all of a node's rows."""
    first_names: int = 4096
    """So many IRIs are tried in their index's order. If few are members, sorting the members is quicker."""
    names_per_member: int = 16
    """Where fewer than one IRI in so many is a member, the members are sorted and the index is left."""
    table_rows_per_lookup: int = 64
    """About how many rows a scan reads in the time of one look-up through an index."""
    table_few_lookups: int = 128
    """So few look-ups in a database cost less than counting the rows of a scan."""
    file_rows_per_lookup: int = 1 << 14
    """The same for a file, where each look-up is a scan inside DuckDB."""
    file_few_lookups: int = 8
    """The same for a file."""
    few_contexts: int = 16
    """Up to so many, a link is looked up in each context. Otherwise the subject's links are read.

    The first way is 6 times as fast for a subject with 5,000 links, and the second 24 times among 2,000
    graphs."""

    # Edits to axioms

    most_excerpt_nodes: int = 5_000
    """The most classes and blank nodes in an excerpt. On GO, 2,000 take 0.1 s and all axioms 0.3 s."""
    few_revised_rules: int = 4
    """Finding one rule of GO as it stands takes 3 ms, and one pass that finds any number 15 ms."""
    most_revised_rules: int = 50
    """Removing a rule from the indexes of GO takes about 3 ms, and building them anew 140 ms."""


THRESHOLDS: Final = Thresholds()
"""The values in force. Only tests and benchmarks change them."""
