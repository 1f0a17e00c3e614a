import numpy as np
import yaml
from support import cell, study_of, tiny

from peakstaff.model.schedule import Schedule
from peakstaff.pipeline.tasks.batches import BATCHES, pack
from peakstaff.simulation.simulator import Route, Simulator, simulate
from peakstaff.simulation.streams import Streams


def test_a_large_grid_makes_few_jobs_that_write_each_shard_once_from_its_own_schedule(tmp_path):
    grid = tiny(alpha=[0.1, 0.2, 0.3, 0.4, 0.5], mean_rate=list(range(1, 1001)))
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(grid))
    shards = [task for task in study_of(tmp_path / "c.yaml").tasks.values() if task.job == "simulate"]
    batches = pack(shards)
    calls = [call for batch in batches for call in batch.calls()]
    assert len(shards) == 10_000 and len(batches) <= 2 * BATCHES and len(calls) == 2000
    written = [
        pair
        for call in calls
        for pair in zip(call["outputs"], [route.schedules[0] for route in call["cells"]], strict=True)
    ]
    assert sorted(written) == sorted((task.outputs[0], task.inputs[0]) for task in shards)


def test_sharing_the_draws_changes_no_tally():
    model = cell(patience="M", horizon=8)
    schedules = [Schedule.of([0, 4], [n, 9]) for n in (5, 12, 0)]
    routes = [Route(model.observation, (schedule,)) for schedule in schedules]
    together = Simulator(model.system, Streams(1), model.observation).run(routes, range(20))
    for schedule, shared in zip(schedules, together, strict=True):
        alone = simulate(model.system, 1, schedule, model.observation, range(20))
        assert np.array_equal(alone.by_time, shared.by_time)
        assert np.array_equal(alone.by_replication, shared.by_replication)
