"""`python -m peakstaff.pipeline.jobs JOB SPEC LOG`: what every rule runs."""

import os
import sys

from peakstaff.pipeline.snakemake.warm_start import delegate

status = delegate(*sys.argv[1:])
if status is None:
    from peakstaff.pipeline.jobs.runner import run_job

    status = run_job(*sys.argv[1:])
os._exit(status)  # tearing down numba and pyarrow would take a tenth of a second
