:- module(elowl_bulk,
          [ evaluate_in_bulk/5          % +Program, +Concepts, +Starts, +Nodes, +Readers
          ]).
:- use_module(library(apply), [foldl/4, maplist/3]).
:- use_module(library(lists), [member/2, nth0/3]).
:- use_module(data, [remember_all/3]).
:- use_module(types, [type/3]).

/** <module> Bulk evaluation: the goals of all individuals at once

When a query needs most individuals, a table for each costs more than it saves.
Here an individual only points at a _state_: a set of concepts, as the bits of
an integer. The tables of classes give the states to start from, and the
_message_ that a state sends over an edge, and the state that results from one,
are worked out once for all the individuals that are in it.

It is not used with nominals, under which a class's table depends on the data.
*/

:- set_prolog_flag(optimise, true).

%!  evaluate_in_bulk(+Program, +Concepts, +Starts, +Nodes, +Readers) is det.
%
%   Cache the goals of every individual. Concepts are the kept ones, Starts the
%   distinct lists of seeds, and Nodes has [Individual, Start] with Start a
%   position in Starts. Readers has, for each node in turn, the flat list Role,
%   Position, ... of the nodes that have an edge to it. Positions count from 1.

evaluate_in_bulk(P, Concepts, Starts, Nodes, Readers) :-
    setup_call_cleanup(
        trie_new(Memo),
        ( environment(P, Memo, Concepts, Env),
          maplist(start_state(Env), Starts, StartList),
          compound_name_arguments(StartStates, starts, StartList),
          maplist(node_state(StartStates), Nodes, StateList),
          compound_name_arguments(States, states, StateList),
          compound_name_arguments(Edges, readers, Readers),
          findall(I, (arg(I, Edges, Some), Some \== []), Agenda),
          rounds(Agenda, Env, States, Edges),
          findall([X, Goals], node_goals(Env, States, Nodes, X, Goals), Pairs),
          remember_all(P, goals, Pairs)
        ),
        trie_destroy(Memo)).

node_state(StartStates, [_, Start], State) :-
    arg(Start, StartStates, State).

node_goals(Env, States, Nodes, X, Goals) :-
    compound_name_arguments(Array, nodes, Nodes),
    arg(I, Array, [X, _]),
    arg(I, States, State),
    memo(Env, goals(State), Goals),
    Goals \== [].

rounds([], _, _, _) :-
    !.
rounds(Agenda, Env, States, Edges) :-
    findall(Reader,
            ( member(I, Agenda),
              arg(I, States, State),
              arg(I, Edges, Readers),
              changed(Readers, State, Env, States, Reader)
            ),
            Changed),
    sort(Changed, Next),
    rounds(Next, Env, States, Edges).

%   Send State's message to each reader, and give those whose state it changes.

changed([Role, Reader|_], State, Env, States, Reader) :-
    memo(Env, message(State, Role), Message),
    Message \== none,
    arg(Reader, States, Old),
    memo(Env, joined(Old, Message), New),
    New \== Old,
    nb_setarg(Reader, States, New).
changed([_, _|Readers], State, Env, States, Reader) :-
    changed(Readers, State, Env, States, Reader).

environment(P, Memo, Concepts, Env) :-
    compound_name_arguments(Names, concepts, Concepts),
    Env = env(P, Memo, Names, _Parts, _TwoWay, _Goals, states(0)),
    forall(nth0(I, Concepts, C), trie_insert(Memo, bit(C), I)),
    mask(Env, A, ( P:conjunction(First, Rest, _), member(A, [First|Rest]) ), Parts),
    mask(Env, A, ( P:passes(A, _, _) ; P:two_way(R), P:exists(A, R, _) ), TwoWay),
    mask(Env, A, P:goal(A), Goals),
    Env = env(_, _, _, Parts, TwoWay, Goals, _),
    forall(P:conjunction(First, Rest, B), index_conjunction(Env, [First|Rest], B)).

index_conjunction(Env, Parts, B) :-
    arg(2, Env, Memo),
    mask(Env, A, member(A, Parts), Mask),
    forall(member(A, Parts), ignore(trie_insert(Memo, rule(A, B, Mask), true))).

mask(Env, A, Goal, Mask) :-
    arg(2, Env, Memo),
    findall(I, ( Goal, atomic(A), trie_lookup(Memo, bit(A), I) ), Found),
    foldl(set_bit, Found, 0, Mask).

set_bit(I, Bits0, Bits) :-
    Bits is Bits0 \/ (1 << I).

concepts(_, 0, []) :-
    !.
concepts(Env, Bits, [C|Cs]) :-
    I is lsb(Bits),
    Place is I + 1,
    arg(3, Env, Names),
    arg(Place, Names, C),
    Rest is Bits xor (1 << I),
    concepts(Env, Rest, Cs).

start_state(Env, Seeds, State) :-
    foldl(add_class(Env), Seeds, 0, Bits),
    closed(Env, 0, Bits, Closed),
    memo(Env, state(Closed), State).

add_class(Env, K, Bits0, Bits) :-
    memo(Env, context(class(K)), More),
    Bits is Bits0 \/ More.

%   closed(+Env, +Done, +Bits, -Closed): Done is the part of Bits whose own
%   consequences are in Bits already.

closed(Env, Done, Bits, Closed) :-
    Env = env(_, _, _, Parts, TwoWay, _, _),
    New is Bits xor Done,
    NewParts is New /\ Parts,
    concepts(Env, NewParts, Premises),
    foldl(conjunctions(Env), Premises, Bits, Bits1),
    (   New /\ TwoWay =:= 0
    ->  Bits2 = Bits1
    ;   Involved is Bits /\ TwoWay,
        memo(Env, children(Involved), Returned),
        Bits2 is Bits1 \/ Returned
    ),
    (   Bits2 =:= Bits
    ->  Closed = Bits
    ;   closed(Env, Bits, Bits2, Closed)
    ).

conjunctions(Env, A, Bits0, Bits) :-
    memo(Env, rules(A), Rules),
    fire(Rules, Env, Bits0, Bits).

fire([], _, Bits, Bits).
fire([Mask-B|Rules], Env, Bits0, Bits) :-
    (   Bits0 /\ Mask =:= Mask
    ->  add_class(Env, B, Bits0, Bits1)
    ;   Bits1 = Bits0
    ),
    fire(Rules, Env, Bits1, Bits).

memo(Env, Key, Value) :-
    arg(2, Env, Memo),
    (   trie_lookup(Memo, Key, Known)
    ->  true
    ;   compute(Key, Env, Known),
        trie_insert(Memo, Key, Known)
    ),
    Value = Known.

compute(state(Bits), env(_, Memo, _, _, _, _, Counter), State) :-
    arg(1, Counter, Last),
    State is Last + 1,
    nb_setarg(1, Counter, State),
    trie_insert(Memo, bits(State), Bits).
compute(context(Context), Env, Bits) :-
    arg(1, Env, P),
    mask(Env, C, type(P, Context, C), Bits).
compute(children(Involved), Env, Bits) :-
    concepts(Env, Involved, Seeds),
    compute(context(whole(Seeds)), Env, Bits).
compute(rules(A), Env, Rules) :-
    arg(2, Env, Memo),
    findall(Mask-B, trie_gen(Memo, rule(A, B, Mask), _), Rules).
compute(fillers(Role), Env, Mask) :-
    arg(1, Env, P),
    mask(Env, A, ( P:subrole(Role, Letter), P:restriction(A, Letter, _) ), Mask).
compute(across(Role, A), Env, Bits) :-
    arg(1, Env, P),
    findall(B, ( P:restriction(A, Letter, B), P:subrole(Role, Letter) ), Heads),
    foldl(add_class(Env), Heads, 0, Bits).
compute(message(State, Role), Env, Message) :-
    memo(Env, bits(State), Bits),
    memo(Env, fillers(Role), Fillers),
    Read is Bits /\ Fillers,
    (   Read =:= 0
    ->  Message = none
    ;   memo(Env, heads(Role, Read), Message)
    ).
compute(heads(Role, Read), Env, Message) :-
    concepts(Env, Read, Fillers),
    foldl(add_heads(Env, Role), Fillers, 0, Bits),
    memo(Env, state(Bits), Message).
compute(joined(Old, Message), Env, New) :-
    memo(Env, bits(Old), Had),
    memo(Env, bits(Message), Told),
    Bits is Had \/ Told,
    (   Bits =:= Had
    ->  New = Old
    ;   closed(Env, Had, Bits, Closed),
        memo(Env, state(Closed), New)
    ).
compute(goals(State), Env, Goals) :-
    memo(Env, bits(State), Bits),
    arg(6, Env, Mask),
    Met is Bits /\ Mask,
    concepts(Env, Met, Goals).

add_heads(Env, Role, A, Bits0, Bits) :-
    memo(Env, across(Role, A), More),
    Bits is Bits0 \/ More.
