# These copy files out of the store. `update` keeps Snakemake from deleting the old copy, which someone may have edited.
summary_copies = pipeline.rule("results/{name}/summary.csv")


rule publish_summary:
    """An experiment's tables."""
    input:
        summary_copies.inputs,
    output:
        report(
            update("results/{name}/summary.csv"),
            caption="../report/summary.rst",
            category="{name}",
            subcategory="Tables",
            labels=summary_copies.labels("summary"),
        ),
        update("results/{name}/summary.parquet"),
        update("results/{name}/timeseries.parquet"),
        update("results/{name}/calibration.csv"),
        update("results/{name}/differences.csv"),
        update("results/{name}/config.yaml"),
    log:
        "results/logs/publish/{name}/summary.log",
    wildcard_constraints:
        name=pipeline.names("experiments"),
    localrule: True
    conda:
        "../envs/shell.yaml"
    params:
        python=pipeline.python,
        spec=summary_copies.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs publish {params.spec:q} {log:q}"


figure_copies = pipeline.rule("results/{name}/figures/{figure}.png")


rule publish_figure:
    """One figure of an experiment."""
    input:
        figure_copies.inputs,
    output:
        report(
            update("results/{name}/figures/{figure}.png"),
            caption="../report/declared.rst",
            category="{name}",
            subcategory="Figures",
            labels=figure_copies.labels("{figure}"),
        ),
        update("results/{name}/figures/{figure}.pdf"),
    log:
        "results/logs/publish/{name}/figure-{figure}.log",
    wildcard_constraints:
        name=pipeline.names("experiments"),
        figure=pipeline.names("figures"),
    localrule: True
    conda:
        "../envs/shell.yaml"
    params:
        python=pipeline.python,
        spec=figure_copies.spec,
        caption=figure_copies.caption,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs publish {params.spec:q} {log:q}"


table_copies = pipeline.rule("results/{name}/tables/{table}.csv")


rule publish_table:
    """One declared table."""
    input:
        table_copies.inputs,
    output:
        update("results/{name}/tables/{table}.csv"),
        report(
            update("results/{name}/tables/{table}.html"),
            caption="../report/declared.rst",
            category="{name}",
            subcategory="Tables",
            labels=table_copies.labels("{table}"),
        ),
    log:
        "results/logs/publish/{name}/table-{table}.log",
    wildcard_constraints:
        name=pipeline.names("experiments"),
        table=pipeline.names("tables"),
    localrule: True
    conda:
        "../envs/shell.yaml"
    params:
        python=pipeline.python,
        spec=table_copies.spec,
        caption=table_copies.caption,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs publish {params.spec:q} {log:q}"


plan_copies = pipeline.rule("results/{name}/plan.csv")


rule publish_plan:
    """A plan's tables."""
    input:
        plan_copies.inputs,
    output:
        report(
            update("results/{name}/plan.csv"),
            caption="../report/plan.rst",
            category="{name}",
            subcategory="Tables",
            labels=plan_copies.labels("plan"),
        ),
        report(
            update("results/{name}/backtest.csv"),
            caption="../report/backtest.rst",
            category="{name}",
            subcategory="Tables",
            labels=plan_copies.labels("backtest"),
        ),
        report(
            update("results/{name}/dated.csv"),
            caption="../report/dated.rst",
            category="{name}",
            subcategory="Tables",
            labels=plan_copies.labels("dated"),
        ),
        update("results/{name}/backtest_days.csv"),
        update("results/{name}/fit.csv"),
        update("results/{name}/notes.txt"),
        update("results/{name}/verdict.txt"),
        update("results/{name}/plan.xlsx"),
        update("results/{name}/config.yaml"),
    log:
        "results/logs/publish/{name}/plan.log",
    wildcard_constraints:
        name=pipeline.names("plans"),
    localrule: True
    conda:
        "../envs/shell.yaml"
    params:
        python=pipeline.python,
        spec=plan_copies.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs publish {params.spec:q} {log:q}"


shift_copies = pipeline.rule("results/{name}/shifts.csv")


rule publish_shifts:
    """A plan's shifts."""
    input:
        shift_copies.inputs,
    output:
        report(
            update("results/{name}/shifts.csv"),
            caption="../report/shifts.rst",
            category="{name}",
            subcategory="Tables",
            labels=shift_copies.labels("shifts"),
        ),
    log:
        "results/logs/publish/{name}/shifts.log",
    wildcard_constraints:
        name=pipeline.names("plans"),
    localrule: True
    conda:
        "../envs/shell.yaml"
    params:
        python=pipeline.python,
        spec=shift_copies.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs publish {params.spec:q} {log:q}"


page_copies = pipeline.rule("results/{name}/plan.html")


rule publish_plan_page:
    """A plan's page and its figures."""
    input:
        page_copies.inputs,
    output:
        report(
            update("results/{name}/plan.html"),
            caption="../report/page.rst",
            category="{name}",
            subcategory="Page",
            labels=page_copies.labels("plan"),
        ),
        [
            update(f"results/{{name}}/figures/{figure}.{kind}")
            for figure in layout.PLAN_FIGURES
            for kind in ("png", "pdf")
        ],
    log:
        "results/logs/publish/{name}/page.log",
    wildcard_constraints:
        name=pipeline.names("plans"),
    localrule: True
    conda:
        "../envs/shell.yaml"
    params:
        python=pipeline.python,
        spec=page_copies.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs publish {params.spec:q} {log:q}"
