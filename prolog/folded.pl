:- module(elowl_folded,
          [ named/1,                    % +Element
            identified/1,               % +Element
            element/2,                  % +Program, -Element
            successor/4,                % +Program, +Context, -Role, -Child
            parent/4,                   % +Program, +Element, -Role, -Parent
            pointer/4,                  % +Program, +Node, -Role, -Element
            loop/3,                     % +Program, +Context, -Role
            edge/4,                     % +Program, +Role, +Element, ?Other
            fork/2                      % +Target, +Predecessors
          ]).
:- use_module(library(apply), [maplist/2]).
:- use_module(library(lists), [member/2]).
:- use_module(library(ordsets), [ord_subset/2]).
:- use_module(library(pairs), [group_pairs_by_key/2]).
:- use_module(data).
:- use_module(types).

/** <module> The edges of the folded model, and the filter Fork=

Every true match of a query has an image in the folded model, so edge/4 gives
the candidates for Q_P. These facts of the program describe the query's roles:

  | initial(R, Q), final(R, Q) | states of the automaton for the role R        |
  | arc(Q, L, Q2)              | an edge below the letter L leads from Q to Q2 |
  | visible(R)                 | an arc can cross the edge to an R-child       |
  | points(L)                  | L can be crossed from a nominal's individual  |
  | self(A, R)                 | every A has an R-loop                         |
*/

:- table
    successor/4,
    descendant/3,
    above/4,
    wander/5.

%!  named(+Element) is semidet.
%
%   Element is an individual or a value, not an implied element.

named(Element) :-
    atomic(Element).

%!  identified(+Element) is semidet.
%
%   Element is named and is no blank node.

identified(Element) :-
    atomic(Element),
    \+ ( integer(Element), Element < 0 ).

%!  fork(+Target, +Predecessors) is semidet.
%
%   Fork=: an implied element has just one parent.

fork(Target, [First|Others]) :-
    (   named(Target)
    ->  true
    ;   maplist(==(First), Others)
    ).

%!  successor(+Program, +Context, -Role, -Child) is nondet.
%
%   Child is child(Role, Seeds), or the individual or value that it equals.

successor(P, Context, R, Child) :-
    findall(R0-Seeds0,
            ( type(P, Context, C), C = child(R0, Seeds0) ),
            Children),
    member(R-Seeds, Children),
    \+ ( P:two_way(R),
         member(R-More, Children),
         More \== Seeds,
         ord_subset(Seeds, More)
       ),
    (   P:nominal(_, _),
        type(P, set(Seeds), A),
        P:nominal(A, X)
    ->  Child = X
    ;   Child = child(R, Seeds)
    ).

descendant(P, Context, Child) :-
    (   Parent = Context
    ;   descendant(P, Context, child(_, Seeds0)),
        Parent = set(Seeds0)
    ),
    successor(P, Parent, _, Child),
    \+ named(Child).

%!  element(+Program, -Element) is nondet.
%
%   Element is an individual, or an implied element that the query can touch.

element(P, X) :-
    listed(P, individuals, X).
element(P, Element) :-
    rooted(P, Element),
    \+ named(Element).

rooted(P, Element) :-
    P:somewhere(Concept),
    instance(P, Concept, Root),
    (   Element = Root
    ;   context(P, Root, Context),
        descendant(P, Context, Child),
        Element = in(Root, Child)
    ).

%!  parent(+Program, +Element, -Role, -Parent) is nondet.
%
%   Some element that Element stands for is the Role-child of one that Parent
%   stands for.

parent(P, in(Root, Child), R, Parent) :-
    Child = child(R, _),
    context(P, Root, Context),
    above(P, Context, Child, Above),
    (   Above == root
    ->  Parent = Root
    ;   Parent = in(Root, Above)
    ).

above(P, Context, Child, Above) :-
    (   Above = root,
        Parent = Context
    ;   descendant(P, Context, Above),
        Above = child(_, Seeds),
        Parent = set(Seeds)
    ),
    successor(P, Parent, _, Found),
    Found == Child.

%!  pointer(+Program, +Node, -Role, -Element) is nondet.
%
%   The Role-child of Element is the individual or value Node.

pointer(P, X, R, Element) :-
    once(P:nominal(_, X)),
    (   remembered(P, pointers, X, Pointers)
    ->  true
    ;   index_pointers(P),
        remembered(P, pointers, X, Pointers)
    ),
    member(R-Element, Pointers).

index_pointers(P) :-
    findall(X-(R-Element),
            ( rooted(P, Element),
              context(P, Element, Context),
              successor(P, Context, R, X),
              named(X)
            ),
            Found),
    sort(Found, Sorted),
    group_pairs_by_key(Sorted, Groups),
    findall([X, Pointers], member(X-Pointers, Groups), Pairs),
    remember_all(P, pointers, Pairs).

%!  loop(+Program, +Context, -Role) is nondet.
%
%   An axiom gives the elements of Context a Role-loop. Role may be an inverse.

loop(P, Context, R) :-
    once(P:self(_, _)),
    type(P, Context, A),
    P:self(A, R).

%!  edge(+Program, +Role, +Element, ?Other) is nondet.
%
%   The automaton of Role accepts a path from Element to Other in the folded
%   model.

edge(P, Role, From, To) :-
    P:initial(Role, Start),
    (   P:one_step(Role)
    ->  P:arc(Start, Letter, _),
        direct(P, From, Letter, To)
    ;   wander(P, From, Start, Found, End),
        P:final(Role, End),
        To = Found
    ).

wander(_, From, Q, From, Q).
wander(P, From, Q, To, Q2) :-
    wander(P, From, Q, Via, Q1),
    P:arc(Q1, Letter, Q2),
    direct(P, Via, Letter, To).

direct(P, X, Letter, Y) :-
    named(X),
    \+ compound(Y),
    asserted(P, Letter, X, Y).
direct(P, From, Letter, To) :-
    context(P, From, Context),
    (   loop(P, Context, R),
        To = From
    ;   successor(P, Context, R, Child),
        placed(Child, From, To)
    ),
    P:subrole(R, Letter).
direct(P, From, Letter, To) :-
    inverse(Letter, Back),
    (   From = in(_, child(R, _))
    ->  P:subrole(R, Back),
        parent(P, From, R, To)
    ;   P:points(Letter),
        pointer(P, From, R, To),
        P:subrole(R, Back)
    ).

placed(Child, Parent, Element) :-
    (   named(Child)
    ->  Element = Child
    ;   Parent = in(Root, _)
    ->  Element = in(Root, Child)
    ;   Element = in(Parent, Child)
    ).
