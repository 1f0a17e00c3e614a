# A staffing table from a call log. The log is synthetic: it was generated, and describes no real centre.
plans:
  helpdesk:
    data: synthetic_calls.csv   # your file: one row per call, or counts per interval
    interval: 30min
    alpha: 10%                  # at most one caller in ten has to wait
    shrinkage: 30%              # breaks, training and absence
    # service: "LN(4min, 1)"    # needed only if the file has no durations
    # patience: "M(6min)"       # fitted if the file has waits and outcomes
