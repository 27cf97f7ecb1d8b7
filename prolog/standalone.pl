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

%!  fetch(+Kind, +Node, -Reply) is det.

fetch(_, [_|_], Reply) :-
    !,
    Reply = some([]).
fetch(Kind, X, one(Value)) :-
    (   Kind == node
    ->  stored_set(seeds, X, Seeds),
        stored_set(links, X, Links),
        Value = [Seeds, Links]
    ;   stored_set(Kind, X, Value)
    ).

stored_set(Kind, X, Items) :-
    findall(Item, stored(Kind, X, Item), Found),
    sort(Found, Items).

%   No instance counts as told, so every individual is a candidate.

stored(classes, X, A) :-
    class_assertion(X, A).
stored(seeds, X, A) :-
    (   class_assertion(X, A)
    ;   mark(X, A)
    ).
stored(links, X, [R, Y]) :-
    individual(X),
    stored_edge(X, R, Y),
    individual(Y),
    once(( subrole(R, Letter), restriction(_, Letter, _) )).
stored(edges(Letter), X, Y) :-
    subrole(R, Letter),
    stored_edge(X, R, Y).
stored(list(starts(Letter)), _, X) :-
    stored(edges(Letter), X, _).
stored(list(individuals), _, X) :-
    individual(X).
stored(list(candidates(_)), _, X) :-
    individual(X).

stored_edge(X, R, Y) :-
    role_assertion(X, R, Y).
stored_edge(X, -(R), Y) :-
    role_assertion(Y, R, X).
