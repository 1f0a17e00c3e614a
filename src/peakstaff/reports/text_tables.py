"""Tables of text, which a page, a workbook and the console can all show."""

from collections.abc import Sequence

Row = dict[str, str]  # by heading; all rows of a table have the same headings
LABEL_HEADINGS = ("Option", "Queue", "Group", "Serves", "Target", "Choice", "Method", "Shifts")  # aligned to the left


def label(heading: str, name: str) -> Row:
    """The cell that names a row's queue or group. Those of a simple plan have no names, and so get no column."""
    return {heading: name} if name else {}


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Pad the cells so that they form columns on the console."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def console_table(rows: Sequence[Row]) -> list[str]:
    return aligned([list(rows[0]), *(list(row.values()) for row in rows)])
