"""The columns of an experiment's tables, each with the words that head it in a figure."""

AXES = (
    "arrivals",
    "service",
    "patience",
    "rate",
    "mean_rate",
    "target",
    "alpha",
    "method",
    "interval",
    "offset",
)

MEASURE_TITLES = {
    "pod": "Probability of delay",
    "customer_pod": "Share of customers delayed",
    "service_level": "Service level",
    "abandon": "Share who abandon",
    "mean_wait": "Mean wait",
    "customer_wait": "Customers' mean wait",
    "mean_queue": "Mean queue length",
    "mean_in_system": "Mean number in system",
}
TIME_VALUES = {
    **MEASURE_TITLES,
    "arrival_rate": "Arrival rate",
    "offered_load": "Offered load",
    "servers": "Servers",
    "rho": "Traffic intensity",
    "extra_servers": "Servers beyond Poisson",
}
SUMMARY_VALUES = {
    **MEASURE_TITLES,
    **{f"{name}_{end}": f"{title}, {end} end" for name, title in MEASURE_TITLES.items() for end in ("low", "high")},
    "pod_min": "Lowest probability of delay",
    "pod_max": "Highest probability of delay",
    "pod_half_width": "Pointwise half-width",
    "achieved": "Achieved",
    "miss": "Achieved minus target",
    "rms_deviation": "RMS deviation over time",
    "unserved": "Never served, per replication",
    "replications": "Replications",
    "arrival_scv": "Arrival variability",
    "peakedness": "Peakedness",
    "z": "Peakedness used",
    "beta": "Quality of service",
    "extra_servers": "Servers beyond Poisson",
    "mean_rho": "Mean traffic intensity",
    "max_occupancy": "Highest occupancy",
    "mean_servers": "Mean servers",
    "server_hours": "Server hours",
}
CALIBRATION_COLUMNS = (
    "cell",
    *AXES,
    "round",
    "stage",
    "replications",
    "mean_servers",
    "achieved",
    "low",
    "high",
    "rms",
    "expected",
    "reached",
)
