# Each of these writes a folder of files, and last of all the list of their checksums.
summaries = pipeline.rule(layout.SUMMARY)


rule summarize_experiment:
    """From shards to estimates with intervals: the summary, the time series and the calibration log."""
    input:
        summaries.inputs,
    output:
        "results/store/summaries/{key}/checksums.json",
    log:
        "results/logs/summarize/{key}.log",
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=summaries.mem_mb,
        runtime=summaries.runtime,
    params:
        python=pipeline.python,
        spec=summaries.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs summarize {params.spec:q} {log:q}"


figures = pipeline.rule(layout.FIGURE)


rule plot_figure:
    """From a summary to one declared or standard figure, as PNG and PDF."""
    input:
        figures.inputs,
    output:
        "results/store/figures/{key}/checksums.json",
    log:
        "results/logs/plot/{key}.log",
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=figures.mem_mb,
        runtime=figures.runtime,
    params:
        python=pipeline.python,
        spec=figures.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs plot {params.spec:q} {log:q}"


tables = pipeline.rule(layout.TABLE)


rule write_table:
    """From a summary to one declared table, as CSV and HTML."""
    input:
        tables.inputs,
    output:
        "results/store/tables/{key}/checksums.json",
    log:
        "results/logs/tabulate/{key}.log",
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=tables.mem_mb,
        runtime=tables.runtime,
    params:
        python=pipeline.python,
        spec=tables.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs tabulate {params.spec:q} {log:q}"
