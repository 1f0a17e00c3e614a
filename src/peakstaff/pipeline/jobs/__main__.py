"""`python -m peakstaff.pipeline.jobs SPEC LOG`: what every rule runs."""

import sys

from peakstaff.pipeline.warm_start import delegate

status = delegate(*sys.argv[1:])
if status is None:
    from peakstaff.pipeline.jobs.runner import run_job

    run_job(*sys.argv[1:])
sys.exit(status)
