import pytest

from peakstaff.analysis.intervals import Estimate
from peakstaff.model.system import Target
from peakstaff.planning.backtest.verdict import Verdict, judge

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
        (ANSWERED, Estimate(0.573, 0.3, 0.81), 20, Verdict.UNKNOWN),
        (ANSWERED, Estimate(0.85, 0.75, 0.97), 20, Verdict.UNKNOWN),
        (ANSWERED, Estimate(1.0, 0.51, 1.0), 13, Verdict.BEATS),
        (ANSWERED, Estimate(0.79, 0.76, 0.82), 20, Verdict.MEETS),
        (ANSWERED, Estimate(0.797, 0.796, 0.798), 2000, Verdict.MEETS),
        (Target("customer_wait", 20), Estimate(25, 12, 55), 20, Verdict.UNKNOWN),
        (Target("customer_wait", 20), Estimate(21, 17, 26), 20, Verdict.MEETS),
        (Target("abandon", 0.02), Estimate(0.03, 0.015, 0.05), 20, Verdict.UNKNOWN),
        (ANSWERED, Estimate(0.9, 0.85, 0.95), 20, Verdict.BEATS),
    ],
)
def test_the_verdict(target, achieved, days, verdict):
    assert judge(target, achieved, days) is verdict
