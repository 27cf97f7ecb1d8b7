:- module(elowl_paths,
          [ related/4,                  % +Program, +Role, +Node, ?Other
            walk/5,                     % +Program, +Node, +State, -Other, -End
            detour/4,                   % +Program, +Context, +State, -End
            exit/5,                     % +Program, +Context, +State, -Node, -End
            climb/5                     % +Program, +Element, +State, -Parent, -End
          ]).
:- use_module(data).
:- use_module(types).
:- use_module(folded).

/** <module> Runs of a role's automaton in the true, unfolded model

A run between two individuals may pass through implied elements. What it can do
in the tree below an element depends only on that element's context, so it is
worked out once per context. That keeps these relations exact where a walk in
the folded model could go down to a constant and come back up at another parent.
*/

:- table
    walk/5,
    detour/4,
    exit/5,
    escape/5.

%!  related(+Program, +Role, +Node, ?Other) is nondet.
%
%   Role certainly holds between the two individuals or values.

related(P, Role, X, Y) :-
    P:initial(Role, Start),
    (   P:one_step(Role)
    ->  hop(P, X, Start, Y, End)
    ;   walk(P, X, Start, Found, End),
        Y = Found
    ),
    P:final(Role, End).

%!  walk(+Program, +Node, +State, -Other, -End) is nondet.
%
%   A run from Node in State can be at the named Other in state End. It grows
%   from one end only, so a long chain costs its length and not its closure.

walk(_, X, Q, X, Q).
walk(P, X, Q, Z, Q2) :-
    walk(P, X, Q, Y, Q1),
    hop(P, Y, Q1, Z, Q2).

hop(P, X, Q, Y, Q2) :-
    P:arc(Q, Letter, Q2),
    asserted(P, Letter, X, Y).
hop(P, X, Q, Y, Q2) :-
    once(( P:visible(_) ; P:self(_, _) )),
    context(P, X, Context),
    (   detour(P, Context, Q, Q1),
        Found = X
    ;   exit(P, Context, Q, Found, Q1)
    ),
    Y-Q2 = Found-Q1.
hop(P, X, Q, Y, Q2) :-
    once(( P:arc(Q, Letter, _), P:points(Letter) )),
    pointer(P, X, R, Element),
    inverse(R, Back),
    cross(P, Q, Back, Q1),
    arrive(P, Element, Q1, Y, Q2).

%   Having jumped into a tree, a run leaves it by a nominal or by its root.

arrive(P, Element, Q, Y, Q2) :-
    (   named(Element)
    ->  Y-Q2 = Element-Q
    ;   escape(P, Element, Q, Found, End),
        Y-Q2 = Found-End
    ).

escape(P, Element, Q, Y, Q2) :-
    context(P, Element, Context),
    exit(P, Context, Q, Y, Q2).
escape(P, Element, Q, Y, Q2) :-
    climb(P, Element, Q, Parent, Q1),
    arrive(P, Parent, Q1, Y, Q2).

%!  detour(+Program, +Context, +State, -End) is nondet.
%
%   A run can go from State to End over loops and implied descendants, and be
%   back at the element where it began.

detour(_, _, Q, Q).
detour(P, Context, Q, Q4) :-
    detour(P, Context, Q, Q1),
    (   loop(P, Context, R),
        cross(P, Q1, R, Q4)
    ;   successor(P, Context, R, Child),
        Child = child(_, Seeds),
        cross(P, Q1, R, Q2),
        inverse(R, Back),
        once(( P:subrole(Back, Letter), P:arc(_, Letter, _) )),
        detour(P, set(Seeds), Q2, Q3),
        cross(P, Q3, Back, Q4)
    ).

%!  exit(+Program, +Context, +State, -Node, -End) is nondet.
%
%   A run can go down from an element to a child that is the named Node.

exit(P, Context, Q, Y, Q3) :-
    once(P:nominal(_, _)),
    detour(P, Context, Q, Q1),
    successor(P, Context, R, Child),
    cross(P, Q1, R, Q2),
    (   Child = child(_, Seeds)
    ->  exit(P, set(Seeds), Q2, Y, Q3)
    ;   Y-Q3 = Child-Q2
    ).

%!  climb(+Program, +Element, +State, ?Parent, -End) is nondet.
%
%   A run can go from the implied Element up to its Parent.

climb(P, Element, Q, Parent, Q2) :-
    Element = in(_, child(R, Seeds)),
    detour(P, set(Seeds), Q, Q1),
    inverse(R, Back),
    cross(P, Q1, Back, Q2),
    parent(P, Element, R, Parent).

cross(P, Q, R, Q2) :-
    P:arc(Q, Letter, Q2),
    P:subrole(R, Letter).
