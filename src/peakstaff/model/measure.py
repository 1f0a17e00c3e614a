"""What can be measured of a queue. Each measure is a ratio of two of the sums in `tallies.py`."""

from typing import Literal, NamedTuple

Targetable = Literal["pod", "customer_pod", "service_level", "abandon", "mean_wait", "customer_wait"]
WAITS = ("mean_wait", "customer_wait")  # the targetable measures that are times; the rest are shares


class Measure(NamedTuple):
    numerator: str
    denominator: str
    share: bool = False

    @property
    def virtual(self) -> bool:
        """Whether it is of probes rather than of real customers."""
        return self.denominator == "probes"


MEASURES = {
    "pod": Measure("probe_delayed", "probes", share=True),
    "customer_pod": Measure("delayed", "arrivals", share=True),
    "service_level": Measure("answered", "counted", share=True),
    "abandon": Measure("abandoned", "arrivals", share=True),
    "mean_wait": Measure("probe_wait", "probes"),
    "customer_wait": Measure("wait", "arrivals"),
    "mean_queue": Measure("queue", "probes"),
    "mean_in_system": Measure("in_system", "probes"),
}
JOURNEYS = {"chain_time": Measure("chain_time", "entered"), "through_time": Measure("through_time", "reached")}
