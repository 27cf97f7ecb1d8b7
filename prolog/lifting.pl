:- module(elowl_lifting,
          [ unfolds/2                   % +Program, +Edges
          ]).
:- use_module(library(apply), [foldl/4]).
:- use_module(library(lists), [member/2, append/3]).
:- use_module(data).
:- use_module(folded).
:- use_module(paths).

/** <module> The check of a candidate match, where Q_C is not exact

With chains, inverses, Self or nominals, whether a match in the folded model
unfolds into a true one depends on the TBox. The check lifts the match out of
the trees of implied elements, one deepest element at a time.

An atom is path(End1, End2). Each end is end(Variable, Element, State) and runs
towards the other, the second in the mirror image of the automaton. The atom is
true when its ends can meet. An end at a named element has no variable.
*/

:- table
    lifted/2.

%!  unfolds(+Program, +Edges) is semidet.
%
%   Edges has edge(Role, Variable-Element, Variable-Element) for each atom, with
%   an integer for each of the query's terms.

unfolds(P, Edges) :-
    foldl(pending(P), Edges, [], Paths),
    all_lifted(P, Paths),
    !.

pending(P, edge(Role, _-X, _-Y), Paths, Paths) :-
    named(X),
    named(Y),
    !,
    (   P:one_step(Role)
    ->  true
    ;   once(related(P, Role, X, Y))
    ).
pending(P, edge(Role, V-X, W-Y), Paths, [path(From, To)|Paths]) :-
    P:initial(Role, Start),
    P:final(Role, Final),
    inverse(Final, Mirrored),
    at(V, X, Start, From),
    at(W, Y, Mirrored, To).

at(Variable, Element, State, End) :-
    (   named(Element)
    ->  End = end(none, Element, State)
    ;   End = end(Variable, Element, State)
    ).

all_lifted(_, []) :-
    !.
all_lifted(P, Paths) :-
    sort(Paths, Sorted),
    lifted(P, Sorted).

%   Choose variables with one image to be a deepest element, and its parent.
%   Every end that lies there must then meet its partner or leave.

lifted(P, Paths) :-
    setof(V-Element, implied_end(Paths, V, Element), Images),
    append(_, [Variable-Deepest|Later], Images),
    same_element(Later, Deepest, Others),
    parent(P, Deepest, _, Parent),
    foldl(lift(P, [Variable|Others], Parent), Paths, [], Rest),
    all_lifted(P, Rest).

implied_end(Paths, V, Element) :-
    member(path(From, To), Paths),
    member(end(V, Element, _), [From, To]),
    V \== none.

same_element([], _, []).
same_element([V-Element|Images], Deepest, [V|Vs]) :-
    Element == Deepest,
    same_element(Images, Deepest, Vs).
same_element([_|Images], Deepest, Vs) :-
    same_element(Images, Deepest, Vs).

lift(P, Here, _, path(end(V, in(_, child(_, Seeds)), Q), end(W, _, Back)), Paths, Paths) :-
    memberchk(V, Here),
    memberchk(W, Here),
    inverse(Back, Meeting),
    detour(P, set(Seeds), Q, End),
    End == Meeting,
    !.
lift(P, Here, Parent, path(From0, To0), Paths, Rest) :-
    leave(P, Here, Parent, From0, From),
    leave(P, Here, Parent, To0, To),
    (   From = end(none, X, Q),
        To = end(none, Y, Back)
    ->  meet(P, X, Q, Y, Back),
        Rest = Paths
    ;   Rest = [path(From, To)|Paths]
    ).

leave(P, Here, Parent, end(V, Element, Q), End) :-
    (   memberchk(V, Here)
    ->  Here = [Variable|_],
        Element = in(_, child(_, Seeds)),
        setof(Next, way_out(P, Element, Seeds, Q, Variable, Parent, Next), Ends),
        member(End, Ends)
    ;   End = end(V, Element, Q)
    ).

way_out(P, Element, _, Q, Variable, Parent, End) :-
    climb(P, Element, Q, Parent, Q1),
    at(Variable, Parent, Q1, End).
way_out(P, _, Seeds, Q, _, _, end(none, Y, Q1)) :-
    exit(P, set(Seeds), Q, Y, Q1).

meet(P, X, Q, Y, Back) :-
    inverse(Back, Meeting),
    (   X-Q == Y-Meeting
    ->  true
    ;   once(( walk(P, X, Q, Z, End), Z-End == Y-Meeting ))
    ).
