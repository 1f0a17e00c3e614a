"""`python -m peakstaff.jobs SPEC LOG`: what every rule runs."""

import gc

gc.disable()  # imports make many objects and no garbage

import importlib
import logging
import os
import sys
from pathlib import Path

from peakstaff.errors import InputError, explain
from peakstaff.storage.specs import decode


def run_job(spec: Path, log: Path) -> None:
    """A run has hundreds of these short processes, so they spare what a long one would not notice."""
    for threads in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(threads, "1")  # a job has one core, and idle threads spin
    log.parent.mkdir(parents=True, exist_ok=True)
    logging.basicConfig(filename=log, filemode="w", encoding="utf-8", format="%(asctime)s %(message)s")
    logging.raiseExceptions = False  # a full disk is reported once, by the write that matters
    logger = logging.getLogger("peakstaff")
    logger.setLevel(logging.INFO)
    try:
        arguments = decode(spec.read_text(encoding="utf-8"))
        job = importlib.import_module(f"peakstaff.jobs.{arguments.pop('job')}")
        gc.freeze()
        gc.enable()
        job.run([Path(path) for path in arguments.pop("outputs")], **arguments)
    except (InputError, OSError) as error:
        logger.error("error: %s", explain(error))
        sys.exit(f"error: {explain(error)}")
    except Exception:
        logger.exception("error: this is a fault in peakstaff; please report it")
        raise
    sys.stdout.flush()
    logging.shutdown()
    os._exit(0)  # tearing down numba and pyarrow takes a tenth of a second


if __name__ == "__main__":
    run_job(*map(Path, sys.argv[1:]))
