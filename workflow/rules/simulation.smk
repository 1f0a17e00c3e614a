# One job simulates a batch of shards, each into its own file. Its output is the last shard that it writes.
shards = pipeline.rule(layout.SHARD)


rule simulate_shard:
    """From schedules to shards: the sums over a range of one cell's replications."""
    input:
        shards.inputs,
    output:
        "results/store/shards/{key}/{first}-{last}.parquet",
    log:
        "results/logs/simulate/{key}-{first}-{last}.log",
    group:
        shards.group
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=shards.mem_mb,
        runtime=shards.runtime,
    params:
        python=pipeline.python,
        spec=shards.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs simulate {params.spec:q} {log:q}"


dispersion = pipeline.rule(layout.DISPERSION)


rule simulate_dispersion:
    """The index of dispersion of an arrival process."""
    input:
        dispersion.inputs,
    output:
        "results/store/dispersion/{key}.parquet",
    log:
        "results/logs/disperse/{key}.log",
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=dispersion.mem_mb,
        runtime=dispersion.runtime,
    params:
        python=pipeline.python,
        spec=dispersion.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs disperse {params.spec:q} {log:q}"
