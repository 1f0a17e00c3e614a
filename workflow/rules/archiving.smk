rule archive:
    """One file with everything needed to check, open and extend this study."""
    input:
        pipeline.archive,


use rule stored from stored_jobs as write_archive with:
    """The file is named by what it holds."""
    input:
        pipeline.rule(layout.ARCHIVE).inputs,
    output:
        update("results/archives/peakstaff-{key}.zip"),
    log:
        "results/logs/archive/{key}.log",


use rule local from local_jobs as unused with:
    """List the stored files that this config does not use."""
    log:
        "results/logs/unused.log",
    localrule: True
    params:
        job="prune",
        spec=pipeline.pruning_spec(remove=False),


use rule local from local_jobs as prune with:
    """Remove them."""
    log:
        "results/logs/prune.log",
    localrule: True
    params:
        job="prune",
        spec=pipeline.pruning_spec(remove=True),
