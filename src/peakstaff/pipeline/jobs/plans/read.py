"""A planner's file, read once into the store."""

from pathlib import Path

from peakstaff.errors import InputError
from peakstaff.planning.file_spec import FileSpec
from peakstaff.planning.read import read_if_possible, read_spec
from peakstaff.storage.bundles import write_bundle
from peakstaff.storage.proofs import file_digest


def run(outputs: list[Path], spec: FileSpec, checksums: list[str], is_optional: bool) -> None:
    """For an optional file that cannot be read, None is stored."""
    reading = read_if_possible(spec) if is_optional else read_spec(spec)
    for file, checksum in zip(spec.files, checksums, strict=True):
        if file_digest(Path(file)) != checksum:
            raise InputError(f"{file} changed during the run; run again")
    write_bundle(outputs[0], reading)
