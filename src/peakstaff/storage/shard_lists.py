"""A sealed list of shards, for a cell whose number of replications is found only as it runs."""

from collections.abc import Sequence
from pathlib import Path

from peakstaff.storage import layout
from peakstaff.storage.files import read_json, write_json

_FOLDERS = [Path(pattern).parent.name for pattern in (layout.LANE, layout.PRECISE)]


def is_shard_list(path: Path) -> bool:
    return path.parent.name in _FOLDERS


def write_shard_list(path: Path, shards: Sequence[Path]) -> None:
    names = [shard.relative_to(layout.STORE).as_posix() for shard in shards]
    write_json(path, shards=names)


def read_shard_list(path: Path) -> list[Path]:
    return [path.parents[1] / name for name in read_json(path)["shards"]]
