"""The headings under which interval reports say what happened.

Every word of a heading must be one that is listed for its role. So `Required Agents`, `Service Level Target`,
`Max Wait` and `Abandoned in IVR` have none, whatever the language of the word that sets them apart.
"""

import re

from peakstaff.model.week import MINUTE
from peakstaff.reading.vocabulary import UNIT_WORDS, words

_UNIT = "|".join(UNIT_WORDS)
_ANYWHERE = "of|the|in|for|actuals?|real|ist|achieved|total|tot|sum|inbound|acd"
_CALLS = "calls?|contacts?|chats?|interactions?|customers|count|number|num|no|n"
_SHARE = "percent|percentage|pct|perc|rate|ratio|share"
_MEAN = "avg|average|mean"
_TIME = f"time|duration|{_UNIT}|hh|mm|ss"
_LEVEL = r"sla?|svl|gos|tsf|ns|nds|(service|serv|svc) ?(level|levl|lvl|niveau|grad)|level service|grade of service"
_LEVEL_WORDS = "sla?|svl|gos|tsf|ns|nds|(service|serv|svc)(level|niveau|grad)?|level|levl|lvl|grade"
_ANSWERED = "answered|answer|ans|handled|accepted"
_ABANDONED = "aban|aband|abandon(s|ed|ment)?|abn|abnd|abd"
_WAIT = "wait|waits|waiting|delay|awt"
_STAFF = "agents|staff|staffed|stf|servers|operators|advis[eo]rs"
_PRESENT = "staffed|logged|loggedin|login|logon|online|signed"

# For each kind of column: a pattern that its heading has, and one for each of its words. The first to fit holds.
_KINDS = {
    "time limit": (
        rf"(?=.*\b({_LEVEL})\b).*\b(threshold|s|secs?|seconds)",
        f"{_LEVEL_WORDS}|threshold|s|secs?|seconds",
    ),
    "service level": (
        rf"{_LEVEL}|acceptable|({_ANSWERED}) (\w+ )*(\d+|within)",
        rf"{_LEVEL_WORDS}|{_ANSWERED}|{_CALLS}|{_SHARE}|{_UNIT}|\d+|within|under|met|acceptable|rec|threshold",
    ),
    "time to abandon": (
        rf"ata|(?=.*\b({_ABANDONED})\b).*\b({_TIME}|{_MEAN}|{_WAIT})",
        f"ata|{_ABANDONED}|{_TIME}|{_MEAN}|{_WAIT}|queue|call|to|before|until|antes|avant|vor|bis|tot",
    ),
    "abandoned": (_ABANDONED, f"{_ABANDONED}|{_CALLS}|{_SHARE}|queue"),
    "unanswered": ("lost|missed|unanswered|not answered", f"lost|missed|unanswered|not|answered|{_CALLS}"),
    "answer speed": (
        rf"asa|(?=.*\b(answer|ans)\b).*\b(speed|time|{_MEAN})|(?=.*\b({_ANSWERED})\b).*\b({_WAIT}|queue)",
        f"asa|speed|{_ANSWERED}|{_TIME}|{_MEAN}|{_WAIT}|queue|call|to|before",
    ),
    "wait": (
        rf"wait|delay|awt|(waiting|queue|queued|inqueue) ({_TIME})",
        f"{_WAIT}|{_TIME}|{_MEAN}|(in)?queued?|call|all",
    ),
    "staffed time": (
        rf"stafftime|({_PRESENT}|staff) (\w+ )*({_TIME})|time ({_PRESENT})|agents? (hours|minutes)",
        f"stafftime|i|ti|agent|{_STAFF}|{_PRESENT}|on|{_TIME}",
    ),
    "head count": (
        f"{_STAFF}|logged (in|on)|agent count|actual (staffing|ftes?|headcount|positions)",
        f"{_STAFF}|{_PRESENT}|{_MEAN}|agent|staffing|ftes?|headcount|pos|positions|on|duty|present|count|number|num|no|n",
    ),
}


def _text(name: str) -> str:
    """Its words in English, with numbers apart from letters. The place that marks a repeated heading is left off."""
    spaced = re.sub(r"(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])", " ", re.sub(r" \(\d+\)$", "", name))
    text = " ".join(words(spaced.replace("<", " within ")))
    return re.sub(r"(?<!logged )(?<!signed )\b(within|in) (target|time|goal)\b", "within", text)


def _has(name: str, pattern: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", _text(name)))


def kind_of(name: str) -> str | None:
    """Which of `_KINDS` a heading says that its column is."""
    if re.search("[>≥]", name):
        return None
    for kind, (needed, allowed) in _KINDS.items():
        if _has(name, needed) and all(re.fullmatch(f"{allowed}|{_ANYWHERE}", word) for word in _text(name).split()):
            return kind if "%" not in name or kind in ("service level", "abandoned") else None
    return None


def says_share(name: str) -> bool:
    return "%" in name or _has(name, _SHARE)


def says_calls_in_time(name: str) -> bool:
    """`Met SLA` may count calls, as `Service Level` never does."""
    return _has(name, f"{_ANSWERED}|{_CALLS}|within|in|met|acceptable")


def says_mean_wait(name: str) -> bool:
    return _has(name, f"{_MEAN}|asa|ata|awt|speed")


def time_limit(name: str) -> float | None:
    """The seconds in `SL 80/20`, `Answered in 30 s` or `SL20`. A bare number that could be a target is none."""
    if pair := re.search(r"\d+ ?%? ?/ ?(\d+)", name):
        return float(pair[1])
    if timed := re.search(r"\b(\d+) (s|secs?|seconds?|min|mins|minutes?)\b", _text(name)):
        return float(timed[1]) * (MINUTE if timed[2].startswith("m") else 1)
    bare = [float(number) for number in re.findall(r"\d+", _text(name))]
    return bare[0] if len(bare) == 1 and 5 <= bare[0] <= 60 else None
