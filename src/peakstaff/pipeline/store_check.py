"""Checking the store before a run."""

import contextlib
import sys
import time
from pathlib import Path

from peakstaff.pipeline.study import Study
from peakstaff.storage import layout
from peakstaff.storage.files import is_whole, set_aside, write_text


def check_store(study: Study, *, repair: bool) -> None:
    """Name each damaged file and set it aside, so that this run makes it again.

    Only files changed since the last check are read. A job checks every file that it reads regardless.
    """
    stamp, now = Path(layout.CHECKED), time.time()
    try:
        checked = float(stamp.read_text())
    except (OSError, ValueError):
        checked = 0.0
    for path in map(Path, study.stored):
        with contextlib.suppress(FileNotFoundError):
            if path.stat().st_ctime >= checked and not is_whole(path, path.read_bytes()):
                print(
                    f"warning: {path} is damaged, and {'will' if repair else 'would'} be recomputed",
                    file=sys.stderr,
                )
                if repair:
                    set_aside(path)
    if repair:
        with contextlib.suppress(OSError):
            write_text(stamp, str(now - 2))  # file systems keep coarse times
