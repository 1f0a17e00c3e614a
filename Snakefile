from snakemake.utils import min_version

min_version("9.27")

from peakstaff.storage import layout
from peakstaff.pipeline.rules import JOB, Pipeline

# Reads --configfile, or else config/config.yaml, and stops here if it has mistakes.
pipeline = Pipeline(workflow)


report: "workflow/report/workflow.rst"


wildcard_constraints:
    key="[0-9a-f]+",
    first=r"\d+",
    last=r"\d+",
    figure="[^/]+",
    table="[^/]+",
    product="[^/]+",


include: "workflow/rules/staffing.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/plans.smk"
include: "workflow/rules/upkeep.smk"


rule all:
    default_target: True
    input:
        pipeline.study.files,


onstart:
    pipeline.started()


onsuccess:
    pipeline.finished()


onerror:
    pipeline.failed()
