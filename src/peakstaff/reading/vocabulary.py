"""The names that exports commonly give to columns and units."""

import re
import unicodedata

from peakstaff.model.week import DAY, HOUR, MINUTE

SECONDS_IN = {"ms": 0.001, "s": 1, "min": MINUTE, "h": HOUR, "d": DAY}
UNIT_WORDS = {
    word: unit
    for unit, spellings in {
        "ms": "ms msec millis milliseconds",
        "s": "s sec secs second seconds sek",
        "min": "m min mins minute minutes",
        "h": "h hr hrs hour hours",
        "d": "d days",
    }.items()
    for word in spellings.split()
}

_CUSTOMERS = "(calls?|contacts?|arrivals?|chats?|tickets?|visits?|visitors?|patients?|customers?|orders?)"
_AVERAGE = "(avg|average|mean)?"
# For each role, patterns for a squashed name, the likelier first. Two columns that fit the same one tie.
_NAMES = {
    "time": (
        f"(date)?time(stamp)?|{_CUSTOMERS}?(arriv(al|ed)|start(ed)?|created|received|queued|call)"
        "(date)?(time(stamp)?|at|ts)?|(interval|period|slot|shift)(start|begin)?(time)?|timeofday"
        "|from|begin|ts|uhrzeit|zeit|heure|hora|tijd",
        "(arrival|start)?hour(ofday|beginning)?|hr",
    ),
    "date": ("(call|arrival|start)?date|datum|fecha|data", "day|weekday|dayofweek|daytype|dow"),
    "count": (
        f"(n|no|num|number|total)?(of)?(forecast(ed)?|expected|offered|incoming|inbound)?{_CUSTOMERS}"
        "(offered|received|count|volume|forecast)?|(forecast(ed)?|expected)?volume|count|offered|nco"
        "|forecast|demand|anrufe|anzahl|appels|llamadas",
        "n",
    ),
    "duration": (
        f"aht|{_AVERAGE}(handle|handling|service|serv?|svc|talk|call)(time|duration|length)"
        f"|{_AVERAGE}(duration|handle|talk)|lengthofstay|los|dauer|duree|duracion",
        "service",
    ),
    "wait": ("(wait(ing|ed)?|queue|q)(time|duration)|wait(ing|ed)?|(time)?inqueue|queuewait|wartezeit",),
    "outcome": ("(call)?(outcome|status|result|disposition)", "(is|was)?(abandoned|answered|served)"),
    "scv": ("c2?a2?|c2|(arrivals?)?scv|burstiness|(indexof)?dispersion",),
    "end": ("(interval|period|shift)?(end|finish|stop)(time)?|to|until",),
    "servers": ("servers?", "(n|num|numberof)?(agents?|staff(ed|ing)?|seats|operators|nurses|scheduled)"),
    "value": ("values?|observations?",),
}


def squash(text: object) -> str:
    """Text without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", str(text)).casefold()))


def words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def unit_of(name: str) -> str | None:
    """The unit in a heading such as `AHT (sec)`, `wait_min` or `Talk time [h:mm]`."""
    if re.search(r"h:mm(?!:)", name.lower()):
        return "h:mm"
    return UNIT_WORDS.get("".join(words(name)[-1:]))


def rank(name: str, role: str) -> int | None:
    """How well a column's name fits a role: 0 is best, None is not at all."""
    parts = words(re.sub(r"[(\[].*[)\]]", "", name))
    if role in ("duration", "wait") and len(parts) > 1 and parts[-1] in UNIT_WORDS:
        parts = parts[:-2] if parts[-2] == "in" else parts[:-1]
    bare = squash("".join(parts))
    return next((place for place, names in enumerate(_NAMES[role]) if re.fullmatch(names, bare)), None)


def is_known(name: str) -> bool:
    return any(rank(name, role) is not None for role in _NAMES)
