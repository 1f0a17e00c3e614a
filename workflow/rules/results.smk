# Each of these writes a folder of files, and last of all the list of their checksums.
use rule stored from stored_jobs as summarize_experiment with:
    """From shards to estimates with intervals: the summary, the time series and the calibration log."""
    input:
        pipeline.rule(layout.SUMMARY).inputs,
    output:
        "results/store/summaries/{key}/checksums.json",
    log:
        "results/logs/summarize/{key}.log",


use rule stored from stored_jobs as plot_figure with:
    """From a summary to one declared or standard figure, as PNG and PDF."""
    input:
        pipeline.rule(layout.FIGURE).inputs,
    output:
        "results/store/figures/{key}/checksums.json",
    log:
        "results/logs/plot/{key}.log",


use rule stored from stored_jobs as write_table with:
    """From a summary to one declared table, as CSV and HTML."""
    input:
        pipeline.rule(layout.TABLE).inputs,
    output:
        "results/store/tables/{key}/checksums.json",
    log:
        "results/logs/tabulate/{key}.log",
