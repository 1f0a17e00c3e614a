# One job staffs a batch of cells. Its output is the last schedule that it writes.
use rule stored from stored_jobs as staff_cell with:
    """Cells' schedules, by formula."""
    input:
        pipeline.rule(layout.SCHEDULE).inputs,
    output:
        "results/store/schedules/{key}.json",
    log:
        "results/logs/staff/{key}.log",


use rule stored from stored_jobs as calibrate_cell with:
    """Cells' schedules, corrected by simulation on streams of their own."""
    input:
        pipeline.rule(layout.CALIBRATED).inputs,
    output:
        "results/store/calibrated/{key}.json",
    log:
        "results/logs/calibrate/{key}.log",


use rule stored from stored_jobs as measure_inflow with:
    """From the schedules of earlier stages to the rate and the variability of what reaches a later one."""
    input:
        pipeline.rule(layout.INFLOW).inputs,
    output:
        "results/store/inflows/{key}.json",
    log:
        "results/logs/measure_inflow/{key}.log",
