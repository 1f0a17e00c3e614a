# One job staffs a batch of cells. Its output is the last schedule that it writes.
schedules = pipeline.rule(layout.SCHEDULE)


rule staff_cell:
    """Cells' schedules, by formula."""
    input:
        schedules.inputs,
    output:
        "results/store/schedules/{key}.json",
    log:
        "results/logs/staff/{key}.log",
    group:
        schedules.group
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=schedules.mem_mb,
        runtime=schedules.runtime,
    params:
        python=pipeline.python,
        spec=schedules.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs staff {params.spec:q} {log:q}"


calibrations = pipeline.rule(layout.CALIBRATED)


rule calibrate_cell:
    """Cells' schedules, corrected by simulation on streams of their own."""
    input:
        calibrations.inputs,
    output:
        "results/store/calibrated/{key}.json",
    log:
        "results/logs/calibrate/{key}.log",
    group:
        calibrations.group
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=calibrations.mem_mb,
        runtime=calibrations.runtime,
    params:
        python=pipeline.python,
        spec=calibrations.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs calibrate {params.spec:q} {log:q}"
