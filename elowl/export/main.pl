%!  main is det.
%
%   Print each answer as a line with tabs between its names, or else whether a
%   query without answer variables holds.

main :-
    set_stream(user_output, encoding(utf8)),
    findall(Row, answer(Row), Found),
    sort(Found, Rows),
    (   columns(0)
    ->  ( Rows == [] -> writeln(false) ; writeln(true) )
    ;   forall(member(Row, Rows),
               ( atomic_list_concat(Row, '\t', Line), writeln(Line) ))
    ).

%   `swipl FILE` runs main and exits. Consulting the file only loads it.

:- if(( current_prolog_flag(associated_file, File), prolog_load_context(source, File) )).
:- initialization(main, main).
:- endif.
