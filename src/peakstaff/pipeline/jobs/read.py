"""A planner's file, read once into the store."""

from pathlib import Path
from typing import Any

from peakstaff.errors import InputError
from peakstaff.reading import Kind, ReadOptions, read_file
from peakstaff.storage.bundles import write_bundle
from peakstaff.storage.proofs import file_digest


def run(
    outputs: list[Path],
    files: list[str],
    kind: Kind,
    options: dict[str, Any],
    checksums: list[str],
    if_readable: bool = False,
) -> None:
    """A file whose queues can each be read may make no sense as a whole. With `if_readable`, None is stored for it."""
    try:
        reading = read_file(files, kind, ReadOptions.of(**options))
    except InputError:
        if not if_readable:
            raise
        reading = None
    for file, checksum in zip(files, checksums, strict=True):
        if file_digest(Path(file)) != checksum:
            raise InputError(f"{file} changed during the run; run again")
    write_bundle(outputs[0], reading)
