"""An experiment's tables, gathered one row of the summary at a time so that any grid fits in memory."""

from collections.abc import Mapping
from typing import Any

from peakstaff.analysis.cell import CellResult, calibration_rows
from peakstaff.analysis.columns import summary_columns
from peakstaff.analysis.differences import Replicated, differences
from peakstaff.analysis.groups import group_rows

Rows = list[dict[str, Any]]


class ExperimentTables:
    """A cell's stages or queues must be added in order, and cells with the same customers one after another."""

    def __init__(self) -> None:
        self.summary: Rows = []
        self.calibration: Rows = []
        self.differences: Rows = []
        self.groups: Rows = []
        self.head_counts: Rows = []
        self._cell = -1
        self._chain: list[Mapping[str, Any]] = []
        self._alike: list[Replicated] = []

    def add(self, axes: Mapping[str, Any], result: CellResult) -> dict[str, Any]:
        """Returns the row's labels."""
        self._cell += axes["stage"] == 1 and result.queue == 0
        self._chain = [*self._chain[: axes["stage"] - 1], axes]
        labels = {"cell": self._cell, **axes}
        if result.groups and result.queue == 0:
            self.groups += group_rows(labels, result.groups, result.groups.rows)
            self.head_counts += group_rows(labels, result.groups, result.groups.head_counts())
        self.summary.append(summary_columns(labels, result.summary_row()))
        self.calibration += [labels | {"chain_stage": axes["stage"]} | row for row in calibration_rows(result.staffing)]
        self._alike.append(Replicated.of(labels, self._chain, result.mean_servers, result.averages))
        return labels

    def compare(self) -> None:
        """Call this after the last of the cells that have the same customers."""
        self.differences += differences(self._alike)
        self._alike = []
