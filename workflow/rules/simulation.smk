shard = pipeline.rule(layout.SHARD)


rule simulate_shard:
    """A range of one cell's replications."""
    input:
        shard.inputs,
    output:
        layout.SHARD,
    log:
        layout.log("simulate/{key}-{first}-{last}"),
    group:
        shard.group
    resources:
        mem_mb=shard.mem_mb,
        runtime=shard.runtime,
    params:
        spec=shard.spec,
    shell:
        "{JOB} {params.spec:q} {log:q}"


dispersion = pipeline.rule(layout.DISPERSION)


rule simulate_dispersion:
    """The index of dispersion of an arrival process."""
    input:
        dispersion.inputs,
    output:
        layout.DISPERSION,
    log:
        layout.log("disperse/{key}"),
    resources:
        mem_mb=dispersion.mem_mb,
        runtime=dispersion.runtime,
    params:
        spec=dispersion.spec,
    shell:
        "{JOB} {params.spec:q} {log:q}"
