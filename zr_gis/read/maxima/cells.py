"""Years, durations and marked rain, as people write them in tables of annual maxima."""

import math
import re
from functools import lru_cache

from ..tables.numbers import is_missing, parse_number
from ..tables.table import as_code, narrow
from ..times.dates import parse_moment

_ERAS = {"明M": 1867, "大T": 1911, "昭S": 1925, "平H": 1988, "令R": 2018}
_ERA = r"([明大昭平令MTSHR])[治正和成]?\.?\s*"
# Also a year's other name, as in H31/R1.
_AFTER_A_YEAR = r"(?:\.0)?\s*(?:年度?)?\s*(?:\(.*\)|[*\])※]|[/・~-](?:[明大昭平令MTSHR]\D*\d*年?))?"
_HOURS_IN = {r"min(?:ute)?s?|分間?": 1 / 60, r"h(?:ou)?rs?|h|時間": 1, r"days?|d|日間?": 24}
_SPAN = re.compile(
    rf"(?<![\d.])(\d+(?:\.\d+)?)[\s_-]*({'|'.join(_HOURS_IN)})(?![a-z])", re.IGNORECASE
)


@lru_cache(maxsize=1024)
def year_of(text: str, era: str = "") -> int | None:
    """`era` is that of the rows above, for a table that names it only where it changes.

    >>> year_of("昭和５１年"), year_of("H元"), year_of("1976(S51)"), year_of("52", era="昭")
    (1976, 1989, 1976, 1977)
    """
    text = narrow(text).lstrip("'").upper()
    text = re.sub(r"^([12])[,. ](?=\d{3}$)", r"\1", text)  # formatted as an amount
    if plain := re.fullmatch(rf"(1[789]\d\d|2[01]\d\d){_AFTER_A_YEAR}", text):
        return int(plain[1])
    if (both := re.fullmatch(r"(\d{4})[/-](\d\d)?(\d\d)", text)) and (
        (int(both[1]) + 1) % 100 == int(both[3])
    ):
        return int(both[1])  # a water year
    if not (dated := re.fullmatch(rf"(?:{_ERA})?(\d\d?|元){_AFTER_A_YEAR}", text)):
        return None
    era, count = dated[1] or era, 1 if dated[2] == "元" else int(dated[2])
    return next((zero + count for names, zero in _ERAS.items() if era and era in names), None)


def year_of_date(text: str) -> int | None:
    """Not of a bare number, which a spreadsheet's dates may be, but so may anything."""
    try:
        return None if re.fullmatch(r"[\d]{0,7}([.,]\d*)?", text) else parse_moment(text)[0].year
    except ValueError:
        return None


def era_of(text: str) -> str:
    named = re.match(_ERA, narrow(text).upper())
    return named[1] if named else ""


def split_duration(text: str) -> tuple[float | None, str]:
    """The hours that a text names, and the rest of it.

    >>> split_duration("max_24h_mm"), split_duration("30分間雨量"), split_duration("No.3 Dam")
    ((24.0, 'max_ _mm'), (0.5, ' 雨量'), (None, 'No.3 Dam'))
    """
    if not (span := _SPAN.search(text)):
        return None, text
    hours = float(span[1]) * unit_hours(span[2])
    return whole_minutes(hours), f"{text[: span.start()]} {text[span.end() :]}"


def unit_hours(unit: str) -> float:
    """NaN if it is no unit of time."""
    units = (hours for names, hours in _HOURS_IN.items() if re.fullmatch(names, unit.lower()))
    return next(units, math.nan)


def whole_minutes(hours: float) -> float:
    """So that 0.167 h and 10 min are one duration."""
    return round(hours * 60) / 60


def duration_of(text: str, unit_h: float) -> float:
    """A cell of a column of durations, whose title gives the unit unless the cell does."""
    hours, rest = split_duration(narrow(text))
    if hours is None:
        is_day = rest.lower() in ("日", "day", "daily")
        hours = 24 if is_day else parse_number(text) * unit_h
    if not 1 / 61 < hours <= 24 * 366:
        raise ValueError(text)
    return whole_minutes(hours)


def marked_rain(text: str) -> tuple[float, bool]:
    """Millimetres, and whether the year has gaps. JMA's ) is within its tolerance; ] is not.

    >>> marked_rain("123.5 ]"), marked_rain("123.5 )"), marked_rain("(98)"), marked_rain("1,317")
    ((123.5, True), (123.5, False), (98.0, True), (1317.0, False))
    """
    if is_missing(text) or text.endswith("#"):  # JMA's mark for a doubtful value
        return math.nan, False
    marked = re.fullmatch(r"([(\[*※]?)\s*(.*?)\s*(?:mm)?\s*([)\]*※\s]*)", narrow(text), re.DOTALL)
    assert marked
    before, number, after = marked.groups()
    # No year's maximum is 1.317 mm.
    number = number.replace(",", "") if re.fullmatch(r"\d,\d{3}", number) else number
    return parse_number(number), bool(before or after.strip(") "))


def says_gaps(text: str) -> bool:
    """Of a cell in a column of marks."""
    text = narrow(text).lower()
    return bool(
        re.fullmatch(r"1(\.0)?|true|yes|[*\]]", text)
        or re.search("gap|insufficient|incomplete|欠測|参考|不足", text)
    )


def quality_of(text: str) -> tuple[bool, bool]:
    """Whether the value beside it is usable, and whether it has gaps. The codes are JMA's."""
    if (code := as_code(text)).isdigit():
        return code not in ("0", "1", "2"), code == "4"
    return True, says_gaps(text)


def says_fixed_days(text: str) -> bool:
    """Of a duration, or a window. A plan's 2日雨量 is of two fixed days, and its 48時間雨量 slides.

    >>> [says_fixed_days(one) for one in ("2日", "48h", "fixed_days", "sliding", "daily")]
    [True, False, True, False, True]
    """
    text = narrow(text).lower()
    if span := _SPAN.search(text):
        return unit_hours(span[2]) == 24
    return bool(re.search(r"^(日|day$|daily)|fixed|固定", text))


def share_of(text: str) -> float:
    """A coverage, from 0 to 1 or in percent."""
    value = parse_number(narrow(text).removesuffix("%"))
    return value / 100 if value > 1 or narrow(text).endswith("%") else value
