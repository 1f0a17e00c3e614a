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
}
