"""The scratch folder of a run, which only one run at a time may hold."""

import shutil
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock, Timeout

from peakstaff.errors import InputError
from peakstaff.model.encoding import digest
from peakstaff.pipeline.jobs.runner import MESSAGES
from peakstaff.pipeline.snakemake.warm_start import start_helper
from peakstaff.storage.files import remove_scratch_files

FOLDER = Path(".snakemake/peakstaff/run")


def spec_path(name: str) -> Path:
    """A job's arguments go in a file: they may be long, and no user's text need pass through a shell."""
    return FOLDER / f"{digest(name)}.json"


class RunFolder:
    """The system frees the lock when its process ends, so a killed run leaves nothing but the folder."""

    def __init__(self) -> None:
        FOLDER.parent.mkdir(parents=True, exist_ok=True)
        self._folder = FOLDER.absolute()
        self._lock = FileLock(self._folder.with_name("lock"))
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            raise InputError(f"another run is using {Path.cwd()}; wait for it to end, or use another folder") from None
        self.follows_a_kill = FOLDER.exists()
        self._stop_helper: Callable[[], object] | None = None
        FOLDER.mkdir(mode=0o700, exist_ok=True)
        for leftover in FOLDER.iterdir():
            leftover.unlink()

    def warm_up(self) -> None:
        self._stop_helper = self._stop_helper or start_helper(str(FOLDER))

    def close(self, unfinished: list[Path]) -> list[str]:
        """Returns the jobs' messages. `unfinished` are the folders in which a job may have been cut short."""
        if self._stop_helper:
            self._stop_helper()
        for folder in unfinished:
            remove_scratch_files(folder)
        files = sorted(self._folder.glob(f"*{MESSAGES}"))
        messages = [file.read_text(encoding="utf-8", errors="replace").rstrip() for file in files]
        shutil.rmtree(self._folder, ignore_errors=True)
        self._lock.release()
        return list(dict.fromkeys(filter(None, messages)))
