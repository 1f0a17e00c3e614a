"""The sentence for each kind of notice about the days that were replayed."""

from peakstaff.reports.wording.days import dates_in_words
from peakstaff.reports.wording.numbers import listed
from peakstaff.reports.wording.template import Sentences

MOST_NAMED = 6  # dates in a sentence


def _surges(ratios: dict[str, float]) -> str:
    largest = sorted(sorted(ratios, key=ratios.__getitem__)[-MOST_NAMED:])
    named = [f"{dates_in_words([date])} ({ratios[date]:.1f} times)" for date in largest]
    if others := len(ratios) - len(named):
        named.append(f"{others} more")
    return (
        f"Far more came than forecast on {listed(named)}. "
        "The plan is for ordinary days, and would not cope with such a surge."
    )


SENTENCES: Sentences = {
    "surges": _surges,
    "roster for some days": "Your roster covers {days} of the {of} open days that were replayed, and its result and "
    "hours are for those days alone.",
    "roster skips dates": "Your roster leaves out {count:count open day} between its first and last, such as {first}. "
    "These are not judged. If nobody works on such a day, give it a row with 0.",
    "roster not tried": "Your roster covers none of the open days that were replayed, so it has no result. "
    "Give one for more days, or change `holdout`.",
}
