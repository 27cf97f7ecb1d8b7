"""Goal-directed evaluation by SLG resolution in SWI-Prolog. The fixed clauses are in prolog/."""
