# With `precision`, a job decides as it runs which shards to write. Its output lists them.
lanes = pipeline.rule(layout.LANE)


rule simulate_ahead:
    """One of several lanes that simulate the shards which the first ones show will be needed."""
    input:
        lanes.inputs,
    output:
        "results/store/lanes/{key}.json",
    log:
        "results/logs/lanes/{key}.log",
    group:
        lanes.group
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=lanes.mem_mb,
        runtime=lanes.runtime,
    params:
        python=pipeline.python,
        spec=lanes.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs refine {params.spec:q} {log:q}"


precise = pipeline.rule(layout.PRECISE)


rule reach_precision:
    """Further shards, until each cell's interval is narrow enough."""
    input:
        precise.inputs,
    output:
        "results/store/precise/{key}.json",
    log:
        "results/logs/refine/{key}.log",
    group:
        precise.group
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=precise.mem_mb,
        runtime=precise.runtime,
    params:
        python=pipeline.python,
        spec=precise.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs refine {params.spec:q} {log:q}"
