:- module(elowl_data,
          [ classes/3,                  % +Program, +Individual, -Classes
            node/4,                     % +Program, +Individual, -Seeds, -Links
            asserted/4,                 % +Program, +Letter, +Node, ?Other
            listed/3,                   % +Program, +List, -Node
            fetch_all/3,                % +Program, +Kind, +Nodes
            remembered/4,               % +Program, +Kind, +Node, -Value
            remember_all/3,             % +Program, +Kind, +Pairs
            inverse/2                   % +Role, -Inverse
          ]).
:- use_module(library(lists), [member/2]).

/** <module> Assertions, read when they are first needed

A _program_ is a module that holds P_T as facts (see types.pl) and two hooks:

  - cache(-Trie): where assertions that have been read are kept;
  - fetch(+Kind, +Nodes, -Reply): Reply is some(Pairs), with [Node,Value] for at
    least each of Nodes, or all(Pairs), for every node whose value is not empty.

Individuals, values, concepts and roles are atomic. The inverse of a role is
its negation.
*/

%!  classes(+Program, +Individual, -Classes) is det.
%
%   Classes are the asserted classes of Individual that can lead to a goal.

classes(P, X, Classes) :-
    fetched(P, classes, X, Classes).

%!  node(+Program, +Individual, -Seeds, -Links) is det.
%
%   Seeds is the ordered set of concepts that Individual starts from. Links has
%   [Role,Other] for each asserted edge, in either direction, that a rule reads.

node(P, X, Seeds, Links) :-
    fetched(P, node, X, Node),
    (   Node = [Seeds, Links]
    ->  true
    ;   Seeds = [],
        Links = []
    ).

%!  asserted(+Program, +Letter, +Node, ?Other) is nondet.
%
%   An edge whose role is below Letter is asserted from Node to Other.

asserted(P, Letter, X, Y) :-
    fetched(P, edges(Letter), X, Ys),
    (   var(Y)
    ->  member(Y, Ys)
    ;   memberchk(Y, Ys)
    ).

%!  listed(+Program, +List, -Node) is nondet.
%
%   Node is in List, which is one of
%
%     - individuals: all of them;
%     - starts(Letter): where an asserted edge below Letter starts;
%     - told(Concept): those with an asserted class that is below Concept;
%     - candidates(Concept): at least every other instance of Concept.

listed(P, List, X) :-
    fetched(P, list(List), 0, Xs),
    member(X, Xs).

fetched(P, Kind, X, Value) :-
    (   remembered(P, Kind, X, Known)
    ->  true
    ;   fetch_all(P, Kind, [X]),
        remembered(P, Kind, X, Known)
    ),
    Value = Known.

%!  fetch_all(+Program, +Kind, +Nodes) is det.
%
%   Bring the lists of this Kind for all of Nodes into the cache.

fetch_all(P, Kind, Nodes) :-
    sort(Nodes, Distinct),
    findall(X, ( member(X, Distinct), \+ remembered(P, Kind, X, _) ), Missing),
    (   Missing == []
    ->  true
    ;   P:fetch(Kind, Missing, Reply),
        (   Reply = some(Pairs)
        ->  remember(P, Kind, Pairs)
        ;   Reply = all(Pairs),
            remember_all(P, Kind, Pairs)
        )
    ).

%!  remembered(+Program, +Kind, +Node, -Value) is semidet.
%
%   Value is the cached list of this Kind for Node.

remembered(P, Kind, X, Value) :-
    P:cache(Trie),
    (   trie_lookup(Trie, Kind-X, Known)
    ->  Value = Known
    ;   trie_lookup(Trie, whole(Kind), _)
    ->  Value = []
    ).

%!  remember_all(+Program, +Kind, +Pairs) is det.
%
%   Cache each [Node,Value] of Pairs. Every other node has the empty list.

remember_all(P, Kind, Pairs) :-
    remember(P, Kind, Pairs),
    P:cache(Trie),
    trie_update(Trie, whole(Kind), true).

remember(P, Kind, Pairs) :-
    P:cache(Trie),
    forall(( member([X, Value], Pairs),
             \+ trie_lookup(Trie, Kind-X, _)
           ),
           trie_insert(Trie, Kind-X, Value)).

%!  inverse(+Role, -Inverse) is det.
%
%   Also gives the mirror image of an automaton's state.

inverse(Role, Inverse) :-
    (   integer(Role)
    ->  Inverse is -Role
    ;   Role = -(Base)
    ->  Inverse = Base
    ;   Inverse = -(Role)
    ).
