# Tables 1-3 and Figures 1-19 of He, Liu & Whitt (2016). docs/background/paper.md says where each one lands.
seed: 1
replications: 1000
shard_size: 1000

# The base case; each experiment below changes part of it.
arrivals: "H2(1,4)"
service: "LN(1,4)"
mean_rate: 100
alpha: [0.1, 0.2, 0.3, 0.4, 0.5]

distributions:
  MMPP_i: {type: mmpp, rates: [3, 1, 1/3], births: [2, 1.5], deaths: [1, 1]}
  MMPP_ii: {type: mmpp, rates: [3, 1, 1/3], births: [20/27, 5/9], deaths: [10/27, 10/27]}
  IPP: {type: ipp, scv: 4}
  E2_on_MMPP_i: {type: cox, base: E2, rates: [3, 1, 1/3], births: [2, 1.5], deaths: [1, 1]}
  random_level: {type: mixed, level: "Gamma(1, 0.01)"}

experiments:
  base_case:
    offset: [0, -1]
    figures:
      figure_01:
        title: "Figure 1. Quality of service against the target"
        caption: "β√z as a function of α, for three values of the arrival variability and four service distributions."
        kind: beta
        service: ["LN(1,4)", "H2(1,4)", D, M]
        arrival_scv: [0.25, 1, 4]
      figure_02:
        title: "Figure 2. The base case"
        caption: "Probability of delay for five targets, with the formula's staffing (left) and one server fewer (right)."
      figure_03:
        title: "Figure 3. Instantaneous traffic intensity"
        caption: "λ(t) / μs(t) in the base case. Stabilising delay does not hold it constant."
        y: rho
        between: [0, 96]
        where: {alpha: [0.1, 0.3, 0.5], offset: 0}
      figure_04:
        title: "Figure 4. Mean queue length and mean wait"
        caption: "The base case's mean queue (left) and mean virtual wait (right), which are steady only at low targets."
        y: [mean_queue, mean_wait]
        where: {offset: 0}
    tables:
      table_1:
        caption: "Peakedness z for six values of the arrival variability and nine service distributions."
        kind: peakedness
        arrival_scv: [0.25, 0.5, 1, 2, 3, 4]
        service: &table_1 [D, E2, M, "LN(1,0.25)", "LN(1,1)", "LN(1,4)", "H2(1,1.5)", "H2(1,2)", "H2(1,4)"]
      table_2:
        caption: "The time average of the instantaneous traffic intensity in the base case."
        values: mean_rho
        where: {offset: 0, alpha: &down [0.5, 0.4, 0.3, 0.2, 0.1]}

  base_case_2000:   # the paper's Table 3 has 2,000 replications; ours has as many as this precision needs
    offset: [0, -1]
    precision: 0.001
    replications: 40000
    figures:
      targets:
        caption: "Achieved against target in the base case, with 95% intervals."
        kind: targets
    tables:
      table_3:
        caption: "Average, maximum and minimum of the probability of delay over [36, 96]. The half-width is that
          of a single time, as in the paper; pod_low and pod_high bound the average."
        values: [pod, miss, pod_half_width, pod_max, pod_min, pod_low, pod_high, replications]
        across: offset
        where: {alpha: *down}
      comparison:
        caption: "Every result that the paper prints as a number, beside ours."
        kind: comparison
        replications: 2000
        claims:
          - {source: Table 1, quantity: peakedness, service: *table_1, given: {arrival_scv: 0.25},
             printed: [0.25, 0.53, 0.63, 0.45, 0.58, 0.72, 0.66, 0.69, 0.74]}
          - {source: Table 1, quantity: peakedness, service: *table_1, given: {arrival_scv: 0.5},
             printed: [0.50, 0.69, 0.75, 0.63, 0.72, 0.82, 0.78, 0.79, 0.83]}
          - {source: Table 1, quantity: peakedness, service: *table_1, given: {arrival_scv: 1},
             printed: [1.00, 1.00, 1.00, 1.00, 1.00, 1.00, 1.00, 1.00, 1.00]}
          - {source: Table 1, quantity: peakedness, service: *table_1, given: {arrival_scv: 2},
             printed: [2.00, 1.63, 1.50, 1.74, 1.56, 1.37, 1.45, 1.42, 1.35]}
          - {source: Table 1, quantity: peakedness, service: *table_1, given: {arrival_scv: 3},
             printed: [3.00, 2.25, 2.00, 2.48, 2.11, 1.74, 1.90, 1.83, 1.70]}
          - {source: Table 1, quantity: peakedness, service: *table_1, given: {arrival_scv: 4},
             printed: [4.00, 2.88, 2.50, 3.22, 2.67, 2.11, 2.35, 2.25, 2.05]}

          # Each row lists s(t) and s(t) - 1 for each target in turn, from 0.5 down to 0.1.
          - {source: Table 3, quantity: pod, where: &table_3 {alpha: *down, offset: [0, -1]},
             printed: [0.468, 0.516, 0.377, 0.418, 0.282, 0.315, 0.192, 0.217, 0.0956, 0.111]}
          - {source: Table 3, quantity: pod, minus_target: true, where: *table_3,
             printed: [-0.032, 0.016, -0.023, 0.018, -0.018, 0.015, -0.008, 0.017, -0.0044, 0.011]}
          - {source: Table 3, quantity: pod_half_width, where: *table_3,
             printed: [0.0219, 0.0219, 0.0212, 0.0216, 0.0197, 0.0203, 0.0172, 0.0181, 0.0129, 0.0137]}
          - {source: Table 3, quantity: pod_max, where: *table_3,
             printed: [0.503, 0.550, 0.416, 0.449, 0.316, 0.352, 0.219, 0.247, 0.123, 0.134]}
          - {source: Table 3, quantity: pod_max, minus_target: true, where: *table_3,
             printed: [0.003, 0.050, 0.016, 0.049, 0.016, 0.052, 0.019, 0.047, 0.023, 0.034]}
          - {source: Table 3, quantity: pod_min, where: *table_3,
             printed: [0.437, 0.478, 0.344, 0.387, 0.251, 0.282, 0.166, 0.188, 0.0755, 0.0855]}
          - {source: Table 3, quantity: pod_min, minus_target: true, where: *table_3,
             printed: [-0.063, -0.022, -0.056, -0.013, -0.049, -0.018, -0.034, -0.012, -0.0245, -0.0145]}

          - {source: "Figures 2, 5, 13, 18", quantity: peakedness, arrivals: "H2(1,4)", service: "LN(1,4)", printed: 2.11}
          - {source: Figure 4, quantity: peakedness, arrivals: "H2(1,4)", service: "LN(1,4)", printed: 2.14}
          - {source: Figure 9, quantity: peakedness, arrivals: "H2(1,4)", service: [M, "LN(1,0.25)"], printed: [2.5, 3.25]}
          - {source: Figure 11, quantity: peakedness, arrivals: "H2(1,4)", service: ["H2(1,4)", E2], printed: [2.05, 2.88]}
          - {source: Figure 13, quantity: peakedness, arrivals: M, service: M, printed: 1}
          - {source: Figure 15, quantity: peakedness, arrivals: [D, E2], service: "LN(1,4)", printed: [0.64, 0.82]}
          - {source: Section 4, quantity: extra_servers, service: [M, D],
             given: {arrival_scv: 4, beta: 1, servers: 100}, printed: [5.8, 10]}
          - {source: Section 7.1, quantity: phase_probability, arrivals: "H2(1,4)", given: {phase: [1, 2]},
             printed: [0.8873, 0.1127]}
          - {source: Section 7.1, quantity: phase_rate, arrivals: "H2(1,4)", given: {phase: [1, 2]},
             printed: [1.7745, 0.2254]}
          - {source: Section 7.1, quantity: ipp_on_rate, arrivals: "H2(1,4)", printed: 1.60}
          - {source: Section 7.1, quantity: ipp_leaving_rate, arrivals: "H2(1,4)", given: {state: [1, 0]},
             printed: [0.15, 0.40]}
          - {source: Section 7.1, quantity: ipp_mean_stay, arrivals: "H2(1,4)", given: {state: [1, 0]},
             printed: [6.667, 2.500]}
          - {source: Section 7.2, quantity: binomial_variance, given: {share: 0.1, replications: [1, 1000]},
             printed: [0.09, 1e-4]}
          - {source: Section 7.2, quantity: binomial_half_width, given: {share: 0.1, replications: 1000}, printed: 0.00067}
          - {source: Section 8.2, quantity: arrival_scv, arrivals: [D, E2, MMPP_i, MMPP_ii], printed: [0, 0.5, 19/9, 4]}
          - {source: Section 8.2, quantity: modulation_scv, arrivals: [MMPP_i, MMPP_ii], printed: [10/9, 3]}
          - {source: Section 8.2, quantity: stationary_probability, arrivals: MMPP_i, given: {state: [0, 1, 2]},
             printed: [1/6, 1/3, 1/2]}
          - {source: Section 8.2, quantity: stationary_probability, arrivals: MMPP_ii, given: {state: [0, 1, 2]},
             printed: [1/6, 1/3, 1/2]}

  poisson_staffing:
    alpha: [0.1, 0.3, 0.5]
    method: [srs, poisson]
    figures:
      figure_05:
        title: "Figure 5. Staffing as if arrivals were Poisson"
        caption: "With z = 1 the probability of delay is steady but far above its targets (top), for want of the servers shown below."
        plots:
          - {where: {method: poisson}}
          - {y: servers, lines: method}

  low_targets:
    alpha: [0.02, 0.04, 0.06, 0.08]
    figures:
      figure_06:
        title: "Figure 6. Low targets"
        caption: "Probability of delay for four targets below 0.1 (top), and the staffing for 0.02 (bottom)."
        plots:
          - {y: pod}
          - {y: servers, where: {alpha: 0.02}, lines: alpha, between: [0, 96]}

  small_systems:
    mean_rate: [10, 4]
    offset: [0, -1]
    figures:
      figure_07:
        title: "Figure 7. Mean rate 10"
        caption: "The base case at mean rate 10, with the formula's staffing (left) and one server fewer (right)."
        where: {mean_rate: 10}
      figure_14:
        title: "Figure 14. Mean rate 4"
        caption: "The base case at mean rate 4, with the formula's staffing (left) and one server fewer (right)."
        where: {mean_rate: 4}

  arrival_processes:
    cases:
      - {arrivals: ["H2(1,4)", D, E2, MMPP_i, MMPP_ii]}
      - {arrivals: M, service: M}
    figures:
      figure_08:
        title: "Figure 8. Markov-modulated arrivals"
        caption: "The two three-state processes of section 8.2, with arrival variability 19/9 (left) and 4 (right)."
        where: {arrivals: [MMPP_i, MMPP_ii]}
      figure_13:
        title: "Figure 13. The Markov model and the base case"
        caption: "The formula does as well for the base case (right) as for Poisson arrivals and exponential service (left)."
        where: {arrivals: [M, "H2(1,4)"]}
      figure_15:
        title: "Figure 15. Arrivals smoother than Poisson"
        caption: "Deterministic (left) and Erlang (right) arrivals."
        where: {arrivals: [D, E2]}
      dispersion:
        title: "The index of dispersion of simulated arrivals (section 5.2)"
        caption: "Each curve levels off at its model's arrival variability, but for the random level of Remark 5.1."
        kind: dispersion
        arrivals: [D, E2, M, "H2(1,4)", IPP, MMPP_i, MMPP_ii, E2_on_MMPP_i, random_level]

  service_times:
    service: [M, "LN(1,0.25)"]
    figures:
      figure_09:
        title: "Figure 9. Other service times"
        caption: "Exponential (left) and low-variability lognormal (right) service."
        where: {service: [M, "LN(1,0.25)"]}

  abandonment:
    alpha: &nine [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    cases:
      - {service: M, patience: ["M(16)", "M(4)", M, "M(1/4)", "M(1/16)"]}
      - {service: &lognormals ["LN(1,0.25)", "LN(1,1)", "LN(1,4)"], patience: ["M(1/4)", "M(4)"]}
    figures:
      figure_10:
        title: "Figure 10. Exponential service and patience"
        caption: "Nine targets at abandonment rates 1/16, 1/4, 1, 4 and 16."
        where: {service: M, patience: ["M(16)", "M(4)", M, "M(1/4)", "M(1/16)"]}
      figure_16:
        title: "Figure 16. Lognormal service and exponential patience"
        caption: "Three service variabilities, with mean patience 1/4 (left) and 4 (right)."
        where: {service: *lognormals}
        columns: 2

  general_patience:
    alpha: *nine
    patience: "H2(1,4)"
    cases:
      - {service: ["H2(1,4)", E2]}
      - {mean_rate: [10, 4]}
      - {service: [M, "LN(1,4)"], method: [garnett, srs]}
      - {arrivals: [E2, D], service: [M, "LN(1,4)"]}
    figures:
      figure_11:
        title: "Figure 11. Non-exponential service and patience"
        caption: "Hyperexponential (left) and Erlang (right) service, with the refined Garnett function."
        where: {service: ["H2(1,4)", E2]}
      figure_12:
        title: "Figure 12. Small systems with abandonment"
        caption: "Mean rate 10 (left) and 4 (right)."
        where: {mean_rate: [10, 4]}
      figure_17:
        title: "Figure 17. The Garnett function and its refinement, exponential service"
        caption: "The Garnett function (left) overstaffs at high targets; its refinement by the patience density at 0 (right) comes much closer."
        where: {arrivals: "H2(1,4)", service: M, method: [garnett, srs]}
        lines: alpha
      figure_18:
        title: "Figure 18. The Garnett function and its refinement, lognormal service"
        caption: "As Figure 17, with the base case's service times."
        where: {arrivals: "H2(1,4)", service: "LN(1,4)", mean_rate: 100, method: [garnett, srs]}
        lines: alpha
      figure_19:
        title: "Figure 19. Smooth arrivals with abandonment"
        caption: "Erlang (top) and deterministic (bottom) arrivals. The paper's caption says exponential service (left) and its text lognormal (right)."
        where: {arrivals: [E2, D], service: [M, "LN(1,4)"]}
