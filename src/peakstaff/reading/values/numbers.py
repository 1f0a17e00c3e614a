"""Numbers with either decimal mark and any grouping of thousands."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from peakstaff.model.arrays import Floats
from peakstaff.reading.files.cells import matches, per_distinct
from peakstaff.reading.files.table import Table
from peakstaff.reading.questions import either

_OTHER = {".": ",", ",": "."}


def to_floats(cells: pa.Array, decimal: str = ".") -> Floats:
    """NaN where a cell is not a number written with this decimal mark."""
    group = f"[{_OTHER[decimal]} '’]"
    whole = rf"(\d+|\d{{1,3}}({group}\d{{2,3}})*{group}\d{{3}})"
    valid = pc.match_substring_regex(cells, rf"^[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?$")
    plain = pc.replace_substring(pc.replace_substring_regex(cells, group, ""), ",", ".")
    values = pc.if_else(valid, plain, "nan").cast(pa.float64()).to_numpy()
    return np.where(np.isfinite(values), values, np.nan)


def _marks_decimals(mark: str) -> str:
    """A pattern for cells in which this mark can only be the decimal one."""
    other = _OTHER[mark]
    signs = (
        rf"[{mark}](\d{{1,2}}|\d{{4,}})([^\d.,]|$)",  # 1.5
        rf"(^0?|\d{{4}})[{mark}]\d|[{mark}]\d+[eE]",  # 0.125, 1234.567, 1.234e3
        rf"[{other}]\d{{3}}([{mark}]|[{other}]\d{{3}}$)",  # 1,234.567, 1,234,567
    )
    return "|".join(signs)


def decimal_mark(table: Table, name: str, whole: bool = False) -> str:
    """A column's decimal mark. `whole` says that it holds counts, which settles `1,234` among `987`s."""
    if table.options.decimal:
        return table.options.decimal
    column = table.column(name)
    marked = matches(column, r"[.,]\d")
    if not marked.any():
        return "."
    for mark in _OTHER:
        if matches(column, _marks_decimals(mark)).any():
            return mark
    if whole and matches(column, r"^[1-9]\d\d$").any():
        return "." if matches(column, ",").any() else ","
    if table.usual_decimal is None:
        problem = "could have a decimal mark or a thousands mark: set `decimal` to '.' or ','"
        table.ask_about(marked, name, problem, either("decimal", *_OTHER))
    return table.usual_decimal or "."


def read_numbers(table: Table, name: str, whole: bool = False, *, required: bool = False) -> Floats:
    """A column of numbers, none negative. An empty cell is NaN; `required` says that the caller would refuse one."""
    decimal = decimal_mark(table, name, whole)
    values = per_distinct(table.column(name), lambda cells: to_floats(cells, decimal))
    fix = "write 0" if required else "empty the cell"
    table.reject(np.isnan(values) & ~table.blank(name), name, f"is not a number: correct it, or {fix}")
    table.refuse(values < 0, name, "is negative: correct it, or leave such rows out with `filter`")
    return values


def rough_numbers(table: Table, name: str) -> Floats:
    """For weighing a column that may not be used: NaN for whatever is not a number, and no questions."""
    column = table.column(name)
    decimal = table.options.decimal or ("," if matches(column, _marks_decimals(",")).any() else ".")
    return per_distinct(column, lambda cells: to_floats(cells, decimal))


def captured(parts: pa.StructArray, group: str) -> Floats:
    """The number in one group of a regular expression's matches; 0 where the group is empty."""
    text = pc.replace_substring(parts.field(group), ",", ".")
    return pc.if_else(pc.equal(text, ""), "0", text).cast(pa.float64()).to_numpy()
