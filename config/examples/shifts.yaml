# From a call log to shifts. The log is synthetic.
plans:
  desk:
    data: synthetic_calls.csv
    target: 80/20
    shrinkage: 15%
    shifts:
      types:
        full:
          length: 8.5h
          starts: "08:00-09:30"
          breaks:
            - {length: 15min, after: [1.5h, 2.5h]}
            - {length: 30min, after: [3h, 5h], paid: false}
        part: {length: 4h, starts: "08:00-14:00", max_share: 50%}
