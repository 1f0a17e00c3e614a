"""A plan's shifts: the solver's rosters, tuned in the replay until they just meet the target."""
