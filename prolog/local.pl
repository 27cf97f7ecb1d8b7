:- module(elowl_local,
          [ topmost/2,                  % +Program, -Element
            step/4                      % +Program, +Role, +Element, ?Other
          ]).
:- use_module(data).
:- use_module(types).
:- use_module(folded).

/** <module> Matching in the true model, for inverse roles and Self

Where every atom is a single edge that cannot jump to a nominal, a match stays
within a few steps of where it starts. Then an implied element can simply carry
its parent, as in(Parent, Child), and no false match arises to be filtered out.
*/

:- table
    summit/2.

%!  topmost(+Program, -Element) is nondet.
%
%   Element is an individual, or an implied element with its parent left out.

topmost(P, X) :-
    listed(P, individuals, X).
topmost(P, in(left(out), Child)) :-
    summit(P, Child).

summit(P, Child) :-
    (   P:somewhere(Concept),
        instance(P, Concept, Root),
        context(P, Root, Context)
    ;   summit(P, child(_, Seeds)),
        Context = set(Seeds)
    ),
    successor(P, Context, _, Child),
    \+ named(Child).

%!  step(+Program, +Role, +Element, ?Other) is nondet.
%
%   A direct edge whose role is below Role leads from Element to Other.

step(P, Role, X, Y) :-
    named(X),
    \+ compound(Y),
    asserted(P, Role, X, Y).
step(P, Role, in(Parent, child(R, _)), Parent) :-
    Parent \== left(out),
    inverse(R, Back),
    P:subrole(Back, Role).
step(P, Role, From, To) :-
    context(P, From, Context),
    (   loop(P, Context, R),
        To = From
    ;   To = in(From, Child),
        successor(P, Context, R, Found),
        Child = Found
    ),
    P:subrole(R, Role).
