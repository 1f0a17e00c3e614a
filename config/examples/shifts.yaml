# From a call log to shifts. `peakstaff shifts` takes the same rules file for a table of your own.
plans:
  desk:
    data: synthetic_calls.csv
    target: 80/20
    shrinkage: 15%
    shifts: shift_rules.yaml
