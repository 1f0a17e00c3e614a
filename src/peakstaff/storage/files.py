"""Atomic writes, and the seal that lets a stored file prove that it is whole and in its right place."""

import contextlib
import hashlib
import os
import re
from collections.abc import Iterator
from pathlib import Path

from peakstaff.errors import InputError

BLANK_SEAL = "peakstaff-seal:" + "0" * 64
_SEAL = re.compile(rb"peakstaff-seal:([0-9a-f]{64})")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that becomes `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{os.urandom(6).hex()}.part")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, content: str) -> None:
    write_bytes(path, content.encode())


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest_if_file(path: Path) -> str | None:
    return file_digest(path) if path.is_file() else None


def _checksum(path: Path, blank: bytes) -> bytes:
    """Covers the folder and name too, so that a whole file under another's name is caught."""
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + blank).hexdigest().encode()


def write_sealed(path: Path, content: bytes) -> None:
    """Write `content`, with its checksum in place of the last BLANK_SEAL in it."""
    end = content.rindex(BLANK_SEAL.encode()) + len(BLANK_SEAL)
    write_bytes(path, content[: end - 64] + _checksum(path, content) + content[end:])


def is_whole(path: Path, content: bytes) -> bool:
    seal = _SEAL.match(content, max(content.rfind(b"peakstaff-seal:"), 0))
    if not seal:
        return False
    return seal[1] == _checksum(path, content[: seal.start(1)] + b"0" * 64 + content[seal.end(1) :])


def is_whole_file(path: Path) -> bool:
    try:
        return is_whole(path, path.read_bytes())
    except FileNotFoundError:
        return False


def damaged(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged: it does not match its checksum.\n"
        "Run the same command again: it recomputes what is damaged."
    )


def read_sealed(path: Path) -> bytes:
    content = path.read_bytes()
    if not is_whole(path, content):
        raise damaged(path)
    return content


def remove_scratch_files(folder: Path) -> None:
    """Those that `replacing` could not remove because its process was killed."""
    for path in folder.rglob(f".*.{'[0-9a-f]' * 12}.part"):
        path.unlink(missing_ok=True)
