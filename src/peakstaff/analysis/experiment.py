"""An experiment's tables, gathered one row of the summary at a time so that any grid fits in memory."""

from collections.abc import Mapping
from typing import Any

from peakstaff.analysis.cell import CellResult, calibration_rows
from peakstaff.analysis.columns import summary_columns
from peakstaff.analysis.differences import Replicated, differences

Rows = list[dict[str, Any]]


class ExperimentTables:
    """A cell's stages must be added in order, and cells with the same customers one after another."""

    def __init__(self) -> None:
        self.summary: Rows = []
        self.calibration: Rows = []
        self.differences: Rows = []
        self._cell = -1
        self._chain: list[Mapping[str, Any]] = []
        self._alike: list[Replicated] = []

    def add(self, axes: Mapping[str, Any], result: CellResult) -> dict[str, Any]:
        """Returns the row's labels."""
        if axes["stage"] == 1:
            self._cell, self._chain = self._cell + 1, []
        self._chain = [*self._chain, axes]
        labels = {"cell": self._cell, **axes}
        self.summary.append(summary_columns(labels, result.summary_row()))
        self.calibration += [labels | {"chain_stage": axes["stage"]} | row for row in calibration_rows(result.staffing)]
        self._alike.append(Replicated.of(labels, self._chain, result.mean_servers, result.averages))
        return labels

    def compare(self) -> None:
        """Call this after the last of the cells that have the same customers."""
        self.differences += differences(self._alike)
        self._alike = []
