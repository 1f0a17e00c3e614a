"""A sealed list of shards, for a cell whose number of replications is found only as it runs."""

import json
from collections.abc import Sequence
from pathlib import Path

from peakstaff.storage import layout
from peakstaff.storage.files import read_sealed, write_sealed
from peakstaff.storage.proofs import BLANK_SEAL
from peakstaff.storage.versions import FORMAT, check_format

_FOLDERS = [Path(pattern).parent.name for pattern in (layout.LANE, layout.PRECISE)]


def is_shard_list(path: Path) -> bool:
    return path.parent.name in _FOLDERS


def write_shard_list(path: Path, shards: Sequence[Path]) -> None:
    names = [shard.relative_to(layout.STORE).as_posix() for shard in shards]
    write_sealed(path, json.dumps({"format": FORMAT, "shards": names, "seal": BLANK_SEAL}).encode())


def read_shard_list(path: Path) -> list[Path]:
    stored = json.loads(read_sealed(path))
    check_format(stored["format"], path)
    return [path.parents[1] / name for name in stored["shards"]]
