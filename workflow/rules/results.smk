rule clear_outdated:
    """Files with fixed names go as soon as what they were made from changes; the marker goes last."""
    output:
        layout.MARKER,
    log:
        layout.log("clear/{name}/{product}-{key}"),
    wildcard_constraints:
        name="[^/]+",
    localrule: True
    params:
        outdated=pipeline.outdated,
    shell:
        'rm -f {params.outdated:q} "$(dirname {output:q})"/* 2>{log:q} && touch {output:q}'


summary = pipeline.rule(layout.SUMMARY[0])


rule summarize_experiment:
    """Shards to estimates with intervals."""
    input:
        summary.inputs,
    output:
        report(
            layout.SUMMARY[0],
            caption="../report/summary.rst",
            category="{name}",
            subcategory="Tables",
            labels={"name": "summary"},
        ),
        layout.SUMMARY[1:],
        layout.CALIBRATION_LOG,
    log:
        layout.log("summarize/{name}"),
    wildcard_constraints:
        name=pipeline.names("experiments"),
    resources:
        mem_mb=summary.mem_mb,
        runtime=summary.runtime,
    params:
        spec=summary.spec,
    shell:
        "{JOB} {params.spec:q} {log:q}"


figure = pipeline.rule(layout.FIGURE[0])


rule plot_figure:
    """One declared or standard figure."""
    input:
        figure.inputs,
    output:
        report(
            layout.FIGURE[0],
            caption="../report/declared.rst",
            category="{name}",
            subcategory="Figures",
            labels={"name": "{figure}"},
        ),
        layout.FIGURE[1],
    log:
        layout.log("plot/{name}/{figure}"),
    wildcard_constraints:
        name=pipeline.names("experiments"),
    resources:
        mem_mb=figure.mem_mb,
        runtime=figure.runtime,
    params:
        spec=figure.spec,
        caption=figure.caption,
    shell:
        "{JOB} {params.spec:q} {log:q}"


table = pipeline.rule(layout.TABLE[0])


rule write_table:
    """One declared table."""
    input:
        table.inputs,
    output:
        layout.TABLE[0],
        report(
            layout.TABLE[1],
            caption="../report/declared.rst",
            category="{name}",
            subcategory="Tables",
            labels={"name": "{table}"},
        ),
    log:
        layout.log("tabulate/{name}/{table}"),
    wildcard_constraints:
        name=pipeline.names("experiments"),
    resources:
        mem_mb=table.mem_mb,
        runtime=table.runtime,
    params:
        spec=table.spec,
        caption=table.caption,
    shell:
        "{JOB} {params.spec:q} {log:q}"
