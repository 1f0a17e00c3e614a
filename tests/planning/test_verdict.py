import pytest

from peakstaff.analysis.intervals import Estimate
from peakstaff.model.system import Target
from peakstaff.planning.verdict import Verdict, judge

WAITING, ANSWERED = Target("customer_pod", 0.1), Target("service_level", 0.8)


@pytest.mark.parametrize(
    ("target", "achieved", "days", "verdict"),
    [
        (WAITING, Estimate(0.11, 0.09, 0.13), 20, Verdict.MEETS),
        (WAITING, Estimate(0.15, 0.12, 0.18), 20, Verdict.MISSES),
        (WAITING, Estimate(0.05, 0.03, 0.08), 20, Verdict.BEATS),
        (WAITING, Estimate(0.11, 0.09, 0.13), 4, Verdict.UNKNOWN),
        (WAITING, Estimate(0.11, 0.02, 0.45), 20, Verdict.UNKNOWN),
        (WAITING, Estimate(0.11), 1, Verdict.UNKNOWN),
        (ANSWERED, Estimate(0.7, 0.65, 0.75), 20, Verdict.MISSES),
        (ANSWERED, Estimate(0.9, 0.85, 0.95), 20, Verdict.BEATS),
    ],
)
def test_the_verdict(target, achieved, days, verdict):
    assert judge(target, achieved, days) is verdict
