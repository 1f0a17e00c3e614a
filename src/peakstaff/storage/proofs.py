"""How a file shows that peakstaff made it, and that nobody has changed it since.

| File | Its proof |
| --- | --- |
| a stored file | a seal inside it |
| a table or figure of a stored product | its checksum in the product's sealed listing |
| a copy under results/<name>/ | its checksum in a record under `.checksums/` |
| the config that `peakstaff plan` writes | a mark in its first line |
"""

import hashlib
import json
import re
import zipfile
from pathlib import Path

from peakstaff.model.encoding import digest
from peakstaff.storage import layout
from peakstaff.storage.versions import FORMAT

BLANK_SEAL = "peakstaff-seal:" + "0" * 64
RECORDS = ".checksums"
_SEAL = re.compile(rb"peakstaff-seal:([0-9a-f]{64})")


def file_digest(path: Path | zipfile.Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]


def digest_if_file(path: Path) -> str | None:
    return file_digest(path) if path.is_file() else None


def _checksum(path: Path, blank: bytes) -> bytes:
    """Covers the folder and name too, so that a whole file under another's name is caught."""
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + blank).hexdigest().encode()


def sealed(path: Path, content: bytes) -> bytes:
    """`content`, with its checksum in place of the last BLANK_SEAL in it."""
    end = content.rindex(BLANK_SEAL.encode()) + len(BLANK_SEAL)
    return content[: end - 64] + _checksum(path, content) + content[end:]


def is_whole(path: Path, content: bytes) -> bool:
    seal = _SEAL.match(content, max(content.rfind(b"peakstaff-seal:"), 0))
    if not seal:
        return False
    return seal[1] == _checksum(path, content[: seal.start(1)] + b"0" * 64 + content[seal.end(1) :])


def is_whole_file(path: Path) -> bool:
    return path.is_file() and is_whole(path, path.read_bytes())


def record_of(checksum: str) -> bytes:
    return json.dumps({"format": FORMAT, "sha256": checksum}).encode()


def recorded(record: Path | zipfile.Path) -> str | None:
    try:
        return str(json.loads(record.read_bytes())["sha256"])
    except (OSError, ValueError, LookupError, TypeError):
        return None


def marked(config: str) -> str:
    heading = f"# Written by `peakstaff plan` ({digest(config)[:8]}). Edit it, then run `peakstaff run` in the project."
    return f"{heading}\n{config}"


def _is_listed(path: Path) -> bool:
    listing = path.with_name(layout.LISTING)
    if path == listing or not is_whole_file(listing):
        return False
    return json.loads(listing.read_bytes())["files"].get(path.name) == file_digest(path)


def _is_recorded(path: Path) -> bool:
    """A copy lies in the folder of its experiment or plan, or one below."""
    records = [folder / RECORDS / f"{path.relative_to(folder)}.json" for folder in path.parents[:2]]
    return any(record.is_file() and recorded(record) == file_digest(path) for record in records)


def _is_record(path: Path) -> bool:
    checksum = recorded(path) if RECORDS in path.parts else None
    return checksum is not None and path.read_bytes() == record_of(checksum)


def _is_marked(path: Path) -> bool:
    text = path.read_text(encoding="utf-8", errors="replace") if path.suffix == ".yaml" else ""
    return text == marked(text.partition("\n")[2])


def _is_bookkeeping(path: Path) -> bool:
    """A run's own scratch files, and the empty markers by which version 0.1 tracked its copies."""
    is_marker = path.parts[-3:-2] == (".made-from",) and not path.stat().st_size
    return is_marker or path.parts[-4:-1] == (".snakemake", "peakstaff", "run")


def is_as_made(path: Path) -> bool:
    """Never of a link or a folder: peakstaff makes no links, and a folder may hold anything."""
    proofs = (_is_bookkeeping, _is_record, _is_recorded, _is_listed, _is_marked, is_whole_file)
    return path.is_file() and not path.is_symlink() and any(proof(path) for proof in proofs)
