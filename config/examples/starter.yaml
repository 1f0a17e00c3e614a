# Run with `peakstaff run`. Results land in results/first/.
seed: 1

experiments:
  first:
    arrivals: "H2(1,4)"      # burstier than Poisson; M is Poisson, and E2 or D are smoother
    service: "LN(1,4)"       # lognormal, with mean 1 and squared coefficient of variation 4
    patience: none           # or, for example, "M(4)"
    mean_rate: 100           # arrivals per unit of time
    rate: {shape: sinusoid, amplitude: 0.2, frequency: 1}
    alpha: [0.1, 0.5]        # the target probability of delay; any key above takes a list too
    method: [srs, poisson]   # the paper's formula, and the same ignoring burstiness; or calibrated
