"""Run one job from its spec. A run has many of these short processes, so each spares what it can."""

import gc
import importlib
import logging
import os
import signal
import sys
from functools import cache
from pathlib import Path
from types import ModuleType

from peakstaff.errors import DISK_FAULTS, InputError, explain
from peakstaff.model.encoding import decode
from peakstaff.pipeline.code_digests import code_digest

MESSAGES = ".messages"  # beside its spec, a job leaves its warnings and errors for the console
STOPPING_SIGNALS = (signal.SIGINT, signal.SIGTERM)

for _threads in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(_threads, "1")  # a job has one core, and idle threads spin


class _Stopped(BaseException):
    """Raised by a signal, so that half-written files are removed on the way out."""


def _stop(number: int, _frame: object) -> None:
    for stopping in STOPPING_SIGNALS:
        signal.signal(stopping, lambda *_: None)  # a second signal must not cut the cleaning short
    raise _Stopped(number)


@cache
def load(job: str) -> tuple[ModuleType, str]:
    """The job's module, and the digest of its code as it was loaded."""
    gc.disable()  # imports make many objects and no garbage
    loaded = importlib.import_module(f"peakstaff.pipeline.jobs.{job}"), code_digest(job)
    gc.freeze()
    gc.enable()
    return loaded


def _start_logging(spec: Path, log: Path) -> logging.Logger:
    logging.raiseExceptions = False  # a full disk is reported once, by the write that matters
    logger = logging.getLogger("peakstaff")
    logger.setLevel(logging.INFO)
    spec.with_suffix(MESSAGES).unlink(missing_ok=True)  # those of an earlier attempt
    messages = logging.FileHandler(spec.with_suffix(MESSAGES), encoding="utf-8", delay=True)
    messages.setLevel(logging.WARNING)
    logger.addHandler(messages)
    logging.basicConfig(filename=log, filemode="w", encoding="utf-8", format="%(asctime)s %(message)s")
    logging.captureWarnings(True)
    return logger


def _status(error: InputError | OSError) -> int:
    """A full disk may have no room for the message, so its error number is the status, and the console words it."""
    return error.errno if isinstance(error, OSError) and error.errno in DISK_FAULTS else 1


def run_job(job: str, spec: str, log: str) -> int:
    """The exit status. A mistake in the input is reported with no traceback."""
    for number in STOPPING_SIGNALS:
        signal.signal(number, _stop)
    try:
        logger = _start_logging(Path(spec), Path(log))
        try:
            work = decode(Path(spec).read_text(encoding="utf-8"))
            module, code = load(work["job"]["name"])  # a copy of a released Snakefile has one name for each rule
            if code != work["code"]:
                raise InputError("peakstaff's code changed during the run; run again")
            os.chdir(work["root"])
            for arguments in work["calls"]:
                module.run([Path(path) for path in arguments.pop("outputs")], **arguments)
        except (InputError, OSError) as error:
            logger.error("error: %s", explain(error))
            return _status(error)
        except MemoryError:
            logger.error("error: the job %s ran out of memory; use fewer cores or a larger machine", job)
            return 1
        except Exception:
            logger.exception("error: this is a fault in peakstaff; please report it")
            return 1
    except OSError as error:  # not even the log can be written
        if _status(error) == 1:
            print(f"error: {explain(error)}", file=sys.stderr)
        return _status(error)
    except _Stopped as stopped:
        return 128 + stopped.args[0]
    sys.stdout.flush()
    return 0
