:- module(elowl_host,
          [ serve/2,                    % +Request, -Reply
            interrupted/1               % +Signal
          ]).
:- use_module(library(lists), [member/2]).
:- use_module(data).
:- use_module(types).
:- use_module(folded).
:- use_module(paths).
:- use_module(lifting).
:- use_module(local).
:- use_module(query).
:- use_module(bulk).

/** <module> The requests that Python makes

A request is the text of a term that holds integers and fixed names only, and a
reply is JSON. Python defines host_fetch/2, which reads assertions and may make
requests of its own, and host_cancelled/0. A program's module inherits from this
one, so its clauses can call everything that is imported here.
*/

%   A forked child has no thread but its own, so each thread collects its garbage.

:- set_prolog_gc_thread(false).

%!  serve(+Request, -Reply) is det.
%
%   Reply is the text of a nested list of integers, or "!" and an error's name.

serve(Text, Reply) :-
    catch(( term_string(Request, Text),
            b_setval(elowl_serving, true),
            request(Request, Result),
            b_setval(elowl_serving, false)
          ->  format(string(Reply), "~w", [Result])
          ;   Reply = "!failed"
          ),
          Error,
          ( ( Error = error(Cause, _) -> true ; Cause = Error ),
            format(string(Reply), "!~W", [Cause, [max_depth(6), quoted(true)]])
          )).

%!  interrupted(+Signal) is det.
%
%   A signal can arrive late, so it stops only a request that was cancelled.

interrupted(_) :-
    (   nb_current(elowl_serving, true),
        host_cancelled
    ->  throw(cancelled)
    ;   true
    ).

request(limits(Bytes, Constants), []) :-
    create_prolog_flag(elowl_max_constants, Constants, []),
    set_prolog_flag(stack_limit, Bytes),
    set_prolog_flag(table_space, Bytes).
request(load(P, Tables), []) :-
    set_module(P:base(elowl_host)),
    dynamic([P:cache/1, P:rule/2, P:fetch/3]),
    forget_clauses(P),
    forall(member(Name/Arity-Rows, Tables), load_table(P, Name, Arity, Rows)),
    assertz(P:(fetch(Kind, Nodes, Reply) :- fetch_from_host(Kind, Nodes, Reply))),
    new_cache(P).
request(rules(P, Clauses), []) :-
    forall(member(Clause, Clauses), assertz(P:Clause)).
request(forget_data(P), []) :-
    (   P:nominal(_, _)
    ->  forget_tables(P, _)
    ;   forget_tables(P, individual(_))
    ),
    new_cache(P).
request(unload(P), []) :-
    forget_tables(P, _),
    forget_clauses(P).
request(forget_all_tables, []) :-
    abolish_private_tables.
request(forget_rules(P), []) :-
    retractall(P:rule(_, _)),
    abolish_table_subgoals(part(P, _, _)).
request(rows(P, Part, Patterns), Rows) :-
    rows_for(P, Part, Patterns, Rows).
request(bulk(P, Concepts, Starts, Nodes, Readers), []) :-
    evaluate_in_bulk(P, Concepts, Starts, Nodes, Readers).
request(goals(P, Individuals), Rows) :-
    findall(Goals, (member(X, Individuals), goals_of(P, X, Goals)), Rows).
request(classes(P, Classes), Rows) :-
    findall(Concepts, (member(K, Classes), class_concepts(P, K, Concepts)), Rows).

class_concepts(P, K, Concepts) :-
    findall(C, (type(P, class(K), C), atomic(C)), Concepts).

load_table(P, Name, Arity, Rows) :-
    dynamic(P:Name/Arity),
    forall(member(Row, Rows),
           ( Fact =.. [Name|Row],
             assertz(P:Fact)
           )).

%   forget_tables(+Program, ?Context)
%
%   Of type/3, only the tables for Context go: without nominals, what is known
%   of classes does not depend on the data. Abolishing tables one by one leaves
%   their keys behind, and each later search walks them, so now and then those of
%   all programs go together: they are only a cache.

forget_tables(_, _) :-
    flag(elowl_forgotten, Times, Times + 1),
    Times mod 100 =:= 99,
    !,
    abolish_private_tables.
forget_tables(P, Context) :-
    abolish_table_subgoals(type(P, Context, _)),
    forall(( tabled(Goal), Goal = _:Head, Head \= type(_, _, _) ),
           ( arg(1, Head, P), abolish_table_subgoals(Goal) )).

:- table
    tabled/1.

tabled(Module:Head) :-
    member(Module, [elowl_types, elowl_folded, elowl_paths, elowl_lifting, elowl_local, elowl_query]),
    current_predicate(_, Module:Head),
    \+ predicate_property(Module:Head, imported_from(_)),
    predicate_property(Module:Head, tabled).

forget_clauses(P) :-
    drop_cache(P),
    forall(( current_predicate(_, P:Head),
             predicate_property(P:Head, dynamic),
             \+ predicate_property(P:Head, imported_from(_))
           ),
           retractall(P:Head)).

new_cache(P) :-
    drop_cache(P),
    trie_new(Trie),
    assertz(P:cache(Trie)).

drop_cache(P) :-
    forall(retract(P:cache(Trie)), trie_destroy(Trie)).

fetch_from_host(Kind, Nodes, Reply) :-
    format(string(Request), "~w ~w", [Kind, Nodes]),
    (   host_fetch(Request, Found)
    ->  Reply = Found
    ;   throw(cancelled)
    ).
