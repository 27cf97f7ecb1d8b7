:- use_module(library(lists), [member/2]).

/** The hooks of data.pl over plain facts, for a program that runs without Python

`elowl rewrite` puts this text in one module with the evaluator, P_T and:

  | individual(X)               | X is an individual                            |
  | class_assertion(X, A)       | X is asserted to be an A                      |
  | role_assertion(X, R, Y)     | an R-edge is asserted from X to Y             |
  | mark(X, A)                  | X is an A because of an asserted edge or      |
  |                             | value of its own, or because A is owl:Thing   |
*/

:- dynamic
    cache/1.

:- retractall(cache(_)),
   trie_new(Trie),
   assertz(cache(Trie)).

%!  fetch(+Kind, +Nodes, -Reply) is det.

fetch(Kind, Nodes, some(Pairs)) :-
    findall([X, Value], ( member(X, Nodes), fact_set(Kind, X, Value) ), Pairs).

fact_set(node, X, [Seeds, Links]) :-
    !,
    fact_set(seeds, X, Seeds),
    fact_set(links, X, Links).
fact_set(Kind, X, Items) :-
    findall(Item, fact(Kind, X, Item), Found),
    sort(Found, Items).

%   No instance counts as told, so every individual is a candidate.

fact(classes, X, A) :-
    class_assertion(X, A).
fact(seeds, X, A) :-
    (   class_assertion(X, A)
    ;   mark(X, A)
    ).
fact(links, X, [R, Y]) :-
    individual(X),
    fact_edge(X, R, Y),
    individual(Y),
    once(( subrole(R, Letter), restriction(_, Letter, _) )).
fact(edges(Letter), X, Y) :-
    subrole(R, Letter),
    fact_edge(X, R, Y).
fact(list(starts(Letter)), _, X) :-
    fact(edges(Letter), X, _).
fact(list(individuals), _, X) :-
    individual(X).
fact(list(candidates(_)), _, X) :-
    individual(X).

fact_edge(X, R, Y) :-
    role_assertion(X, R, Y).
fact_edge(X, -(R), Y) :-
    role_assertion(Y, R, X).
