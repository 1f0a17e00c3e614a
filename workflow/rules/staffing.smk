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


inflows = pipeline.rule(layout.INFLOW)


rule measure_inflow:
    """From the schedules of earlier stages to the rate and the variability of what reaches a later one."""
    input:
        inflows.inputs,
    output:
        "results/store/inflows/{key}.json",
    log:
        "results/logs/measure_inflow/{key}.log",
    group:
        inflows.group
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=inflows.mem_mb,
        runtime=inflows.runtime,
    params:
        python=pipeline.python,
        spec=inflows.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs measure_inflow {params.spec:q} {log:q}"
