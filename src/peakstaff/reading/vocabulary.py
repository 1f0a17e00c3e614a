"""The names that exports commonly give to columns and units."""

import functools
import re
import unicodedata
from enum import Enum

from peakstaff.model.week import DAY, HOUR, MINUTE, parse_weekdays
from peakstaff.reading.languages import in_english

SECONDS_IN = {"ms": 0.001, "s": 1, "min": MINUTE, "h": HOUR, "d": DAY}
UNIT_WORDS = {
    word: unit
    for unit, spellings in {
        "ms": "ms msec millis milliseconds",
        "s": "s sec secs second seconds sek seg",
        "min": "m min mins minute minutes",
        "h": "h hr hrs hour hours",
        "d": "d days",
    }.items()
    for word in spellings.split()
}

_CUSTOMERS = "(calls?|contacts?|arrivals?|chats?|tickets?|visits?|visitors?|patients?|customers?|orders?)"
_OF_ARRIVAL = "(arrival|call|visit|start|created)?"
_OF_LABEL = "(name|id|no|nr|num|number|login|username)?"
_AVERAGE = "(avg|average|mean)?"
# For each role, patterns for a squashed name, the likelier first. Two columns that fit the same one tie.
_NAMES = {
    "time": (
        f"(date)?time(stamp)?|{_CUSTOMERS}?(arriv(al|ed)|start(ed)?|created|opened|received|queued|initiation|call)"
        "(date)?(time(stamp)?|at|ts)?|(interval|period|slot|shift)(start|begin)?(time)?|timeofday"
        "|start(of)?(interval|period|slot|shift)|shift|from|begin|ts|datetimeorigination",
        "(arrival|start)?hour(ofday|beginning)?|hr|checkin(time)?|timein|intime",
    ),
    "date": ("(call|arrival|start)?date|data", "day|weekday|dayofweek|daytype|dow"),
    "count": (
        f"(n|no|num|number|total)?(of)?(forecast(ed)?|expected|offered|incoming|inbound)?{_CUSTOMERS}"
        "(offered|received|count|volume|forecast)?|(forecast(ed)?|expected)?volume|count|offered|nco"
        "|forecast|demand",
        "n|(hourly)?counts?",
    ),
    "duration": (
        f"aht|{_AVERAGE}(handle|handling|service|serv?|svc|talk|call)(time|duration|length)"
        f"|{_AVERAGE}(duration|handle|talk)|lengthofstay|los",
        "service",
    ),
    "wait": ("(wait(ing|ed)?|queue|q)(time|duration)|wait(ing|ed)?|(time)?inqueue|queuewait(time)?",),
    "delay": ("(time|speed)(to|of)answer|answer(time|delay)|total(queue|wait)(time)?", "ring(ing)?(time|duration)"),
    "id": (
        "(call|contact|ticket|session|unique|linked|interaction|conversation|case|visit|encounter|chat|incident|master)"
        "(id|no|nr|num|number|ref|reference|key|uuid|guid|sid)|ticket|call|case|id|uu?id|ucid|guid",
    ),
    "outcome": ("(call)?(outcome|status|result|disposition)", "(is|was)?(abandoned|answered|served)"),
    "flag": ("(is|was)?(call)?(abandon(ed)?|answered|served|handled|missed|lwbs)(call|flag)?",),
    "scv": ("c2?a2?|c2|(arrivals?)?scv|burstiness|(indexof)?dispersion",),
    "answer": (
        "(call|agent|(date)?time|first)?(answer(ed)?|connect(ed)?(toagent)?|pick(ed)?up|seen(by[a-z]+)?"
        "|(service|serv?|talk)start(ed)?)(date)?(time(stamp)?|at|ts)?|timeserved",
    ),
    "end": (
        "(interval|period|shift|slot|hour|halfhour|(date)?time|call|service|serv?|talk)?"
        "(end(ed|ing|s)?|finish(ed)?|stop|exit|hangup|disconnect(ed)?|depart(ure|ed)|discharged?)"
        "(of)?(interval|period|shift)?(date)?(time(stamp)?|at|ts)?|to|until|timeout|outtime",
    ),
    "year": (f"{_OF_ARRIVAL}(year|yr)|yyyy",),
    "month": (f"{_OF_ARRIVAL}month|mo|mth",),
    "day": (f"{_OF_ARRIVAL}(day(ofmonth)?|date)|dom|mday|mdate|dd",),
    "minute": ("min(ute)?",),
    "servers": (
        "servers?",
        "(n|num|number(of)?)?(agents?|staff(ed|ing)?|seats|operators|nurses|scheduled)(count)?",
        "count|required|needed|qty|quantity",
    ),
    "value": ("values?|observations?",),
    "transfer": (
        "(call|time)?(transfer(red)?|xfer|forward(ed)?|hand(ed)?(over|off)|redirect(ed)?)(out)?(date)?(time(stamp)?|at|ts)?",
    ),
    "agent": (
        f"(number)?(agent|server|operator|advis[eo]r|representative|csr){_OF_LABEL}|(answered|handled|served)by",
        f"(user|employee|extension){_OF_LABEL}|(accepted|closed|taken)by",
    ),
    "queue": (f"(number)?(call)?(queue|skill(set|group)?|split(skill)?|huntgroup|csq){_OF_LABEL}",),
    "head count": ("(avg|average|number(of)?)?(agents|staff|pos(itions)?staff(ed)?)(staffed|loggedin|onduty|count)?",),
}
# Parts of a heading that settle nothing alone, but tell which way to take a pattern in the values.
_HINTS = {
    "offered": "offered|arriv|queued|presented|received|entered",
    "abandoned": r"(aba?nd?|abd|\bnca)\b|abandon|lost|missed|drop|hang|hung|gave ?up|reneg|unans|not ans|lwbs",
    "answered": r"answ|(\b|act|calls?|num|tot|\bn)ans\b|ha?ndl|\b(nch|acd|served|taken|accepted|completed|connected)",
    "answer": r"answer|assign|accept|pick|start|beg[iau]n|connect|attend|\b(seen|served|called|agent|doctor)\b",
    "no step": r"\b(due|deadline|sla|target|schedul|appoint|promis|expir|modif|updat|export|sync|survey|utc|gmt)",
    "no outcome": "channel|media|direction|queue|skill",  # an e-mail has no talk time either
}
_WEEKDAYS = (
    "montag lundi lunes lunedi maandag segunda segundafeira",
    "dienstag mardi martes martedi dinsdag terca tercafeira",
    "mittwoch mercredi miercoles mercoledi woensdag quarta quartafeira",
    "donnerstag jeudi jueves giovedi donderdag quinta quintafeira",
    "freitag vendredi viernes venerdi vrijdag sexta sextafeira",
    "samstag samedi sabado sabato zaterdag",
    "sonntag dimanche domingo domenica zondag",
)


def squash(text: object) -> str:
    """Text without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", str(text)).casefold()))


@functools.lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """In English, without accents, and split also as in `CallsOffered` and `acdcalls`."""
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower()
    spaced = re.sub(r"\b(acd|abn|acw|ans|hold|talk|wrap|wait|queue|ring)(time|calls)\b", r"\1 \2", spaced)
    return tuple(in_english(re.findall(r"[^\W_]+", spaced)))


def plain_word(cell: str) -> str:
    """A label as one English word: `No contestada` is `notanswered`."""
    return "".join(words(cell))


def unit_of(name: str) -> str | None:
    """The unit in a heading such as `AHT (sec)`, `wait_min` or `Talk time [h:mm]`."""
    if re.search(r"h:mm(?!:)", name.lower()):
        return "h:mm"
    last = "".join(words(name)[-1:])
    return "s" if last.endswith(("sec", "secs")) and last not in UNIT_WORDS else UNIT_WORDS.get(last)


def rank(name: str, role: str) -> int | None:
    """How well a column's name fits a role: 0 is best, None is not at all."""
    parts = words(re.sub(r"[(\[].*[)\]]", "", name))
    if role in ("duration", "wait", "delay") and len(parts) > 1 and parts[-1] in UNIT_WORDS:
        parts = parts[:-2] if parts[-2] == "in" else parts[:-1]
    bare = squash("".join(parts))
    return next((place for place, names in enumerate(_NAMES[role]) if re.fullmatch(names, bare)), None)


def is_known(name: str) -> bool:
    if not any(map(str.isalpha, name)):
        return False
    minor = ("year", "month", "minute", "id", "flag", "delay", "transfer", "agent", "queue", "head count")
    return says_people(name) or any(rank(name, role) is not None for role in _NAMES if role not in minor)


def weekdays_in(cell: str) -> list[int] | None:
    """As `parse_weekdays`, or one day's full name in another language."""
    name = squash(cell)
    return [day for day, names in enumerate(_WEEKDAYS) if name in names.split()] or parse_weekdays(cell)


class Quantity(Enum):
    """What a heading says that a column of numbers measures. The values must still agree."""

    OFFERED = "customers who came"
    HANDLED = "customers who were served"
    ABANDONED = "customers who gave up"
    HANDLE = "the whole time that a server spends"
    TALK = "talk time"
    HOLD = "time on hold"
    WRAP = "work after the call"
    LENGTH = "a duration, which may include the wait"
    WAIT = "time in the queue"
    OUTBOUND = "calls made"
    BESIDE_THE_POINT = "a rate, an extreme, staffing or the calendar"


SERVICE_TIMES = (Quantity.HANDLE, Quantity.TALK, Quantity.LENGTH, Quantity.HOLD, Quantity.WRAP)
COUNTS = (Quantity.OFFERED, Quantity.HANDLED, Quantity.ABANDONED)
# Searched for in a heading's words, in order; the first that fits decides.
_DERIVED = (
    r"\b(percent\w*|pct|rate|ratio|level|sla?|occupancy|utili[sz]ation|"
    r"max\w*|longest|minimum|within|target|variance|error)\b"
    r"|\b(in|under|after) \d+ ?(s|secs?|seconds)\b"
)
_TIMES = (
    (Quantity.BESIDE_THE_POINT, r"\b(ivr|vru|idle|avail\w*|log(ged)? ?(in|on)|aux|staffed|break|ready)\b"),
    (Quantity.WAIT, r"\b(wait\w*|queue|queued (time|duration)|q|asa|speed|delay|ring\w*|aban\w*|ans(wer)?)\b"),
    (Quantity.WRAP, r"wrap|\bacw\b|after ?(call|contact)|post ?call|\bwork\b|clerical"),
    (Quantity.HOLD, r"\bhold|\bheld\b"),
    (
        Quantity.TALK,
        r"talk|bill ?sec|\batt\b|\b(acd|agent|conversation|interaction|connected) (time|duration)",
    ),
    (
        Quantity.HANDLE,
        r"\b(aht|handle|handling|handletime|servicetime|los|stay)\b"
        r"|\b(service|serv?|svc|handled) (time|duration|length)",
    ),
)
_COUNTS = (
    (
        Quantity.BESIDE_THE_POINT,
        r"\b(short|transfer\w*|agents?|staff\w*|fte|year|month|week\w*|day|quarter|cost|score|held)\b",
    ),
    (Quantity.OUTBOUND, r"^((calls|people|visitors|count|total) )?(out|outs|exits)$"),
    (
        Quantity.ABANDONED,
        r"\b(aban\w*|abn|missed|lost|unanswered|not answered|lwbs)\b",
    ),
    (
        Quantity.HANDLED,
        r"\b(handled|answered|ans|acd|served|completed|connected|accepted)\b",
    ),
    (
        Quantity.OFFERED,
        r"\b(offered|queued|presented|received|entered|incoming|inbound|act|actuals?|arrivals|quantity|qty|party)\b"
        r"|^((calls|people|visitors|count|total) )?(in|ins|entries)$",
    ),
)


def _says(name: str, pattern: str) -> bool:
    return bool(re.search(pattern, " ".join(words(name))))


def quantity_of(name: str) -> Quantity | None:
    if rank(name, "count") is not None:
        return Quantity.OFFERED
    if re.search("[%<>≤]", name) or _says(name, _DERIVED):
        return Quantity.BESIDE_THE_POINT
    if says_label(name):
        return None
    if _says(name, r"\b(outbound|outgoing|extn out|dialled|dialed)\b"):
        return Quantity.OUTBOUND
    timed = unit_of(name) is not None or _says(name, r"time|duration|length")
    counted = "#" in name or _says(name, r"\b(calls|contacts|chats|count|number|holds|abandon(ed|s)|aban$)\b")
    if timed or not counted:
        found = next((quantity for quantity, pattern in _TIMES if _says(name, pattern)), None)
        if found:
            return found
        if rank(name, "duration") is not None or _says(name, "duration|length"):
            return Quantity.HANDLE if squash(name) == "service" else Quantity.LENGTH
    return None if timed else next((quantity for quantity, pattern in _COUNTS if _says(name, pattern)), None)


def hints(name: str, meaning: str) -> bool:
    return _says(name, _HINTS[meaning])


def says_forecast(name: str) -> bool:
    return _says(name, r"forecast|expected|predicted|projected|\b(fcst|planned|budget)\b")


def says_total(name: str) -> bool:
    return _says(name, r"\b(total|tot|sum)\b")


def says_average(name: str) -> bool:
    return _says(name, r"\b(avg|average|mean|aht|att|per)\b")


def says_label(name: str) -> bool:
    """Such a column names things, even where it does so with numbers."""
    return _says(name, r"\b(id|code|key|reason|name|type|zone|work order|(call(ing|ed|er)|[ab]|other|remote) party)$")


def says_end(name: str) -> bool:
    return _says(name, r"\b(end(s|ed|ing)?|until)\b|\bto$") and not _says(name, r"start|begin|from|week")


def says_people(name: str) -> bool:
    return _says(name, r"\b(people|person(s|en|nes|as)?|head ?count|heads|ftes?|employees|rostered|paid)\b")
