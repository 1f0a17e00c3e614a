from snakemake.utils import min_version

min_version("9.27")

from peakstaff.pipeline.snakemake.rules import Pipeline
from peakstaff.storage import layout

# Reads a module's config, or --configfile, or else config/config.yaml, and stops here if it has mistakes.
pipeline = Pipeline(workflow, config)


report: "workflow/report/workflow.rst"


# The blocks that the rules share. Their paths start at workflow/rules/, where they are used.
module stored_jobs:
    snakefile:
        "../blocks/stored.smk"
    config:
        {"python": pipeline.python, "jobs": pipeline.rule()}


module local_jobs:
    snakefile:
        "../blocks/local.smk"
    config:
        {"python": pipeline.python, "jobs": pipeline.rule()}


rule all:
    default_target: True
    input:
        pipeline.results(),


include: "workflow/rules/staffing.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/precision.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/plans.smk"
include: "workflow/rules/publishing.smk"
include: "workflow/rules/archiving.smk"
