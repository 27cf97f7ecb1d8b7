:- module(elowl_query,
          [ part/3,                     % +Program, +Part, ?Row
            rows/4                      % +Program, +Part, ?Row, -Rows
          ]).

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

%!  rows(+Program, +Part, ?Row, -Rows) is det.
%
%   Rows are the distinct instances of Row that Part has.

rows(P, Part, Row, Rows) :-
    (   ground(Row)
    ->  findall(Row, once(P:rule(Part, Row)), Rows)
    ;   findall(Row, P:rule(Part, Row), Found),
        sort(Found, Rows)
    ).
