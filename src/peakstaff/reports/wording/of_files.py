"""The sentence for each kind of notice about a file that was read."""

from peakstaff.reports.wording.template import Sentences

SENTENCES: Sentences = {
    "text": "{text}",
}
