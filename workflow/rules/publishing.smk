# These copy files out of the store. `update` keeps Snakemake from deleting the old copy, which someone may have edited.
summary_copies = pipeline.rule("results/{name}/summary.csv")


use rule local from local_jobs as publish_summary with:
    """An experiment's tables."""
    input:
        summary_copies.inputs,
    output:
        report(update("results/{name}/summary.csv"), **summary_copies.entry("Tables", "summary")),
        update("results/{name}/summary.parquet"),
        update("results/{name}/timeseries.parquet"),
        update("results/{name}/calibration.csv"),
        update("results/{name}/differences.csv"),
        update("results/{name}/groups.csv"),
        update("results/{name}/head_counts.csv"),
        update("results/{name}/config.yaml"),
    log:
        "results/logs/publish/{name}/summary.log",
    wildcard_constraints:
        name=pipeline.names("experiments"),
    localrule: True


figure_copies = pipeline.rule("results/{name}/figures/{figure}.png")


use rule local from local_jobs as publish_figure with:
    """One figure of an experiment."""
    input:
        figure_copies.inputs,
    output:
        report(
            update("results/{name}/figures/{figure}.png"),
            **figure_copies.entry("Figures", "{figure}", caption="declared"),
        ),
        update("results/{name}/figures/{figure}.pdf"),
    log:
        "results/logs/publish/{name}/figure-{figure}.log",
    wildcard_constraints:
        name=pipeline.names("experiments"),
        figure=pipeline.names("figures"),
    localrule: True
    params:
        caption=figure_copies.caption,


table_copies = pipeline.rule("results/{name}/tables/{table}.csv")


use rule local from local_jobs as publish_table with:
    """One declared table."""
    input:
        table_copies.inputs,
    output:
        update("results/{name}/tables/{table}.csv"),
        report(
            update("results/{name}/tables/{table}.html"), **table_copies.entry("Tables", "{table}", caption="declared")
        ),
    log:
        "results/logs/publish/{name}/table-{table}.log",
    wildcard_constraints:
        name=pipeline.names("experiments"),
        table=pipeline.names("tables"),
    localrule: True
    params:
        caption=table_copies.caption,


plan_copies = pipeline.rule("results/{name}/plan.csv")


use rule local from local_jobs as publish_plan with:
    """A plan's tables."""
    input:
        plan_copies.inputs,
    output:
        report(update("results/{name}/plan.csv"), **plan_copies.entry("Tables", "plan")),
        report(update("results/{name}/backtest.csv"), **plan_copies.entry("Tables", "backtest")),
        report(update("results/{name}/dated.csv"), **plan_copies.entry("Tables", "dated")),
        update("results/{name}/backtest_days.csv"),
        update("results/{name}/expected.csv"),
        update("results/{name}/observed.csv"),
        update("results/{name}/fit.csv"),
        update("results/{name}/notes.txt"),
        update("results/{name}/verdict.txt"),
        update("results/{name}/plan.xlsx"),
        update("results/{name}/sources.json"),
        update("results/{name}/config.yaml"),
    log:
        "results/logs/publish/{name}/plan.log",
    wildcard_constraints:
        name=pipeline.names("plans"),
    localrule: True


shift_copies = pipeline.rule("results/{name}/shifts.csv")


use rule local from local_jobs as publish_shifts with:
    """A plan's shifts."""
    input:
        shift_copies.inputs,
    output:
        report(update("results/{name}/shifts.csv"), **shift_copies.entry("Tables", "shifts")),
    log:
        "results/logs/publish/{name}/shifts.log",
    wildcard_constraints:
        name=pipeline.names("plans"),
    localrule: True


group_copies = pipeline.rule("results/{name}/groups.csv")


use rule local from local_jobs as publish_groups with:
    """The people of each of a plan's groups."""
    input:
        group_copies.inputs,
    output:
        update("results/{name}/groups.csv"),
    log:
        "results/logs/publish/{name}/groups.log",
    wildcard_constraints:
        name=pipeline.names("plans"),
    localrule: True


backlog_copies = pipeline.rule("results/{name}/figures/backlog.png")


use rule local from local_jobs as publish_backlog with:
    """The figure of a plan's work that can wait."""
    input:
        backlog_copies.inputs,
    output:
        update("results/{name}/figures/backlog.png"),
        update("results/{name}/figures/backlog.pdf"),
    log:
        "results/logs/publish/{name}/backlog.log",
    wildcard_constraints:
        name=pipeline.names("plans"),
    localrule: True


page_copies = pipeline.rule("results/{name}/plan.html")


use rule local from local_jobs as publish_plan_page with:
    """A plan's page and its figures."""
    input:
        page_copies.inputs,
    output:
        report(update("results/{name}/plan.html"), **page_copies.entry("Page", "plan", caption="page")),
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
