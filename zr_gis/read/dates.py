"""Dates and times as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, timedelta

import numpy as np

from ..errors import InputError
from ..timeline.hours import to_utc
from ..timeline.time_zones import time_zone
from .zone_names import ABBREVIATION, OFFSET, written_zone

_ERAS = {"令": 2018, "R": 2018, "平": 1988, "H": 1988, "昭": 1925, "S": 1925, "大": 1911, "T": 1911}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_EXCEL_DAY_0 = datetime(1899, 12, 30)
_MONTH_AND_DAY = r"\s*[-/.年]\s*(\d\d?)\s*[-/.月]\s*(\d\d?)(?!\d)日?"
_YEAR_FIRST = re.compile(r"(\d{4})" + _MONTH_AND_DAY)
_ERA_FIRST = re.compile(r"([令平昭大RHST])[和成正]?\.?\s*(\d\d?|元)" + _MONTH_AND_DAY)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
_MONTH_NAMED = re.compile(r"(?:(\d\d?)[- ])?([A-Z]{3})[A-Z]*\.?[- ](?:(\d\d?),? )?(\d{4})")
_PACKED = re.compile(r"(\d{4})(\d\d)(\d\d)")
_CLOCK = re.compile(
    r"(?:\(.{1,3}\))?[T_,\s]*(?P<early>午前|午後)?\s*"
    r"(?:(?P<h>\d\d?)(?:[:時](?:(?P<m>\d\d?)(?:[:分](?:(?P<s>\d\d?(?:\.\d+)?)秒?)?)?)?)?"
    r"|(?P<hh>\d\d)(?P<mm>\d\d)(?P<ss>\d\d)?)?"
    r"\s*(?P<late>AM|PM)?\s*"
    rf"(?:\(?(?P<zone>{OFFSET}|{ABBREVIATION})\)?)?"
)


class AmbiguousDateError(ValueError):
    """01/02/2024, with nothing to tell the day from the month."""


class AmbiguousClockError(ValueError):
    """A local time that daylight saving repeats or skips."""


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """What dates with the year last show of their order; None if they show nothing."""
    dates = [date for text in texts if (date := _YEAR_LAST.match(text))]
    day_first = any(int(date[1]) > 12 or date[2] == "." for date in dates)
    month_first = any(int(date[3]) > 12 for date in dates)
    return day_first if day_first != month_first else None


def parse_moment(
    text: str, day_first: bool | None = None, tz: str = "UTC"
) -> tuple[datetime, bool]:
    """A moment, with its zone if the text has one, and whether a time of day was written.

    `tz` only settles abbreviations that several countries use.

    >>> parse_moment("令和5年8月14日 24時")
    (datetime.datetime(2023, 8, 15, 0, 0), True)
    """
    text = unicodedata.normalize("NFKC", text).strip().lstrip("'").upper()
    if re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text):
        days = float(text.replace(",", "."))
        return _EXCEL_DAY_0 + timedelta(minutes=round(days * 1440)), not text.isdigit()
    day, rest = _split_day(text, day_first)
    clock = _CLOCK.fullmatch(rest)
    if not clock:
        raise ValueError(text)
    hour_text = clock["h"] or clock["hh"]
    hour, minute = int(hour_text or 0), int(clock["m"] or clock["mm"] or 0)
    second = round(float(clock["s"] or clock["ss"] or 0))
    if half := clock["early"] or clock["late"]:
        hour = hour % 12 + 12 * (half in ("午後", "PM"))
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


def _split_day(text: str, day_first: bool | None) -> tuple[datetime, str]:
    if date := _YEAR_FIRST.match(text) or _PACKED.match(text):
        year, month, day = map(int, date.groups())
    elif date := _ERA_FIRST.match(text):
        year = _ERAS[date[1]] + (1 if date[2] == "元" else int(date[2]))
        month, day = int(date[3]), int(date[4])
    elif date := _YEAR_LAST.match(text):
        month, day, year = int(date[1]), int(date[3]), int(date[4])
        if day_first is None and month != day:
            raise AmbiguousDateError(text)
        if day_first:
            month, day = day, month
    elif (date := _MONTH_NAMED.match(text)) and bool(date[1]) != bool(date[3]):
        year, month, day = int(date[4]), _MONTHS.index(date[2]) + 1, int(date[1] or date[3])
    else:
        raise ValueError(text)
    if not 1800 <= year <= 2200:
        raise ValueError(text)
    return datetime(year, month, day), text[date.end() :]
