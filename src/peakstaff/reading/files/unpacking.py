"""Compressed files and zip archives, unpacked into a scratch folder."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO, Any

from peakstaff.errors import InputError
from peakstaff.reading.files.limits import LIMITS, check_limit

_OPENERS: dict[bytes, Callable[[Path], Any]] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zX": lzma.open}
_OF_WORKBOOKS = {"[Content_Types].xml", "mimetype"}
_NOT_TABLES = (".md", ".pdf", ".html", ".json", ".xml", ".png", ".jpg", ".doc", ".docx")


def _is_table(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename.lower())
    hidden = any(part.startswith((".", "__macosx")) for part in path.parts)
    return not (member.is_dir() or hidden or path.suffix in _NOT_TABLES or path.stem in ("readme", "license"))


class Unpacker:
    """The limit on size holds for all the files together, and is applied as the bytes come out."""

    def __init__(self, scratch: Path) -> None:
        self._scratch, self._bytes = scratch, 0
        self.names: dict[Path, str] = {}  # of each unpacked file, as the user knows it

    def _copy(self, stream: IO[bytes], name: str) -> Path:
        path = self._scratch / f"{len(self.names)}.table"
        self.names[path] = name
        with stream, path.open("wb") as file:
            while block := stream.read(1 << 20):
                self._bytes += len(block)
                if self._bytes > LIMITS["bytes"]:
                    raise InputError(
                        f"{name} unpacks to over the limit of {LIMITS['bytes']:,} bytes: export a shorter period"
                    )
                file.write(block)
        return path

    def _from_zip(self, path: Path) -> list[Path]:
        with zipfile.ZipFile(path) as zipped:
            if _OF_WORKBOOKS & set(zipped.namelist()):
                check_limit(
                    path, "bytes", sum(member.file_size for member in zipped.infolist()), "save the sheet as CSV"
                )
                return [path]
            members = sorted(filter(_is_table, zipped.infolist()), key=lambda member: member.filename)
            check_limit(path, "files", len(members))
            if not members:
                raise InputError(f"{path} holds no table: put a CSV, Excel or Parquet file in it")
            return [self._copy(zipped.open(member), f"{path}/{member.filename}") for member in members]

    def plain_files(self, path: Path) -> list[Path]:
        """The format is told from the first bytes, because exports often carry the wrong extension."""
        try:
            with path.open("rb") as file:
                start = file.read(4)
        except OSError as error:
            raise InputError(f"{path} cannot be opened: {error.strerror or error}") from None
        opener = next((opener for magic, opener in _OPENERS.items() if start.startswith(magic)), None)
        try:
            if opener:
                return [self._copy(opener(path), str(path))]
            if start == b"PK\x03\x04":
                return self._from_zip(path)
        except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError) as error:
            reason = "it has a password" if "encrypted" in str(error) else error
            raise InputError(f"{path} is damaged or locked ({reason}): fetch it again, or unpack it yourself") from None
        self._bytes += path.stat().st_size
        check_limit(path, "bytes", self._bytes)
        return [path]
