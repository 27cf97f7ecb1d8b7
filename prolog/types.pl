:- module(elowl_types,
          [ type/3,                     % +Program, +Context, -Concept
            context/3,                  % +Program, +Element, -Context
            holds/3,                    % +Program, +Concept, +Element
            instance/3,                 % +Program, +Concept, -Individual
            goals_of/3                  % +Program, +Individual, -Goals
          ]).
:- use_module(library(lists), [member/2]).
:- use_module(library(ordsets), [ord_add_element/3, ord_union/3]).
:- use_module(data, [classes/3, node/4, listed/3, remembered/4]).

/** <module> The concepts that an element is in: the evaluator of P_T

P_T is one fact per normal axiom, in the program's module:

  | sub(A, B)                | A is below B                                    |
  | conjunction(A, Rest, B)  | A and all of Rest together are below B          |
  | restriction(A, L, B)     | what has an edge below L to an A is a B         |
  | exists(A, R, Seeds)      | every A has an R-child that is in all of Seeds  |
  | passes(A, R, B)          | an R-child of an A is a B                       |
  | subrole(R, L)            | R is below the letter L                         |
  | nominal(A, X)            | X is the only A                                 |
  | upward(A)                | the parent of an A is an A                      |

The backward pass from the query adds goal(A); kept(A) for the goals and the
premises of rules; exported(A) for those that a neighbour or the query reads;
visible(R) when the query can see R-children; two_way(R) when they take
concepts from their parent; and somewhere(A) and aliased,
which are described at alias/3.

Concepts are tabled per _context_, which many elements can share:

  - class(K): anything in K;
  - set(Seeds): anything in all of Seeds. It is the context of an implied
    element, and of an individual that has no edge that a rule reads;
  - individual(X): any other individual;
  - whole(Seeds): as set(Seeds), with the concepts that are not exported too.

A class's table holds the consequences of its existentials, so an individual
follows only its asserted edges. The _elements_ are individuals, values and
in(Root, child(R, Seeds)): the constant that stands for every such child in the
tree below the individual Root.
*/

:- table
    type/3,
    subsumed/3,
    reachable/2.

%!  type(+Program, +Context, -Concept) is nondet.
%
%   Concept is one of Context, or is child(R, Seeds) for a child by a
%   visible role. Only call it with Concept unbound: that keeps one table per context.
%   Seen collects what this one evaluation has met, so that each premise of a
%   rule finds the others by lookup.

type(P, Context, C) :-
    trie_new(Seen),
    (   P:two_way(_)
    ->  batch(P, Context, Seen, C,
              ( start(Context, P, Step), follow(Step, P, Context, Seen, C) ))
    ;   start(Context, P, Step),
        follow(Step, P, Context, Seen, C)
    ).

%   A step is has(Concept), or a context whose concepts all carry over.

start(class(K), P, has(K)) :-
    P:kept(K).
start(class(K), P, class(B)) :-
    P:sub(K, B).
start(class(K), P, Step) :-
    P:exists(K, R, Seeds),
    (   ( P:two_way(R) ; P:visible(R) )
    ->  Step = has(child(R, Seeds))
    ;   from_child(P, R, Seeds, Step)
    ).
start(set(Seeds), _, class(K)) :-
    member(K, Seeds).
start(whole(Seeds), _, class(K)) :-
    member(K, Seeds).
start(individual(X), P, class(K)) :-
    node(P, X, Seeds, Links),
    (   member(K, Seeds)
    ;   member([R, Y], Links),
        context(P, Y, Context),
        type(P, Context, A),
        across(P, R, A, K)
    ;   alias(P, X, Given),
        member(K, Given)
    ).

follow(Step, P, Context, Seen, C) :-
    step_type(Step, P, Seen, A),
    trie_insert(Seen, A, true),
    (   trie_lookup(Seen, resting, true)
    ->  batch(P, Context, Seen, C, take(A, P, Context, Seen, C))
    ;   take(A, P, Context, Seen, C)
    ).

take(A, P, Context, Seen, C) :-
    (   shown(Context, P, A),
        C = A
    ;   consequence(A, P, Context, Seen, Next),
        follow(Next, P, Context, Seen, C)
    ).

step_type(has(A), _, _, B) :-
    !,
    B = A.
step_type(Context, P, Seen, A) :-
    trie_insert(Seen, Context, true),
    type(P, Context, A).

shown(class(_), _, _) :-
    !.
shown(whole(_), _, _) :-
    !.
shown(_, P, child(R, _)) :-
    !,
    P:visible(R),
    \+ P:two_way(R).
shown(_, P, A) :-
    P:exported(A).

%   consequence(+Concept, +Program, +Context, +Seen, -Step)

consequence(child(R, Seeds), P, _, Seen, Step) :-
    !,
    (   P:two_way(R)
    ->  note(Seen, children(R), Seeds),
        note(Seen, changed, R),
        fail
    ;   from_child(P, R, Seeds, Step)
    ).
consequence(A, P, _, Seen, class(B)) :-
    (   P:conjunction(A, Rest, B)
    ;   trie_lookup(Seen, waiting(A), Waiting),
        member(Rest-B, Waiting)
    ),
    all_seen(Rest, Seen, B).
consequence(A, P, _, Seen, _) :-
    P:passes(A, R, B),
    trie_insert(Seen, passed(R, B), true),
    trie_lookup(Seen, children(R), _),
    note(Seen, changed, R),
    fail.
consequence(A, P, set(_), _, individual(X)) :-
    P:nominal(A, X).

%   batch(+Program, +Context, +Seen, -Concept, :Goal)
%
%   With inverse roles a child's seeds include what its parent passes down, so
%   they grow as the parent's concepts arrive. Children are therefore visited
%   after Goal has drawn every conclusion that it can. An answer that arrives
%   later, from a table that was incomplete, starts another batch. The largest
%   set of seeds is the true one; the smaller ones say less, but nothing false.

batch(P, Context, Seen, C, Goal) :-
    trie_update(Seen, resting, false),
    (   call(Goal)
    ;   visit_children(P, Context, Seen, C)
    ).

visit_children(P, Context, Seen, C) :-
    noted(Seen, changed, [R|Others]),
    !,
    trie_update(Seen, changed, Others),
    findall(B, trie_gen(Seen, passed(R, B), _), Found),
    sort(Found, Passed),
    noted(Seen, children(R), Children),
    (   member(Seeds, Children),
        ord_union(Seeds, Passed, All),
        trie_insert(Seen, visited(R, All), true),
        admit(P, Passed, All),
        (   P:visible(R),
            Context \= class(_),
            C = child(R, All)
        ;   from_child(P, R, All, Step),
            follow(Step, P, Context, Seen, C)
        )
    ;   visit_children(P, Context, Seen, C)
    ).
visit_children(_, _, Seen, _) :-
    trie_update(Seen, resting, true),
    fail.

%   Inverse roles can make exponentially many constants, so they are counted.

:- create_prolog_flag(elowl_max_constants, 1_000_000_000, [keep(true)]).

admit(P, Passed, Seeds) :-
    P:cache(Trie),
    Passed \== [],
    trie_insert(Trie, constant(Seeds), true),
    (   trie_lookup(Trie, constants, Made)
    ->  Count is Made + 1
    ;   Count = 1
    ),
    trie_update(Trie, constants, Count),
    current_prolog_flag(elowl_max_constants, Limit),
    Count > Limit,
    throw(too_many_constants(Limit)).
admit(_, _, _).

%   A conjunction is filed under its rarest part, and then waits for the first
%   other part that is still missing.

all_seen([], _, _).
all_seen([A|Rest], Seen, B) :-
    (   trie_lookup(Seen, A, _)
    ->  all_seen(Rest, Seen, B)
    ;   note(Seen, waiting(A), Rest-B),
        fail
    ).

note(Seen, Key, Item) :-
    noted(Seen, Key, Items),
    ord_add_element(Items, Item, More),
    trie_update(Seen, Key, More).

noted(Seen, Key, Items) :-
    (   trie_lookup(Seen, Key, Found)
    ->  Items = Found
    ;   Items = []
    ).

from_child(P, R, Seeds, class(B)) :-
    type(P, set(Seeds), A),
    atomic(A),
    (   across(P, R, A, B)
    ;   P:upward(A),
        B = A
    ).

across(P, R, A, B) :-
    P:restriction(A, Letter, B),
    P:subrole(R, Letter).

%!  alias(+Program, +Individual, -Seeds) is nondet.
%
%   An implied element with these Seeds exists and is Individual. Only the
%   instances of the somewhere/1 concept can have one in their tree, and there
%   is nothing to find unless the program says `aliased`.

alias(P, X, Seeds) :-
    is_aliased(P, X),
    reachable(P, Seeds),
    type(P, set(Seeds), A),
    P:nominal(A, X).

is_aliased(P, X) :-
    P:aliased,
    P:nominal(_, X),
    !.

reachable(P, Seeds) :-
    (   P:somewhere(Concept),
        (   listed(P, told(Concept), Root)
        ;   listed(P, candidates(Concept), Root)
        ),
        context(P, Root, Context)
    ;   reachable(P, Parent),
        Context = set(Parent)
    ),
    type(P, Context, Child),
    Child = child(_, Seeds).

%!  context(+Program, +Element, -Context) is det.

context(_, in(_, child(_, Seeds)), Context) :-
    !,
    Context = set(Seeds).
context(P, X, Context) :-
    P:cache(Trie),
    (   trie_lookup(Trie, context-X, Found)
    ->  true
    ;   node(P, X, Seeds, Links),
        (   Links == [],
            \+ is_aliased(P, X)
        ->  Found = set(Seeds)
        ;   Found = individual(X)
        ),
        trie_insert(Trie, context-X, Found)
    ),
    Context = Found.

%!  holds(+Program, +Concept, +Element) is semidet.
%
%   Element is in the goal Concept. An individual's edges are read only if its
%   asserted classes do not settle it, or bulk.pl has done so for everyone.

holds(P, Concept, X) :-
    atomic(X),
    remembered(P, goals, X, Goals),
    !,
    memberchk(Concept, Goals).
holds(P, Concept, X) :-
    atomic(X),
    classes(P, X, Classes),
    member(K, Classes),
    subsumed(P, K, Concept),
    !.
holds(P, Concept, Element) :-
    derived(P, Concept, Element).

subsumed(P, K, Concept) :-
    type(P, class(K), C),
    C == Concept.

derived(P, Concept, X) :-
    P:goal(Concept),
    goals_from_bulk(P, X, Goals),
    !,
    memberchk(Concept, Goals).
derived(P, Concept, Element) :-
    context(P, Element, Context),
    type(P, Context, C),
    C == Concept,
    !.

%   Reading an individual's edges is when the host may choose bulk evaluation.

goals_from_bulk(P, X, Goals) :-
    atomic(X),
    (   remembered(P, goals, X, Goals)
    ->  true
    ;   context(P, X, _),
        remembered(P, goals, X, Goals)
    ).

%!  instance(+Program, +Concept, -Individual) is nondet.
%
%   Told instances come a set at a time; only the other candidates get a table.

instance(P, Concept, X) :-
    listed(P, told(Concept), X).
instance(P, Concept, X) :-
    listed(P, candidates(Concept), X),
    derived(P, Concept, X).

%!  goals_of(+Program, +Individual, -Goals) is det.

goals_of(P, X, Goals) :-
    goals_from_bulk(P, X, Known),
    !,
    Goals = Known.
goals_of(P, X, Goals) :-
    context(P, X, Context),
    findall(C, (type(P, Context, C), P:goal(C)), Goals).
