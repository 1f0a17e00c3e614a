"""The copies under results/<name>/ that people open, and may edit.

The checksum of each copy is recorded under `.checksums/` in that folder. So a copy that is merely out of date can be
told from one that someone has changed, which is never overwritten.
"""

import hashlib
import json
import logging
import os
import shutil
import zipfile
from dataclasses import dataclass
from pathlib import Path

from peakstaff.errors import InputError
from peakstaff.storage.files import digest_if_file, replacing, write_bytes
from peakstaff.storage.versions import FORMAT

RECORDS = ".checksums"
log = logging.getLogger(__name__)


def record_of(checksum: str) -> bytes:
    return json.dumps({"format": FORMAT, "sha256": checksum}).encode()


def _recorded(record: Path | zipfile.Path) -> str | None:
    try:
        return str(json.loads(record.read_bytes())["sha256"])
    except (OSError, ValueError, LookupError, TypeError):
        return None


def set_aside(path: Path) -> None:
    """Keep someone's file under a name of its own, and say so."""
    mark = (digest_if_file(path) or os.urandom(4).hex())[:8]
    kept = path.with_name(f"{path.stem}.edited-{mark}{path.suffix}")
    path.replace(kept)
    log.warning("warning: %s had been edited or damaged; it is kept as %s", path, kept.name)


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
        return _recorded(self.record) == checksum == digest_if_file(self.path)

    def is_as_published(self) -> bool:
        checksum = _recorded(self.record)
        return checksum is not None and self.holds(checksum)

    def withdraw(self) -> None:
        if self.is_as_published():
            self.path.unlink()
        elif os.path.lexists(self.path):
            set_aside(self.path)
        self.record.unlink(missing_ok=True)

    def publish(self, source: Path | bytes, checksum: str) -> None:
        """The old copy goes before its record does, so that a kill at any point leaves nothing that looks edited."""
        if digest_if_file(self.path) == checksum:
            write_bytes(self.record, record_of(checksum))
            self.path.touch()
            return
        self.withdraw()
        write_bytes(self.record, record_of(checksum))
        with replacing(self.path) as scratch:
            if isinstance(source, Path):
                shutil.copyfile(source, scratch)
            else:
                scratch.write_bytes(source)


def check_unchanged(folder: Path | zipfile.Path, name: str) -> None:
    """Refuse a table that differs from its record. Those published by version 0.1 have none."""
    record = folder / RECORDS / f"{name}.json"
    if not record.exists():
        return
    with (folder / name).open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
    if checksum != _recorded(record):
        raise InputError(
            f"{folder / name} was edited or damaged after it was made. Run the workflow again, which restores it "
            "and keeps the changed file under another name."
        )


def recorded_copies(folder: Path) -> list[Copy]:
    records = folder / RECORDS
    return [
        Copy(folder, record.relative_to(records).as_posix().removesuffix(".json")) for record in records.rglob("*.json")
    ]
