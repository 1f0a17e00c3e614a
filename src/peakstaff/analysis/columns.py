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
    "exponent",
)
# `upstream` says in words what tells a later stage's earlier stages apart.
ROW_AXES = ("stage", *AXES, "takes", "share", "upstream")
STAFFING_AXES = ("alpha", "method", "interval", "offset", "exponent")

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
JOURNEY_TITLES = {"chain_time": "Mean time in the chain", "through_time": "Mean time from entry to leaving this stage"}
ESTIMATED = MEASURE_TITLES | JOURNEY_TITLES  # the summary's columns that have an interval
TIME_VALUES = {
    **MEASURE_TITLES,
    "arrival_rate": "Arrival rate",
    "offered_load": "Offered load",
    "servers": "Servers",
    "rho": "Traffic intensity",
    "extra_servers": "Servers beyond Poisson",
}
SUMMARY_VALUES = {
    **ESTIMATED,
    **{f"{name}_{end}": f"{title}, {end} end" for name, title in ESTIMATED.items() for end in ("low", "high")},
    **{f"{name}_plain": f"{title}, without controls" for name, title in MEASURE_TITLES.items()},
    "half_width": "Half-width of the 95% interval",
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
    *(axis for axis in ROW_AXES if axis != "stage"),
    "chain_stage",  # because `stage` is that of the calibration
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
