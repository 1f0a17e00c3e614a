"""What the centre really achieved, and the model beside it, in words."""

import math

from peakstaff.model.notation import counted
from peakstaff.planning.observed.check import ModelCheck, Observed
from peakstaff.planning.observed.presence import LONGEST_GAP, PresenceSource
from peakstaff.reports.wording.measures import amount, in_words
from peakstaff.reports.wording.numbers import figure

_WHO_WAS_AT_WORK = {
    PresenceSource.CALLS: f"Someone counts as at work from their first call to their last, but for gaps "
    f"over {LONGEST_GAP // 60} minutes.",
    PresenceSource.LOGINS: "Someone counts as at work while logged in.",
    PresenceSource.REPORT: "The people at work are the staffed agents in your report.",
    PresenceSource.ROSTER: "The people at work are those on your roster.",
}


def check_sentence(check: ModelCheck) -> str:
    """Say in short whether the model gives the waits that there really were."""
    found, measure = check.comparison, check.comparison.target.measure
    modelled, real = in_words(found.target, amount(measure, found.modelled)), amount(measure, found.target.value)
    if check.fits:
        return f"The model was held against your real waits: with your people it gave {modelled}, and you had {real}."
    why = f"With your real arrivals and people it gave {modelled}, but you had {real}."
    if not check.disagrees:
        why = f"The handle time in `service` is only {check.service_ratio:.0%} of the one in your file."
    return (
        f"The model does not fit your centre, so this plan is less certain and its range is wider. {why} "
        "Check the handle time, the patience, and whether everyone serves every customer."
    )


def _check_in_detail(check: ModelCheck) -> list[str]:
    found = check.comparison
    pauses = f", on top of {check.paused:.0%} in pauses or breaks" if check.paused >= 0.005 else ""
    days = counted(found.days, "later day" if check.is_held_out else "day")
    tried = f"On {days} that it had not seen" if check.is_held_out else f"On the same {days}"
    follows = (
        ""
        if math.isnan(found.correlation)
        else f" From day to day, their correlation is {found.correlation:.2f}, where 1 is perfect."
    )
    return [
        f"{_WHO_WAS_AT_WORK[check.source]} To give the waits that you had, they must have been unavailable for "
        f"{check.away.value:.0%} of that time (likely {check.away.low:.0%} to {check.away.high:.0%}){pauses}: "
        "wrap-up, short breaks and other work.",
        f"{tried}, with your real arrivals and people, the model gives "
        f"{in_words(found.target, amount(found.target.measure, found.modelled))}. "
        f"You had {amount(found.target.measure, found.target.value)}.{follows}",
    ]


def what_happened(observed: Observed, hours: float) -> list[str]:
    """Describe the real waits. With `hours` of serving a day, the plans would have given the same; it may be NaN."""
    target, check = observed.target, observed.check
    beside = "" if math.isnan(target.value) else f", against your target of {amount(target.measure, target.value)}"
    result = in_words(target, amount(target.measure, observed.overall))
    sentences = [f"Over {counted(len(observed.days), 'day')} in your file, you had {result}{beside}."]
    if check:
        sentences += _check_in_detail(check)
    if check and math.isfinite(hours):
        worked = observed.days.query("held_out")["present_hours"].mean()
        sentences.append(
            f"On those days your people were present for {figure(worked)} hours a day. Placed as this way of planning "
            f"places them, {figure(hours / (1 - check.away.value))} would have given the same result."
        )
    return sentences
