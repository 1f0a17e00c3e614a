"""The answer of a plan with several queues, and the remarks on it."""

from collections.abc import Iterable

from peakstaff.model.notation import counted
from peakstaff.model.notice import Rank
from peakstaff.planning.backtest import ROSTER
from peakstaff.planning.teams.plan import TeamPlan
from peakstaff.planning.totals import Totals
from peakstaff.reports.plans.headline import (
    TESTS,
    Headline,
    expectation,
    falls_short,
    hours_of_shifts,
    hours_of_table,
    of_check,
    of_measured_shrinkage,
    result_in_test,
    to_roster,
)
from peakstaff.reports.plans.remarks import Remarks, likely_slips, of_volume
from peakstaff.reports.teams.comparisons import saving_in_words
from peakstaff.reports.wording.notices import sentence
from peakstaff.reports.wording.numbers import figure, listed


def _cost(plan: TeamPlan) -> list[str]:
    own, shares, in_shifts = plan.totals(plan.teams.own.tables), sorted(set(plan.shrinkage.values())), ""
    roster = next(iter(plan.shifts.by_group.values())).roster if plan.shifts else None
    hours = hours_of_shifts(roster, shares[-1]) if roster else hours_of_table(own, shares[-1])
    if roster:
        costs = plan.shift_costs.values()
        own, in_shifts = (
            Totals.together(each.totals for each in costs),
            f" in {counted(round(sum(each.shifts for each in costs)), 'shift')}",
        )
    if plan.employment.shrinkage is None and shares[-1]:
        hours = of_measured_shrinkage(
            " to ".join(dict.fromkeys(f"{each:.0%}" for each in (shares[0], shares[-1]))), roster
        )
    return [
        to_roster(plan.total, own, in_shifts, plan.employment),
        hours,
        *([saving_in_words(plan)] if plan.is_shared else []),
    ]


def _tests(plan: TeamPlan, method: str | None = None) -> str:
    return " ".join(f"{name}: {result_in_test(own, method or own.method)}" for name, own in plan.queues.items())


def _by_subject(sentences: Iterable[tuple[str, str]], everyone: Iterable[str]) -> list[str]:
    """Each sentence once, after the queues or groups that it is about, unless it is about all queues."""
    subjects: dict[str, dict[str, None]] = {}
    for subject, text in sentences:
        subjects.setdefault(text, {})[subject] = None
    return [
        text if "" in own or set(own) == set(everyone) else f"{listed(own)}: {text}" for text, own in subjects.items()
    ]


def team_headline(plan: TeamPlan) -> Headline:
    queues, checks = plan.queues, {name: check for name in plan.alone if (check := plan.checks.of_queue(name))}
    misfits, fits = (
        _by_subject(((name, of_check(check)) for name, check in checks.items() if check.fits == does_fit), queues)
        for does_fit in (False, True)
    )
    test = TESTS[plan.total.basis].format(days=counted(len(plan.total.trial_dates), "day"))
    sentences = [*(f"{name}: {expectation(own)}" for name, own in queues.items()), *misfits, *_cost(plan), *fits]
    sentences.append(f"{test} these results. {_tests(plan)}")
    if plan.backtest.roster_hours:
        days = {name: len(own.scores[ROSTER].days) for name, own in queues.items()}
        most = max(days.values())
        theirs = sum(own.paid_hours(ROSTER) * days[name] for name, own in queues.items()) / most
        ours = sum(own.paid_hours_beside_roster * days[name] for name, own in queues.items()) / most
        sentences.append(
            f"On {counted(most, 'day')} of that test, your own roster had {figure(theirs)} paid hours a day, "
            f"against {figure(ours)}. {_tests(plan, ROSTER)}"
        )
    return Headline(sentences, bool(misfits) or any(map(falls_short, queues.values())))


def team_remarks(plan: TeamPlan) -> Remarks:
    ranked = sorted(plan.notices, key=lambda each: each[1].rank.value)
    notes, warnings = (
        [(subject, sentence(notice)) for subject, notice in ranked if (notice.rank is Rank.WARNING) == is_warning]
        for is_warning in (False, True)
    )
    slips = [(name, slip) for name, own in plan.alone.items() for slip in likely_slips(own.target, own.volume)]
    return Remarks(
        [*_by_subject(notes, plan.alone), *of_volume(plan.volume)], _by_subject([*slips, *warnings], plan.alone)
    )
