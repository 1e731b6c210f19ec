"""The words that files use for months, columns and missing values, in several languages."""

import functools
import re
import unicodedata
from collections import defaultdict

_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janner februar mrz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
)


@functools.lru_cache(maxsize=4096)
def key(name: str) -> str:
    """Reduce a name to what matters in comparing it: no case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name.casefold()))


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _ranked(text: str) -> tuple[str, ...]:
    return tuple(map(key, text.split()))


DATE_NAMES = _words(
    "date dates datum data fecha datetime timestamp observationdate timeperiod дата 日期 日付 날짜 일자"
)
#: Names of a date's parts, or of a date when no column has one of the names above.
YEAR_NAMES = _words("year yr jahr annee ano anno rok")
MONTH_NAMES = _words("month mon monat mois mes mese")
QUARTER_NAMES = _words("quarter qtr quartal trimestre")
DAY_NAMES = _words("day tag jour dia giorno")
TIME_NAMES = DATE_NAMES | YEAR_NAMES | MONTH_NAMES | QUARTER_NAMES | DAY_NAMES | _words("time period week ds")

CLOCK_NAMES = _words("hour hr hourending minute second interval session uhrzeit heure hora")
WEEKDAYS = frozenset(
    name[:length]
    for name in _words("monday tuesday wednesday thursday friday saturday sunday")
    for length in (2, 3, 4, len(name))
)

#: Codes that stay with a security when its ticker or name changes.
LASTING_ID_NAMES = _words("permno gvkey isin secid uniqueid")
_SERIES_NAMES = LASTING_ID_NAMES | _words(
    "id key code name series serie ticker tic symbol cusip permco ric security stock asset fund company "
    "commodity item product variable indicator measure subject country geo refarea area region location "
    "entity station pair"
)
# Columns that describe an observation or its origin, and may change within one series.
_ATTRIBUTE = re.compile(
    r"status|flag|note|comment|remark|quality|source|method|update|revis|release|obsconf|weekday|season"
    r"|contract|expir|mission|regime"
)
STATUS_WORDS = _words(
    "final provisional preliminary revised estimate estimated actual observed forecast true false yes no"
)

#: What exports call the parts of a bar. Of several closes in one table, the first here is the day's own.
CLOSE_WORDS = _ranked(
    "close closing closelast settle settlement zamkniecie schluss schlusskurs cloture cierre chiusura "
    "fechamento 收盘 終値 종가 last zuletzt dernier ultimo price"
)
ADJUSTED_WORDS = _ranked("adjclose adjustedclose closeadj closeadjusted adjusted")
OPEN_WORDS = _ranked(
    "open opening otwarcie eroffnung eroffnungs eroffn erster ouverture ouv apertura abertura 开盘 始値 시가"
)
HIGH_WORDS = _ranked(
    "high highest najwyzszy hoch hochst plushaut maximo maxima massimo max maximum 最高 高値 고가"
)
LOW_WORDS = _ranked("low lowest najnizszy tief tiefst plusbas minimo minima min minimum 最低 安値 저가")
VOLUME_WORDS = _ranked("volume vol volumen wolumen объем 成交量 出来高 거래량")
#: Other names of the shares that were traded, which count only in a table of quotes.
SHARES_WORDS = _ranked("stuecke stucke stueck stuck sharestraded totaltradedquantity turnovervol")
#: Brokers of currencies leave the volume at zero, and count the ticks.
TICK_WORDS = _ranked("realvolume tickvol tickvolume")
#: What exports call the columns that people ask for as Volume and Close.
SYNONYMS = {"volume": frozenset(VOLUME_WORDS), "close": frozenset(CLOSE_WORDS)}

MISSING_MARKS = (
    _words(". .. ... … - -- --- – — − : ? * ** *** ****")
    | _words("na n/a n.a. n.a n/d n/e nd n.d. k.a. nan nat null none nil missing <na> \\n")
    | _words("#n/a #na #nv #value! #div/0! #ref! #num!")
    | {"", "#n/a n/a"}
)


def is_series_name(column: str) -> bool:
    """Tell whether a column is called as those are that name series: Ticker, unique_id, Country Code."""
    return key(column) in _SERIES_NAMES or re.sub("(id|name|code|key)$", "", key(column)) in _SERIES_NAMES


def is_code_name(column: str) -> bool:
    """Tell whether even numbers under this name are codes of series. Those under Stock may be prices."""
    return is_series_name(column) and bool(
        re.search("(id|code|key|permno|permco|cusip|ticker|symbol)$", key(column))
    )


def is_attribute_name(column: str) -> bool:
    return bool(_ATTRIBUTE.search(key(column)))


def is_missing(text: str) -> bool:
    return text.lower() in MISSING_MARKS


def _month_abbreviations() -> dict[str, int]:
    numbers = defaultdict(set)
    for language in _MONTHS:
        for number, name in enumerate(language.split(), 1):
            for length in range(3, len(name) + 1):
                numbers[name[:length]].add(number)
    return {word: found.pop() for word, found in numbers.items() if len(found) == 1}


MONTH_NUMBERS = _month_abbreviations()
