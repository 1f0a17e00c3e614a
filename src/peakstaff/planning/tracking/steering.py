"""Steering in the backtest: a plan with people moved as `track` would have advised, given `flex` and `notice`."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from peakstaff.model.arrays import Floats, divide
from peakstaff.model.history import History
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.pools import Pool
from peakstaff.planning.replay.pool_model import PoolModel
from peakstaff.planning.replay.pool_replay import PoolReplay
from peakstaff.planning.staffing.sharing import group_loads
from peakstaff.planning.staffing.table import GroupTables
from peakstaff.planning.tracking.error_model import ErrorModelFitter
from peakstaff.planning.tracking.updater import ForecastUpdater
from peakstaff.planning.uncertainty.rehearsals import Rehearsals
from peakstaff.planning.uncertainty.simulated_forecast import SimulatedForecast
from peakstaff.planning.uncertainty.sweep import MarginSweep, sweep_margins
from peakstaff.staffing.load_profile import ceiling


def changes_in_servers(
    pool: Pool, demand: CombinedDemand, tables: GroupTables, ratios: Mapping[str, Floats], volume: float
) -> dict[str, Floats]:
    """The servers that each group must add when each queue's work is multiplied by its ratios.

    A group's load follows the ratio of the work that falls to it, and its servers beyond the load follow the square
    root of that ratio.
    """
    pool = pool.only(demand.open_queues)
    planned = group_loads(pool, demand, tables, dict.fromkeys(pool.queues, volume))
    updated = group_loads(pool, demand, tables, {name: volume * ratios[name] for name in pool.queues})
    changes = {}
    for name, load in planned.items():
        ratio = np.where(load > 0, divide(updated[name], load), 1.0)
        changes[name] = load * (ratio - 1) + (tables[name].needed - load) * (np.sqrt(ratio) - 1)
    return changes


class Steering:
    """Steers any past forecast of a pool. A steered plan needs less margin, so its rehearsals are steered too."""

    def __init__(
        self, model: PoolModel, histories: Mapping[str, History], fitters: Mapping[str, ErrorModelFitter]
    ) -> None:
        self._model, self._fitters, self._goal = model, fitters, model.goal
        self.rehearsals = Rehearsals(model, histories, self._sweep, is_steered=True)

    def _ratios(self, demand: CombinedDemand) -> dict[str, Floats]:
        """Each queue's updated forecast over the first in each row, as it stood `notice` before the row began."""
        updaters = {
            name: ForecastUpdater.of_arrivals(each, self._fitters[name].fit(each))
            for name, each in demand.queues.items()
        }
        return {name: updater.ratios(updater.starts - self._goal.notice) for name, updater in updaters.items()}

    def _sweep(self, replay: PoolReplay) -> Mapping[str, MarginSweep]:
        """Sweep a rehearsal around reference tables that follow the updates, as far as `flex` allows."""
        demand, goal, references = replay.demand, self._goal, {}
        ratios, wanted_size, made_size = self._ratios(demand), *np.zeros((2, len(demand.grid)))
        for kind, tables in SimulatedForecast(self._model, demand).references.items():
            wanted = changes_in_servers(self._model.pool, demand, tables, ratios, goal.volume)
            reach = {name: goal.flex * np.maximum(table.needed, 0) for name, table in tables.items()}
            made = {name: np.clip(wanted[name], -reach[name], reach[name]) for name in tables}
            references[kind] = {
                name: replace(table, needed=table.needed + made[name]) for name, table in tables.items()
            }
            wanted_size += np.abs(list(wanted.values())).sum(axis=0)
            made_size += np.abs(list(made.values())).sum(axis=0)
        share_made = divide(made_size, wanted_size)
        steered = {name: 1 + (ratios[name] - 1) * demand.row_maps[name].lowest(share_made) for name in ratios}
        return sweep_margins(replay, references, goal.volume, steered)

    def steer(
        self, demand: CombinedDemand, planned: GroupTables, before_moves: GroupTables
    ) -> tuple[GroupTables, dict[str, Floats]]:
        """Each group's table once it has followed the updates, and the arrivals that those foresaw for each queue.

        `before_moves` are the tables with the lower margin of a steered plan. Nobody is moved for less than half a
        server, and each row stays within `flex` of `planned`, to the nearest server.
        """
        ratios, steered = self._ratios(demand), {}
        changes = changes_in_servers(self._model.pool, demand, before_moves, ratios, self._goal.volume)
        for name, table in before_moves.items():
            wanted = np.maximum(ceiling(table.needed) + np.rint(changes[name]), np.minimum(table.servers, 1))
            servers = planned[name].servers
            reach = np.floor(self._goal.flex * servers + 0.5)
            steered[name] = replace(table, needed=np.clip(wanted, servers - reach, servers + reach))
        return steered, {name: queue.arrivals * ratios[name] for name, queue in demand.queues.items()}
