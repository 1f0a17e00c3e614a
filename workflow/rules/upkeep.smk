rule archive:
    """One file with everything needed to check, open and extend this study."""
    input:
        lambda wildcards: pipeline.study.archive,


packing = pipeline.rule(layout.ARCHIVE)


rule write_archive:
    """The file is named by what it holds."""
    input:
        packing.inputs,
    output:
        layout.ARCHIVE,
    log:
        layout.log("archive/{key}"),
    resources:
        mem_mb=packing.mem_mb,
        runtime=packing.runtime,
    params:
        spec=packing.spec,
    shell:
        "{JOB} {params.spec:q} {log:q}"


rule unused:
    """List the stored files that this config does not use."""
    log:
        layout.log("unused"),
    localrule: True
    params:
        spec=pipeline.upkeep_spec(remove=False),
    shell:
        "{JOB} {params.spec:q} {log:q}"


rule prune:
    """Remove them."""
    log:
        layout.log("prune"),
    localrule: True
    params:
        spec=pipeline.upkeep_spec(remove=True),
    shell:
        "{JOB} {params.spec:q} {log:q}"
