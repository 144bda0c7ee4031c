"""Dates and times as people write them."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np

from ...errors import InputError
from ...timeline.axis import to_utc
from ...timeline.time_zones import time_zone
from .zone_names import ABBREVIATION, OFFSET, UnknownZoneError, written_zone

_ERAS = {"令": 2018, "R": 2018, "平": 1988, "H": 1988, "昭": 1925, "S": 1925, "大": 1911, "T": 1911}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
ORDERS = ("dmy", "mdy", "ymd")
_EXCEL_DAY_0 = datetime(1899, 12, 30)
_MONTH_AND_DAY = r"\s*[-/.年]\s*(\d\d?)\s*[-/.月]\s*(\d\d?)(?!\d)日?"
_YEAR_FIRST = re.compile(r"(\d{4})" + _MONTH_AND_DAY)
_ERA_FIRST = re.compile(r"([令平昭大RHST])[和成正]?\.?\s*(\d\d?|元)" + _MONTH_AND_DAY)
_IN_FIGURES = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d?(?!\d))")
_MONTH_NAMED = re.compile(
    r"(?:(\d\d?)[- ]?)?([A-Z]{3})[A-Z]*\.?[- ]?(?:(\d\d?),? (?=\d{4}))?(\d{4}|(?<=-)\d\d(?!\d))"
)
_PACKED = re.compile(r"(\d{4})(\d\d)(\d\d)")
_CLOCK = re.compile(
    r"(?:\(.{1,3}\))?[T_,\s]*(?P<early>午前|午後)?\s*"
    r"(?:(?P<h>\d\d?)(?:[:時](?:(?P<m>\d\d?)(?:[:分](?:(?P<s>\d\d?(?:\.\d+)?)秒?)?)?)?)?"
    r"|(?P<hh>\d\d)(?P<mm>\d\d)(?P<ss>\d\d)?)?"
    r"\s*(?P<late>[AP]M?)?\s*"
    rf"(?:\(?(?P<zone>{OFFSET}|{ABBREVIATION})\)?)?"
)


class AmbiguousDateError(ValueError):
    """01/02/2024, with nothing to tell the day from the month."""


class AmbiguousClockError(ValueError):
    """A local time that daylight saving repeats or skips."""


def form_of(texts: Collection[str]) -> str | None:
    """What a column of times shows of how to read it: one of ORDERS, 'epoch', or nothing.

    >>> form_of(["06/14/23 10:02 AM"]), form_of(["1692003600"]), form_of(["01/02/2024"])
    ('mdy', 'epoch', None)
    """
    counts = [text for text in texts if re.fullmatch(r"1[0-8]\d{8}(\d{3})?(\.\d+)?|\d{9}", text)]
    if sum(not is_time(text, "ymd") for text in counts) > len(texts) / 2:
        return "epoch"
    return _order_of(texts)


def _order_of(texts: Iterable[str]) -> str | None:
    dates = {date[0]: date for text in texts if (date := _IN_FIGURES.match(text))}
    readings: dict[str, list[datetime]] = {order: [] for order in ORDERS}
    for order, days in readings.items():
        for date in dates.values():
            if not (order == "mdy" and date[2] == "."):
                with suppress(ValueError):
                    days.append(_in_order(date, order))
    if not (most := max(map(len, readings.values()))):
        return None
    spans = {order: max(days) - min(days) for order, days in readings.items() if len(days) == most}
    # Days taken for years make a record hundreds of times as long.
    likely = [order for order, span in spans.items() if span <= 100 * min(spans.values())]
    return likely[0] if all(readings[order] == readings[likely[0]] for order in likely) else None


def has_short_year(text: str) -> bool:
    return bool(
        (date := _IN_FIGURES.match(text) or _MONTH_NAMED.match(text.upper())) and len(date[4]) < 4
    )


def is_time(text: str, form: str | None = None) -> bool:
    try:
        parse_moment(text, form)
    except ValueError as error:
        return isinstance(error, AmbiguousDateError | UnknownZoneError)
    return True


def parse_moment(text: str, form: str | None = None, tz: str = "UTC") -> tuple[datetime, bool]:
    """A moment, with its zone if the text has one, and whether a time of day was written.

    `form` is one of ORDERS, 'epoch', or a pattern of strptime.
    `tz` only settles abbreviations that several countries use.

    >>> parse_moment("令和5年8月14日 24時")
    (datetime.datetime(2023, 8, 15, 0, 0), True)
    """
    text = unicodedata.normalize("NFKC", text).strip().lstrip("'").upper()
    if form == "epoch":
        if not re.fullmatch(r"\d{1,13}(\.\d+)?", text):
            raise ValueError(text)
        seconds = float(text) / (1000 if float(text) > 1e11 else 1)
        return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(seconds)), True
    if form and form not in ORDERS:
        return _by_pattern(text, form), bool(re.search("%[HI]", form))
    if re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text):
        days = float(text.replace(",", "."))
        return _EXCEL_DAY_0 + timedelta(minutes=round(days * 1440)), not text.isdigit()
    day, rest = _split_day(text, form)
    clock = _CLOCK.fullmatch(rest)
    if not clock:
        raise ValueError(text)
    hour_text = clock["h"] or clock["hh"]
    hour, minute = int(hour_text or 0), int(clock["m"] or clock["mm"] or 0)
    second = round(float(clock["s"] or clock["ss"] or 0))
    if half := clock["early"] or clock["late"]:
        hour = hour % 12 + 12 * (half in ("午後", "PM", "P"))
    if minute > 59 or second > 60 or (hour, minute, second) > (24, 0, 0):
        raise ValueError(text)
    moment = day + timedelta(hours=hour, minutes=minute, seconds=second)
    if clock["zone"]:
        moment = moment.replace(tzinfo=written_zone(clock["zone"], tz))
    return moment, hour_text is not None


def unambiguous_utc(moment: datetime, tz: str) -> np.datetime64:
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=time_zone(tz))
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise AmbiguousClockError(moment)
    return to_utc(moment, tz)


def parse_setting_time(text: str, tz: str, flag: str) -> np.datetime64:
    try:
        return unambiguous_utc(parse_moment(text, tz=tz)[0], tz)
    except ValueError:
        raise InputError(
            "{flag}: '{text}' is not a time. Write it like 2023-08-14T09:00+09:00.",
            flag=flag,
            text=text,
        ) from None


def _by_pattern(text: str, pattern: str) -> datetime:
    pattern = unicodedata.normalize("NFKC", pattern)
    try:
        moment = datetime.strptime(text, pattern)
    except ValueError:  # it may be 24:00, which strptime lacks
        moment = datetime.strptime(text, pattern.replace("%H", "24")) + timedelta(days=1)
    return moment.replace(year=_full_year(moment.year % 100)) if "%y" in pattern else moment


def _full_year(year: int) -> int:
    """Of two digits: the last such year, since observations are of the past."""
    this_year = datetime.now(UTC).year + 1
    return year if year > 99 else this_year - (this_year - year) % 100


def _in_order(date: re.Match[str], order: str) -> datetime:
    part = dict(zip(order, date.group(1, 3, 4), strict=True))
    if len(part["y"]) < 2 or not 1800 <= (year := _full_year(int(part["y"]))) <= 2200:
        raise ValueError(date[0])
    return datetime(year, int(part["m"]), int(part["d"]))


def _split_day(text: str, order: str | None) -> tuple[datetime, str]:
    if date := _YEAR_FIRST.match(text) or _PACKED.match(text):
        year, month, day = map(int, date.groups())
    elif date := re.match(r"[1-7]\d{4}(?= )", text):
        return _EXCEL_DAY_0 + timedelta(int(date[0])), text[date.end() :]
    elif date := _ERA_FIRST.match(text):
        year = _ERAS[date[1]] + (1 if date[2] == "元" else int(date[2]))
        month, day = int(date[3]), int(date[4])
    elif date := _IN_FIGURES.match(text):
        if not (order := order or _order_of([text])):
            is_date = any(is_time(text, order) for order in ORDERS)
            raise (AmbiguousDateError if is_date else ValueError)(text)
        return _in_order(date, order), text[date.end() :]
    elif (date := _MONTH_NAMED.match(text)) and bool(date[1]) != bool(date[3]):
        year, month = _full_year(int(date[4])), _MONTHS.index(date[2]) + 1
        day = int(date[1] or date[3])
    else:
        raise ValueError(text)
    if not 1800 <= year <= 2200:
        raise ValueError(text)
    return datetime(year, month, day), text[date.end() :]
