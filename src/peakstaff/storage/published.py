"""The copies under results/<name>/ that people open, and may edit.

The checksum of each copy is recorded under `.checksums/` in that folder. So a copy that is merely out of date can be
told from one that someone has changed, which is never overwritten.
"""

import shutil
import zipfile
from dataclasses import dataclass
from pathlib import Path

from peakstaff.errors import InputError
from peakstaff.storage.files import replacing, write_bytes
from peakstaff.storage.ownership import Owner
from peakstaff.storage.proofs import RECORDS, digest_if_file, file_digest, record_of, recorded


@dataclass(frozen=True)
class Copy:
    folder: Path  # of the experiment or plan
    name: str  # within that folder, such as `figures/pod.png`

    @property
    def path(self) -> Path:
        return self.folder / self.name

    @property
    def record(self) -> Path:
        return self.folder / RECORDS / f"{self.name}.json"

    def holds(self, checksum: str) -> bool:
        return recorded(self.record) == checksum == digest_if_file(self.path)

    def withdraw(self, owner: Owner) -> None:
        owner.make_way(self.path)
        owner.remove([self.path, self.record])

    def publish(self, source: Path | bytes, checksum: str, owner: Owner) -> None:
        """The old copy goes before its record does, so that a kill at any point leaves nothing that looks edited."""
        if digest_if_file(self.path) == checksum:
            write_bytes(self.record, record_of(checksum))
            self.path.touch()
            return
        self.withdraw(owner)
        write_bytes(self.record, record_of(checksum))
        with replacing(self.path, owner) as scratch:
            if isinstance(source, Path):
                shutil.copyfile(source, scratch)
            else:
                scratch.write_bytes(source)


def check_unchanged(folder: Path | zipfile.Path, name: str) -> None:
    """Refuse a table that differs from its record. Those published by version 0.1 have none."""
    record = folder / RECORDS / f"{name}.json"
    if record.exists() and file_digest(folder / name) != recorded(record):
        raise InputError(
            f"{folder / name} was edited or damaged after it was made. Run the workflow again, which restores it "
            "and keeps the changed file under another name."
        )


def recorded_copies(folder: Path) -> list[Copy]:
    records = folder / RECORDS
    return [
        Copy(folder, record.relative_to(records).as_posix().removesuffix(".json")) for record in records.rglob("*.json")
    ]
