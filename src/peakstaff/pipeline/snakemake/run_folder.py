"""The scratch folder of a run, which only one run at a time may hold."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from peakstaff.model.encoding import digest
from peakstaff.pipeline.jobs.runner import MESSAGES
from peakstaff.pipeline.snakemake.lock import take_lock
from peakstaff.pipeline.snakemake.warm_start import Helper, the_helper
from peakstaff.storage.files import remove_scratch_files

FOLDER = Path(".snakemake/peakstaff/run")


def spec_path(name: str) -> Path:
    """A job's arguments go in a file: they may be long, and no user's text need pass through a shell."""
    return FOLDER / f"{digest(name)}.json"


class RunFolder:
    """Only a killed run leaves the folder behind."""

    def __init__(self) -> None:
        FOLDER.parent.mkdir(parents=True, exist_ok=True)
        self._folder = FOLDER.absolute()
        self._release = take_lock(self._folder.parent)
        self.follows_a_kill = FOLDER.exists()
        self._helper: Helper | None = None
        FOLDER.mkdir(mode=0o700, exist_ok=True)
        for leftover in FOLDER.iterdir():
            leftover.unlink()

    def warm_up(self, jobs: Iterable[str]) -> None:
        if not self._helper:
            self._helper = the_helper()
            self._helper.open(str(FOLDER))
        for job in jobs:
            self._helper.expect(job)

    def close(self, unfinished: list[Path]) -> list[str]:
        """Returns the jobs' messages. `unfinished` are the folders in which a job may have been cut short."""
        if self._helper:
            self._helper.stop()
        for folder in unfinished:
            remove_scratch_files(folder)
        files = sorted(self._folder.glob(f"*{MESSAGES}"))
        messages = [file.read_text(encoding="utf-8", errors="replace").rstrip() for file in files]
        shutil.rmtree(self._folder, ignore_errors=True)
        self._release()
        return list(dict.fromkeys(filter(None, messages)))
