"""Pack the study: its config and data files, its results, and the code that made them."""

from pathlib import Path
from typing import Any

from peakstaff.pipeline.archiving import archive_contents
from peakstaff.storage.archive import write_archive


def run(outputs: list[Path], files: list[str], config: dict[str, Any]) -> None:
    write_archive(outputs[0], *archive_contents(files, config))
