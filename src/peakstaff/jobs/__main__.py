"""`python -m peakstaff.jobs SPEC LOG`: what every rule runs."""

import sys

from peakstaff.warm import delegate

status = delegate(*sys.argv[1:])
if status is None:
    from peakstaff.jobs.runner import run_job

    run_job(*sys.argv[1:])
sys.exit(status)
