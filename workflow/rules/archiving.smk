rule archive:
    """One file with everything needed to check, open and extend this study."""
    input:
        pipeline.archive,


archives = pipeline.rule(layout.ARCHIVE)


rule write_archive:
    """The file is named by what it holds."""
    input:
        archives.inputs,
    output:
        update("results/archives/peakstaff-{key}.zip"),
    log:
        "results/logs/archive/{key}.log",
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=archives.mem_mb,
        runtime=archives.runtime,
    params:
        python=pipeline.python,
        spec=archives.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs archive {params.spec:q} {log:q}"


rule unused:
    """List the stored files that this config does not use."""
    log:
        "results/logs/unused.log",
    localrule: True
    conda:
        "../envs/shell.yaml"
    params:
        python=pipeline.python,
        spec=pipeline.pruning_spec(remove=False),
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs prune {params.spec:q} {log:q}"


rule prune:
    """Remove them."""
    log:
        "results/logs/prune.log",
    localrule: True
    conda:
        "../envs/shell.yaml"
    params:
        python=pipeline.python,
        spec=pipeline.pruning_spec(remove=True),
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs prune {params.spec:q} {log:q}"
