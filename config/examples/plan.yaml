# A staffing table from a call log. The log is synthetic: it was generated, and describes no real centre.
plans:
  helpdesk:
    data: synthetic_calls.csv   # your file: one row per call, or counts per interval
    interval: 30min
    target: {customer_pod: 10%} # one caller in ten has to wait; or, for example, 80/20
    shrinkage: 30%              # breaks, training and absence
    # service: 4min             # needed only if the file has no durations
    # patience: 6min            # fitted if the file has waits and outcomes
