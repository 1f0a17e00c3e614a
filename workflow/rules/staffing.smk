staffing = pipeline.rule(layout.SCHEDULE)


rule staff_cell:
    """A cell's schedule, by formula."""
    input:
        staffing.inputs,
    output:
        layout.SCHEDULE,
    log:
        layout.log("staff/{key}"),
    group:
        staffing.group
    resources:
        mem_mb=staffing.mem_mb,
        runtime=staffing.runtime,
    params:
        spec=staffing.spec,
    shell:
        "{JOB} {params.spec:q} {log:q}"


calibration = pipeline.rule(layout.CALIBRATED)


rule calibrate_cell:
    """A cell's schedule, corrected by simulation on streams of its own."""
    input:
        calibration.inputs,
    output:
        layout.CALIBRATED,
    log:
        layout.log("calibrate/{key}"),
    group:
        calibration.group
    resources:
        mem_mb=calibration.mem_mb,
        runtime=calibration.runtime,
    params:
        spec=calibration.spec,
    shell:
        "{JOB} {params.spec:q} {log:q}"
