"""The simulator for a cell's customers. Only a run with several queues loads or compiles their kernel."""

from typing import TYPE_CHECKING

from peakstaff.model.system import Centre, System
from peakstaff.model.tallies import Observation
from peakstaff.simulation.simulator import Simulator
from peakstaff.simulation.streams import Streams

if TYPE_CHECKING:
    from peakstaff.simulation.centre_simulator import CentreSimulator


def simulator_for(source: System | Centre, streams: Streams, observation: Observation) -> "Simulator | CentreSimulator":
    if isinstance(source, System):
        return Simulator(source, streams, observation)
    from peakstaff.simulation.centre_simulator import CentreSimulator

    return CentreSimulator(source, streams, observation)
