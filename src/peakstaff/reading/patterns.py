"""What cells of each kind look like."""

_DAY_THEN_MONTH = r"\d[-/. ]*(?:de )?[^\W\d]{3,10}\.?[-/, ]+(?:de )?\d\d"
ANY_DATE = rf"(\d[-/.]\d\d?[-/.]\d|{_DAY_THEN_MONTH}|[^\W\d]{{3,9}}\.? \d\d?\w*,? \d{{4}})"
DATE = rf"^(?!1899|1900).*{ANY_DATE}"  # spreadsheets put those years before a bare time
CLOCK = r"\d:\d\d"
NUMBER = r"^[-+]?[\d.,' ]+([eE][-+]?\d+)?$"
TOTAL = (
    r"(?i)\b((sub)?totals?|sum|summary|average|avg|mean|overall|(all|whole) day"
    r"|totales|totais|totaux|totale|summe|gesamt|totaal)\b"
)
WORDS = r"^[^\W\d]{3}\D*$"
_HALF = r" ?[ap]\.?m?\.?"
_POINT = rf"(?:\d\d?(?:[:.h]\d\d(?::\d\d)?)?(?:{_HALF})?|\d{{4}}|noon|midday|midnight)"
TIME_OF_DAY = rf"(?i)^(?:\d\d?:\d\d(?::\d\d)?(?:{_HALF})?|\d\d?{_HALF}|noon|midnight)$"
_MOMENT = r"\d+[-/.]\d+[-/.]\d+[T ]\d\d?:\d\d.*?"
DATED_RANGE = rf"^({_MOMENT}) ?(?:/|-|–|to) ?({_MOMENT})$"  # with a date at both ends
# Such as `9:00-9:30`, `8am to noon` or `2024-01-31 1:00-1:30PM`. After a full ISO time, `-05:00` is an offset from UTC.
RANGE = (
    r"(?i)^(?!.*(?:[-/]\d+[T ]\d\d:\d\d:\d\d(?:\.\d+)?|T\d\d:\d\d) ?-\d\d:?\d\d$)"
    rf"(?P<date>.*\d.*[T ])??(?P<start>{_POINT}) ?(?:-|–|—|to) ?(?P<end>{_POINT})$"
)
