readings = pipeline.rule(layout.READING)


rule read_file:
    """A planner's arrivals, forecast or roster."""
    input:
        readings.inputs,
    output:
        "results/store/readings/{key}.parquet",
    log:
        "results/logs/read/{key}.log",
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=readings.mem_mb,
        runtime=readings.runtime,
    params:
        python=pipeline.python,
        spec=readings.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs read {params.spec:q} {log:q}"


fits = pipeline.rule(layout.FIT)


rule fit_demand:
    """From a reading to forecasts: for the dates to come, and as they could have been made before."""
    input:
        fits.inputs,
    output:
        "results/store/fits/{key}.parquet",
    log:
        "results/logs/fit/{key}.log",
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=fits.mem_mb,
        runtime=fits.runtime,
    params:
        python=pipeline.python,
        spec=fits.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs fit {params.spec:q} {log:q}"


plans = pipeline.rule(layout.PLAN)


rule staff_plan:
    """From forecasts to servers per interval for one target."""
    input:
        plans.inputs,
    output:
        "results/store/plans/{key}.parquet",
    log:
        "results/logs/plan/{key}.log",
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=plans.mem_mb,
        runtime=plans.runtime,
    params:
        python=pipeline.python,
        spec=plans.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs plan {params.spec:q} {log:q}"


replays = pipeline.rule(layout.REPLAY)


rule backtest_plan:
    """The held-out days, replayed against each method's plan."""
    input:
        replays.inputs,
    output:
        "results/store/replays/{key}.parquet",
    log:
        "results/logs/backtest/{key}.log",
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=replays.mem_mb,
        runtime=replays.runtime,
    params:
        python=pipeline.python,
        spec=replays.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs backtest {params.spec:q} {log:q}"


rosters = pipeline.rule(layout.SHIFTS)


rule build_shifts:
    """From servers to shifts, tuned and tried by replay."""
    input:
        rosters.inputs,
    output:
        "results/store/shifts/{key}.parquet",
    log:
        "results/logs/shifts/{key}.log",
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=rosters.mem_mb,
        runtime=rosters.runtime,
    params:
        python=pipeline.python,
        spec=rosters.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs shifts {params.spec:q} {log:q}"


plan_tables = pipeline.rule(layout.PLAN_TABLES)


rule tabulate_plan:
    """From the fit and the replays to the staffing table and the backtest."""
    input:
        plan_tables.inputs,
    output:
        "results/store/plan_tables/{key}/checksums.json",
    log:
        "results/logs/tabulate_plan/{key}.log",
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=plan_tables.mem_mb,
        runtime=plan_tables.runtime,
    params:
        python=pipeline.python,
        spec=plan_tables.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs tabulate_plan {params.spec:q} {log:q}"


plan_pages = pipeline.rule(layout.PLAN_PAGE)


rule write_plan_page:
    """From the same to one self-contained page for a planner, and its figures."""
    input:
        plan_pages.inputs,
    output:
        "results/store/plan_pages/{key}/checksums.json",
    log:
        "results/logs/page/{key}.log",
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=plan_pages.mem_mb,
        runtime=plan_pages.runtime,
    params:
        python=pipeline.python,
        spec=plan_pages.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs page {params.spec:q} {log:q}"
