"""One forecast of a pool on simulated days. Each part is worked out only when it is first needed."""

from collections.abc import Mapping
from functools import cached_property

from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.replay.pool_model import PoolModel
from peakstaff.planning.replay.pool_replay import PoolReplay
from peakstaff.planning.replay.queue_replay import QueueReplay
from peakstaff.planning.staffing.formulas import square_root
from peakstaff.planning.staffing.row_margins import margins_by_row
from peakstaff.planning.staffing.table import StaffingTable
from peakstaff.planning.uncertainty.response import Curves
from peakstaff.planning.uncertainty.sweep import MarginSweep, References, reference_tables, sweep_margins


class SimulatedForecast:
    """`known_curves` are those that an earlier step found on the same simulated days, which saves the sweep."""

    def __init__(
        self, model: PoolModel, demand: CombinedDemand, known_curves: Mapping[str, Curves] | None = None
    ) -> None:
        self.model, self.demand, self._known_curves = model, demand, known_curves

    @cached_property
    def replay(self) -> PoolReplay:
        return self.model.simulation(self.demand)

    def _fitted_by_row(self, formula: StaffingTable, replay: QueueReplay) -> StaffingTable:
        return formula.raised(margins_by_row(replay, replay.target, formula.unlimited()))

    @cached_property
    def dedicated_formulas(self) -> dict[str, StaffingTable]:
        """Each queue's formula for a team of its own. For a planner's own forecast it is fitted row by row."""
        formulas = {name: square_root(demand, self.model.goals[name]) for name, demand in self.demand.queues.items()}
        if self.model.forecasts.basis.is_real:
            return formulas
        return {name: self._fitted_by_row(formulas[name], replay) for name, replay in self.replay.queues.items()}

    @cached_property
    def references(self) -> References:
        return reference_tables(self.model.pool, self.demand, self.dedicated_formulas, self.model.goal)

    @cached_property
    def sweeps(self) -> dict[str, MarginSweep]:
        return sweep_margins(self.replay, self.references, self.model.goal.volume)

    @cached_property
    def curves(self) -> Mapping[str, Curves]:
        """The curves of each open queue's line on the simulated days."""
        return self._known_curves or {name: sweep.curves() for name, sweep in self.sweeps.items()}
