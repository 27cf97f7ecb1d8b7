:- module(elowl_query,
          [ part/3,                     % +Program, +Part, ?Row
            read_ahead/4,               % +Program, +Kind, ?Node, +Goals
            at_least_once/2,            % +Program, +Goals
            rows/4,                     % +Program, +Part, ?Row, -Rows
            rows_for/4                  % +Program, +Part, +Patterns, -Rows
          ]).
:- use_module(library(lists), [member/2]).
:- use_module(data, [fetch_all/3]).

/** <module> The evaluator of a compiled query

The program holds the query as clauses of rule(Part, Row). Each subtree of an
acyclic query is a part with tables of its own, so no partial match is explored
twice.
*/

:- table
    part/3.

%!  part(+Program, +Part, ?Row) is nondet.

part(P, Part, Row) :-
    P:rule(Part, Row).

%!  read_ahead(+Program, +Kind, ?Node, +Goals) is nondet.
%
%   The same solutions as Goals. Assertions of this Kind are fetched for many
%   values of Node at a time, which is far cheaper than for one after another.

read_ahead(P, Kind, X, Goals) :-
    term_variables(Goals, Variables),
    conjunction_of(Goals, Goal),
    findnsols(50000, X-Variables, P:Goal, Solutions),
    findall(Node, ( member(Node-_, Solutions), atomic(Node) ), Nodes),
    fetch_all(P, Kind, Nodes),
    member(X-Variables, Solutions).

%!  at_least_once(+Program, +Goals) is semidet.

at_least_once(P, Goals) :-
    conjunction_of(Goals, Goal),
    once(P:Goal).

conjunction_of([], true).
conjunction_of([Goal|Goals], (Goal, Rest)) :-
    conjunction_of(Goals, Rest).

%!  rows(+Program, +Part, ?Row, -Rows) is det.
%
%   Rows are the distinct instances of Row that Part has.

rows(P, Part, Row, Rows) :-
    (   ground(Row)
    ->  findall(Row, once(P:rule(Part, Row)), Rows)
    ;   findall(Row, P:rule(Part, Row), Found),
        sort(Found, Rows)
    ).

%!  rows_for(+Program, +Part, +Patterns, -Rows) is det.
%
%   Rows are the distinct instances that Part has of each of Patterns.

rows_for(P, Part, Patterns, Rows) :-
    findall(Row,
            ( member(Pattern, Patterns),
              rows(P, Part, Pattern, Found),
              member(Row, Found)
            ),
            Rows).
