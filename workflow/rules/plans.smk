reading = pipeline.rule(layout.READING)


rule read_file:
    """A planner's arrivals, forecast or roster."""
    input:
        reading.inputs,
    output:
        layout.READING,
    log:
        layout.log("read/{key}"),
    resources:
        mem_mb=reading.mem_mb,
        runtime=reading.runtime,
    params:
        spec=reading.spec,
    shell:
        "{JOB} {params.spec:q} {log:q}"


fit = pipeline.rule(layout.FIT)


rule fit_demand:
    """Rate, burstiness, service and patience, from the training days."""
    input:
        fit.inputs,
    output:
        layout.FIT,
    log:
        layout.log("fit/{key}"),
    resources:
        mem_mb=fit.mem_mb,
        runtime=fit.runtime,
    params:
        spec=fit.spec,
    shell:
        "{JOB} {params.spec:q} {log:q}"


plan = pipeline.rule(layout.PLAN)


rule staff_plan:
    """Servers per interval for one target, calibrated on the training days."""
    input:
        plan.inputs,
    output:
        layout.PLAN,
    log:
        layout.log("plan/{key}"),
    resources:
        mem_mb=plan.mem_mb,
        runtime=plan.runtime,
    params:
        spec=plan.spec,
    shell:
        "{JOB} {params.spec:q} {log:q}"


replay = pipeline.rule(layout.REPLAY)


rule backtest_plan:
    """The held-out days, replayed against each method."""
    input:
        replay.inputs,
    output:
        layout.REPLAY,
    log:
        layout.log("backtest/{key}"),
    resources:
        mem_mb=replay.mem_mb,
        runtime=replay.runtime,
    params:
        spec=replay.spec,
    shell:
        "{JOB} {params.spec:q} {log:q}"


plan_tables = pipeline.rule(layout.PLAN_TABLES[0])


rule tabulate_plan:
    """The staffing table and the backtest."""
    input:
        plan_tables.inputs,
    output:
        report(
            layout.PLAN_TABLES[0],
            caption="../report/plan.rst",
            category="{name}",
            subcategory="Tables",
            labels={"name": "plan"},
        ),
        report(
            layout.PLAN_TABLES[1],
            caption="../report/backtest.rst",
            category="{name}",
            subcategory="Tables",
            labels={"name": "backtest"},
        ),
        layout.PLAN_TABLES[2:],
    log:
        layout.log("publish/{name}"),
    wildcard_constraints:
        name=pipeline.names("plans"),
    resources:
        mem_mb=plan_tables.mem_mb,
        runtime=plan_tables.runtime,
    params:
        spec=plan_tables.spec,
    shell:
        "{JOB} {params.spec:q} {log:q}"


plan_page = pipeline.rule(layout.PLAN_PAGE)


rule write_plan_page:
    """One self-contained page for a planner, and its figures."""
    input:
        plan_page.inputs,
    output:
        report(
            layout.PLAN_PAGE,
            caption="../report/page.rst",
            category="{name}",
            subcategory="Page",
            labels={"name": "plan"},
        ),
        expand(layout.FIGURE, figure=layout.PLAN_FIGURES, allow_missing=True),
    log:
        layout.log("page/{name}"),
    wildcard_constraints:
        name=pipeline.names("plans"),
    resources:
        mem_mb=plan_page.mem_mb,
        runtime=plan_page.runtime,
    params:
        spec=plan_page.spec,
    shell:
        "{JOB} {params.spec:q} {log:q}"
