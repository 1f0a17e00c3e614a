"""Run one job from its spec. A run has hundreds of these short processes, so each spares what it can."""

import gc
import importlib
import logging
import os
import sys
from pathlib import Path
from types import ModuleType
from typing import NoReturn

from peakstaff.errors import InputError, explain
from peakstaff.model.encoding import decode

for _threads in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(_threads, "1")  # a job has one core, and idle threads spin


def load(job: str) -> ModuleType:
    gc.disable()  # imports make many objects and no garbage
    module = importlib.import_module(f"peakstaff.pipeline.jobs.{job}")
    gc.freeze()
    gc.enable()
    return module


def attempt(spec: str, log: str) -> bool:
    """Whether the job succeeded. A mistake in its input goes to the log and the terminal, with no traceback."""
    logger = logging.getLogger("peakstaff")
    logger.setLevel(logging.INFO)
    logging.raiseExceptions = False  # a full disk is reported once, by the write that matters
    try:
        Path(log).parent.mkdir(parents=True, exist_ok=True)
        logging.basicConfig(filename=log, filemode="w", encoding="utf-8", format="%(asctime)s %(message)s")
        arguments = decode(Path(spec).read_text(encoding="utf-8"))
        load(arguments.pop("job")).run([Path(path) for path in arguments.pop("outputs")], **arguments)
    except (InputError, OSError) as error:
        logger.error("error: %s", explain(error))
        print(f"error: {explain(error)}", file=sys.stderr)
        return False
    except Exception:
        logger.exception("error: this is a fault in peakstaff; please report it")
        raise
    return True


def run_job(spec: str, log: str) -> NoReturn:
    succeeded = attempt(spec, log)
    sys.stdout.flush()
    os._exit(int(not succeeded))  # tearing down numba and pyarrow takes a tenth of a second
