use rule stored from stored_jobs as read_file with:
    """A planner's arrivals, forecast or roster."""
    input:
        pipeline.rule(layout.READING).inputs,
    output:
        "results/store/readings/{key}.parquet",
    log:
        "results/logs/read/{key}.log",


use rule stored from stored_jobs as fit_demand with:
    """From a reading to forecasts: for the dates to come, and as they could have been made before."""
    input:
        pipeline.rule(layout.FIT).inputs,
    output:
        "results/store/fits/{key}.parquet",
    log:
        "results/logs/fit/{key}.log",


use rule stored from stored_jobs as staff_plan with:
    """From a queue's forecasts to the servers of a team of its own."""
    input:
        pipeline.rule(layout.PLAN).inputs,
    output:
        "results/store/plans/{key}.parquet",
    log:
        "results/logs/plan/{key}.log",


use rule stored from stored_jobs as staff_groups with:
    """From the forecasts of some queues to the servers of the groups that share them."""
    input:
        pipeline.rule(layout.SHARED_POOL).inputs,
    output:
        "results/store/teams/{key}.parquet",
    log:
        "results/logs/teams/{key}.log",


use rule stored from stored_jobs as check_queues with:
    """The real waits of named queues, and the model against them."""
    input:
        pipeline.rule(layout.CHECKS).inputs,
    output:
        "results/store/checks/{key}.parquet",
    log:
        "results/logs/checks/{key}.log",


use rule stored from stored_jobs as backtest_plan with:
    """Past days, replayed against the other methods' plans, or against the people who were there."""
    input:
        pipeline.rule(layout.REPLAY).inputs,
    output:
        "results/store/replays/{key}.parquet",
    log:
        "results/logs/backtest/{key}.log",


use rule stored from stored_jobs as build_shifts with:
    """From servers to people or to shifts, tuned and tried by replay."""
    input:
        pipeline.rule(layout.SHIFTS).inputs,
    output:
        "results/store/shifts/{key}.parquet",
    log:
        "results/logs/shifts/{key}.log",


use rule stored from stored_jobs as tabulate_plan with:
    """From the fit and the replays to the staffing table and the backtest."""
    input:
        pipeline.rule(layout.PLAN_TABLES).inputs,
    output:
        "results/store/plan_tables/{key}/checksums.json",
    log:
        "results/logs/tabulate_plan/{key}.log",


use rule stored from stored_jobs as write_plan_page with:
    """From the same to figures and charts, and with those to one self-contained page for a planner."""
    input:
        pipeline.rule(layout.PLAN_PAGE).inputs,
    output:
        "results/store/plan_pages/{key}/checksums.json",
    log:
        "results/logs/page/{key}.log",
