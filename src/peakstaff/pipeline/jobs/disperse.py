"""The simulated index of dispersion of an arrival process."""

from pathlib import Path

import numpy as np

from peakstaff.analysis.dispersion import index_of_dispersion
from peakstaff.model.arrivals import ArrivalProcess
from peakstaff.simulation.customers import stationary_arrivals
from peakstaff.simulation.streams import Streams
from peakstaff.storage.parquet import write_columns


def run(outputs: list[Path], process: ArrivalProcess, up_to: float, seed: int, replications: int) -> None:
    streams = Streams(seed)
    paths = (stationary_arrivals(process, streams, replication, up_to) for replication in range(replications))
    write_columns(outputs[0], index_of_dispersion(paths, np.geomspace(0.1, up_to, 60)), {"seed": seed})
