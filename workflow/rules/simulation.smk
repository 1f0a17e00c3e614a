# One job simulates a batch of shards, each into its own file. Its output is the last shard that it writes.
use rule stored from stored_jobs as simulate_shard with:
    """From schedules to shards: the sums over a range of one cell's replications."""
    input:
        pipeline.rule(layout.SHARD).inputs,
    output:
        "results/store/shards/{key}/{first}-{last}.parquet",
    log:
        "results/logs/simulate/{key}-{first}-{last}.log",


use rule stored from stored_jobs as simulate_dispersion with:
    """The index of dispersion of an arrival process."""
    input:
        pipeline.rule(layout.DISPERSION).inputs,
    output:
        "results/store/dispersion/{key}.parquet",
    log:
        "results/logs/disperse/{key}.log",
