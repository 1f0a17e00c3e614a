# With `precision`, a job decides as it runs which shards to write. Its output lists them.
use rule stored from stored_jobs as simulate_ahead with:
    """One of several lanes that simulate the shards which the first ones show will be needed."""
    input:
        pipeline.rule(layout.LANE).inputs,
    output:
        "results/store/lanes/{key}.json",
    log:
        "results/logs/lanes/{key}.log",


use rule stored from stored_jobs as reach_precision with:
    """Further shards, until each cell's interval is narrow enough."""
    input:
        pipeline.rule(layout.PRECISE).inputs,
    output:
        "results/store/precise/{key}.json",
    log:
        "results/logs/refine/{key}.log",
