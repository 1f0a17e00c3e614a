"""The expected demand that a history or a forecast gives."""

from pathlib import Path
from typing import Any

from peakstaff.planning.from_file import demand_of_file
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(outputs: list[Path], reading: str, **settings: Any) -> None:
    write_bundle(outputs[0], demand_of_file(read_bundle(reading), **settings))
