"""`python -m snakemake`, as peakstaff's own commands run it: the same program, quicker to start and to end."""

import gc
import os
import sys
import threading

from peakstaff.pipeline.snakemake.warm_start import EXPECTED_JOBS, the_helper


def main() -> None:
    gc.disable()  # imports make many objects and no garbage
    for job in os.environ.pop(EXPECTED_JOBS, "").split():
        the_helper().expect(job)  # on another core, while Snakemake loads
    from peakstaff.pipeline.snakemake.internals import snakemake_main

    run = snakemake_main()
    gc.freeze()
    gc.enable()
    sys.argv[0] = "snakemake"
    try:
        run()
    finally:
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):  # Python would wait for the scheduler's next wake-up call
                thread.cancel()


if __name__ == "__main__":
    main()
