"""A plan's answer in a few sentences. They make verdict.txt, and the page and the workbook open with some of them."""

from collections.abc import Mapping, Sequence

from peakstaff.calibration import error_scale
from peakstaff.model.notation import counted
from peakstaff.planning.backtest.methods import ROSTER
from peakstaff.planning.backtest.score import Score
from peakstaff.planning.backtest.verdict import Verdict, judge
from peakstaff.planning.demand.forecasts import Basis
from peakstaff.planning.plan import Plan, QueueResult
from peakstaff.reports.plans import hours
from peakstaff.reports.plans.observed import check_sentence
from peakstaff.reports.wording.measures import amount, chance_in_words, in_words, rough_amount
from peakstaff.reports.wording.numbers import figure, listed
from peakstaff.reports.wording.subjects import about, for_subject, said_once

_TESTS = {  # the days of a backtest, and what was tried on them
    Basis.HELD_OUT: ("your last {days}, without seeing them first", "plans made in this way"),
    Basis.TRAINING: ("{days} that it had learned from", "a plan made in this way"),
    Basis.SIMULATED: ("{days} simulated from your forecast", "this plan"),
}
_VERDICTS = {
    Verdict.MEETS: "on target",
    Verdict.BEATS: "better than the target",
    Verdict.MISSES: "short of the target",
}
CANNOT_TELL = "the days differed too much, or were too few, to tell whether that is on target"


def verdict_on(queue: QueueResult, method: str) -> Verdict:
    score = queue.scores[method]
    return judge(queue.target, score.ordinary.achieved, len(score.days))


def tested_amount(queue: QueueResult, method: str) -> str:
    """What a method gave a queue on the ordinary days of the backtest."""
    return amount(queue.target.measure, queue.scores[method].ordinary.achieved.value)


def backtest_in_words(plan: Plan) -> tuple[str, str]:
    """The days of the backtest, and what was tried on them."""
    days, tried = _TESTS[plan.forecasts.basis]
    count = max(len(queue.scores[queue.method].days) for queue in plan.queues.values())
    return days.format(days=counted(count, "day")), tried


def _expectation(queue: QueueResult) -> str:
    promise, measure = queue.promise, queue.target.measure
    expected, low, high = (rough_amount(measure, each) for each in (promise.expected, *promise.likely_range))
    opening = "Expect" if queue.forecasts.basis.is_real else "If your forecast is right, expect"
    days = " on ordinary days" if queue.forecasts.surges else ""
    likely = "close to that" if low == high else f"between {low} and {high}"
    return (
        f"{opening} {in_words(queue.target, expected)}{days}. Four plans in five like this one land {likely}. "
        f"The chance of meeting your target of {amount(measure, queue.target.value)} is "
        f"{chance_in_words(promise.chance)}."
    )


def _feels_surges(queue: QueueResult, score: Score) -> bool:
    """Whether a queue had a surge, or was slowed by that of a queue with which it shares people."""
    change = abs(score.achieved.value - score.ordinary.achieved.value)
    return bool(queue.forecasts.surges) or change > error_scale.tolerance(queue.target)


def _surges_sentence(plan: Plan, method: str) -> str:
    """Give the backtest's results with the days of a surge. The result is empty if there were none."""
    results = [
        for_subject(name, amount(queue.target.measure, score.achieved.value))
        for name, queue in plan.queues.items()
        if (score := queue.scores.get(method)) and score.without_surges and _feels_surges(queue, score)
    ]
    return f"That leaves out the days of a surge; with them it was {listed(results)}." if results else ""


def _judged_results(plan: Plan, method: str) -> str:
    """Complete a sentence that ends in `gave`. Queues with the same verdict share a clause."""
    by_verdict: dict[Verdict, list[str]] = {}
    for name, queue in plan.queues.items():
        if method in queue.scores:
            by_verdict.setdefault(verdict_on(queue, method), []).append(for_subject(name, tested_amount(queue, method)))
    clauses = [
        f"{listed(by_verdict[verdict])}, " + (f"which is {words}" if words else f"but {CANNOT_TELL}")
        for verdict in Verdict
        for words in [_VERDICTS.get(verdict)]
        if verdict in by_verdict
    ]
    return f"{'; '.join(clauses)}. {_surges_sentence(plan, method)}".rstrip()


def _backtest_sentence(plan: Plan) -> str:
    days, tried = backtest_in_words(plan)
    return f"Tested on {days}, {tried} gave {_judged_results(plan, plan.method)}"


def _hours_beside_roster(queue: QueueResult) -> float:
    """The plan's paid hours for a queue, on a mean day of those that the planner's roster covers."""
    score = queue.scores[queue.method]
    daily = score.days.set_index("date")["staff_hours"]
    covered = daily[daily.index.isin(queue.scores[ROSTER].days["date"])]
    return float(score.paid_hours * covered.mean() / daily.mean()) if daily.any() else 0.0


def current_roster_sentence(plan: Plan) -> str:
    """Say how the planner's roster did in the backtest. The result is empty if none was tried."""
    tried = [(queue, len(queue.scores[ROSTER].days)) for queue in plan.queues.values() if ROSTER in queue.scores]
    if not tried:
        return ""
    most_days = max(days for _, days in tried)
    current = sum(queue.scores[ROSTER].paid_hours * days for queue, days in tried) / most_days
    planned = sum(_hours_beside_roster(queue) * days for queue, days in tried) / most_days
    return (
        f"On {counted(most_days, 'day')} of that test, your own roster gave {_judged_results(plan, ROSTER)} "
        f"It has {figure(current)} paid hours a day, against {figure(planned)}."
    )


def check_sentences(queues: Mapping[str, QueueResult], *, fits: bool) -> list[str]:
    """Report the checks against real waits that the model passed, or those that it failed."""
    checks = {name: queue.check for name, queue in queues.items() if queue.check and queue.check.fits == fits}
    return said_once(((name, check_sentence(check)) for name, check in checks.items()), queues)


def is_worrying(plan: Plan) -> bool:
    """Whether a queue is expected to miss its target, or the model does not fit."""
    return any(queue.falls_short or (queue.check and not queue.check.fits) for queue in plan.queues.values())


def headline(plan: Plan) -> list[str]:
    """The answer for the shifts if the plan has them, and else for its table of people."""
    sentences = [
        *(about(name, _expectation(queue)) for name, queue in plan.queues.items()),
        *check_sentences(plan.queues, fits=False),
        hours.roster_sentence(plan),
        f"{hours.covering_sentence(plan)} {hours.shrinkage_sentence(plan)}".strip(),
        hours.saving_sentence(plan),
        *check_sentences(plan.queues, fits=True),
        hours.limit_sentence(plan),
        _backtest_sentence(plan),
        current_roster_sentence(plan),
    ]
    return list(filter(None, sentences))


def answer_lines(plans: Sequence[Plan]) -> list[str]:
    return [sentence for plan in plans for sentence in headline(plan)]
