"""The version of peakstaff, and that of the formats which it writes."""

from peakstaff.errors import InputError

__version__ = "0.1.0"
FORMAT = 1


def check_format(version: object, path: object) -> None:
    if not isinstance(version, int) or not 1 <= version <= FORMAT:
        raise InputError(
            f"{path} has format version {version}, and this peakstaff reads up to {FORMAT}; upgrade peakstaff"
        )
