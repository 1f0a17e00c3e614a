"""The largest inputs that the readers accept."""

from pathlib import Path

from peakstaff.errors import InputError

LIMITS = {
    "files": 5_000,
    "rows": 30_000_000,
    "bytes": 4_000_000_000,
    "bytes in a workbook": 100_000_000,  # a sheet is unpacked whole, to many times this size
    "days from first to last": 7_305,
    "arrivals in one interval": 10_000_000,
}


def check_limit(path: Path | str, what: str, amount: float, fix: str = "export a shorter period") -> None:
    if amount > LIMITS[what]:
        raise InputError(f"{path}: {amount:,.0f} {what} is over the limit of {LIMITS[what]:,}: {fix}")
