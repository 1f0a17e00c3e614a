"""What histories and forecasts share: loading the columns and rows of demand."""

from peakstaff.reading.columns.parties import party_column
from peakstaff.reading.columns.roles import by_name, numeric_columns
from peakstaff.reading.columns.time_columns import TimeColumns, time_columns
from peakstaff.reading.columns.volumes import headed
from peakstaff.reading.files.cells import last_filled
from peakstaff.reading.files.table import Table
from peakstaff.reading.rows.filters import load_filtered
from peakstaff.reading.rows.non_arrivals import ask_about_direction
from peakstaff.reading.vocabulary import COUNTS, Quantity, quantity_of


def _repeat_merged_times(table: Table) -> None:
    """A pivot table of counts writes an interval's time only on its first queue's row."""
    blank = table.blank(table.time)
    if blank.mean() < 0.25 or not any(headed(table, quantity) for quantity in COUNTS):
        return
    if any(table.blank(name).mean() < 0.05 for name in table.spare(r"^[^\W\d]")):
        table.note("filled_from_above", column=table.time)
        table.columns[table.time] = table.column(table.time).take(last_filled(blank))


def load_demand(table: Table) -> TimeColumns:
    """Load the columns that are sure to matter, in one pass over the file."""
    ask_about_direction(table)
    known = [name for name in table.spare() if quantity_of(name) not in (None, Quantity.BESIDE_THE_POINT)]
    parties = filter(None, (party_column(table, role) for role in ("agent", "queue")))
    moments = [name for role in ("answer", "transfer", "end") for name in by_name(table, role)]
    likely = [*known, *by_name(table, "outcome"), *parties, *moments, *numeric_columns(table)[:1]]
    load_filtered(table, table.time, likely)
    table.release(*by_name(table, "id"))  # often the longest column, and not needed until the others are parsed
    _repeat_merged_times(table)
    return time_columns(table)
