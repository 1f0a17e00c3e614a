# A forecast with no history, for 10% more demand, and a roster tried against it. Both files are made up.
plans:
  next_month: &forecast
    data: synthetic_forecast.csv
    patience: "M(5min)"
    arrival_scv: 2
    target: {service_level: 80%}
    answer_within: 20s
    volume: 110%
  current_roster:
    <<: *forecast
    roster: synthetic_roster.csv
