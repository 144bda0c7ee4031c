"""Columns of time, in one cell or spread over several."""

import re
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from ...text import Text
from ..context import Context
from ..dates import (
    AmbiguousClockError,
    AmbiguousDateError,
    day_comes_first,
    parse_moment,
    unambiguous_utc,
)
from .table import Column, Table, find_column, header_key, narrow

_ZONE = "(jst|utc|gmt|local)?"
_MOMENT = (
    f"(time|datetime|timestamp|dateandtime)(end)?{_ZONE}|end(time)?{_ZONE}"
    f"|(観測)?(日時|年月日時分?|年月日時刻|日付時刻|時刻|時間|時分){_ZONE}"
)
_DAY = f"date{_ZONE}|(観測)?(日付|年月日){_ZONE}|観測日"
_PARTS = ("year|年|現在時刻年", "month|月|現在時刻月", "day|日|現在時刻日")
_HOUR, _MINUTE = f"hour{_ZONE}|時|現在時刻時", "minute|min|分|現在時刻分"


@dataclass(frozen=True)
class TimeColumns:
    day: tuple[int, ...]  # one column, which may hold the clock too; or year, month and day
    clock: tuple[int, ...]  # none; one; or hour and minute
    zone: str | None  # where the header names it

    @property
    def all(self) -> tuple[int, ...]:
        return self.day + self.clock

    def joined(self, table: Table) -> Column:
        first, *others = (table.columns[index] for index in self.day)
        for column in others:
            first = first.join(column, "/")
        for separator, index in zip(" :", self.clock, strict=False):
            column = table.columns[index]
            first = first.join(
                Column(column.codes, list(map(_clock_text, column.labels))), separator
            )
        return first


def find_time_columns(header: list[str]) -> TimeColumns | None:
    moment, day = find_column(header, _MOMENT), find_column(header, _DAY)
    hour, minute = find_column(header, _HOUR), find_column(header, _MINUTE)
    parts = tuple(index for part in _PARTS if (index := find_column(header, part)) is not None)
    days = (day,) if day is not None else parts if len(parts) == 3 else ()
    if not days:
        return None if moment is None else TimeColumns((moment,), (), zone_in(header[moment]))
    clock = (moment,) if moment is not None else (hour, minute) if hour is not None else ()
    clocks = tuple(index for index in clock if index is not None)
    return TimeColumns(days, clocks, zone_in(" ".join(header[index] for index in days + clocks)))


def zone_in(title: str) -> str | None:
    key = header_key(title)
    return "Asia/Tokyo" if "jst" in key else "UTC" if re.search("utc|gmt", key) else None


def read_stamps(
    table: Table, column: Column, zone: str | None, context: Context, days_end: bool = False
) -> tuple[np.ndarray, bool]:
    """A column's times in UTC, and whether it holds dates alone.

    With `days_end`, dates alone become the midnight that ends them.
    """
    texts = column.texts()
    day_first = day_comes_first(map(narrow, texts))
    moments = {}

    def refuse(text: str, en: str, ja: str) -> Exception:
        row = int(column.map(text.__eq__, bool).argmax())
        return table.error(f"'{text}' {en}", f"「{text}」{ja}", row)

    for text in texts:
        try:
            moments[text] = parse_moment(text, day_first)
        except AmbiguousDateError:
            raise refuse(
                text,
                "could be day/month or month/day. Write dates year first.",
                "は日と月の順序を判別できません。年/月/日の順で書いてください。",
            ) from None
        except ValueError:
            continue  # `parse` below names the first such line
    dates_alone = not any(has_clock for _, has_clock in moments.values())
    tz = zone or context.study.tz

    def convert(text: str) -> np.datetime64:
        if text not in moments:
            raise ValueError(text)
        try:
            return unambiguous_utc(moments[text][0] + timedelta(dates_alone and days_end), tz)
        except AmbiguousClockError:
            raise refuse(
                text,
                f"is repeated or skipped by daylight saving in {tz}. Give --tz a fixed offset.",
                f"は {tz} の夏時間で重複または欠落する時刻です。--tz "
                "に固定の時差を指定してください。",
            ) from None

    what = Text("a time such as 2023-08-14 09:00", "日時（例: 2023-08-14 09:00）")
    stamps = table.parse(column, convert, "datetime64[s]", what)
    if not zone and any(moment.tzinfo is None for moment, _ in moments.values()):
        context.notices.info(
            f"{table.name}: times without a zone were read as {tz} (--tz).",
            f"{table.name}: タイムゾーンのない時刻は {tz} として読みました（--tz）。",
        )
    return stamps, dates_alone


def _clock_text(text: str) -> str:
    """Excel's fraction of a day as a clock time; anything else as it is."""
    if re.fullmatch(r"0\.\d+", text):
        return "{}:{:02}".format(*divmod(round(float(text) * 1440), 60))
    return text
