"""One plain line in place of the traceback that Snakemake prints when it meets a full disk or a read-only folder."""

import logging
import sys

from peakstaff.errors import DISK_FAULTS, explain
from peakstaff.pipeline.snakemake.internals import LOG


def _disk_fault(error: BaseException | None) -> OSError | None:
    """The error itself, or one that led to it."""
    if error is None or (isinstance(error, OSError) and error.errno in DISK_FAULTS):
        return error
    parts = error.exceptions if isinstance(error, BaseExceptionGroup) else ()
    return next(filter(None, map(_disk_fault, [*parts, error.__cause__ or error.__context__])), None)


class DiskErrors(logging.Filter):
    """Snakemake logs an exception while it handles it, so the exception is at hand."""

    said: str | None = None

    def filter(self, record: logging.LogRecord) -> bool:
        fault = _disk_fault(sys.exception()) if record.levelno >= logging.ERROR else None
        if fault and not self.said:
            self.said = f"error: {explain(fault)}"
            print(self.said, file=sys.stderr)
        return fault is None

    def install(self) -> None:
        logging.raiseExceptions = False  # or each line that the log file has no room for prints a traceback
        LOG.addFilter(self)


disk_errors = DiskErrors()
