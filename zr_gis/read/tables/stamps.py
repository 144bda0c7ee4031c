"""Columns of time, in one cell or spread over several."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

import numpy as np

from ...messages.text import Text, sentences
from ...timeline.axis import to_utc
from ...timeline.time_zones import time_zone
from ..context import Context
from ..times.dates import AmbiguousDateError, form_of, has_short_year, parse_moment
from ..times.zone_names import ABBREVIATION, OFFSET, UnknownZoneError, unknown_zone, written_zone
from .clock_change import second_passes
from .table import Column, Table, as_code, find_column, narrow

_MOMENT = (
    "(time|datetime|timestamp|dateandtime)(end)?|end(time)?"
    "|(観測|解析)?(日時|年月日時分?|年月日時刻|日付時刻|時刻|時間|時分)"
)
_DAY = "date|(観測)?(日付|年月日)|観測日|月日"
_PARTS = ("year|yr|年|現在時刻年", "month|mon?|月|現在時刻月", "day|dy|日|現在時刻日")
_HOUR, _MINUTE = "hour|hr|hh|時|現在時刻時", "minute|min|分|現在時刻分"
_PLAIN_TIME = re.compile(r"(19|20)\d\d[-/]\d\d[-/]\d\d[ T]\d\d:\d\d(:00)?", re.ASCII)
_CONTINENTS = "Asia|Europe|America|Australia|Africa|Pacific"
_ZONE_IN_TITLE = re.compile(
    rf"(?:(?<![a-z])({OFFSET}|{ABBREVIATION}|(?:{_CONTINENTS})/[a-z_]+)"
    r"|(UTC|GMT|JST)|local|(日本(?:標準)?時間?))[\s)\]]*$",
    re.I,
)


@dataclass(frozen=True)
class TimeColumns:
    day: tuple[int, ...]  # one column, which may hold the clock too; or year, month and day
    clock: tuple[int, ...]  # none; one; or hour and minute
    zone: str | None  # where the header names it
    zone_column: int | None = None

    @property
    def all(self) -> tuple[int, ...]:
        return self.day + self.clock + (() if self.zone_column is None else (self.zone_column,))

    def joined(self, table: Table) -> Column:
        days = [table.columns[index].rewritten(_whole) for index in self.day]
        first, *others = (
            map(_filled_down, days) if self.clock and table.format[:3] == "xls" else days
        )
        for column in others:
            first = first.join(column, "/")
        for separator, index in zip(" :", self.clock, strict=False):
            first = first.join(_as_clock(table.columns[index].rewritten(_whole)), separator)
        if self.zone_column is not None:
            first = first.join(table.columns[self.zone_column], " ")
        return first


def find_time_columns(header: list[str]) -> TimeColumns | None:
    bare = [
        _ZONE_IN_TITLE.sub("", narrow(title)) if zone_in(title) is not None else title
        for title in header
    ]
    moment, day = find_column(bare, _MOMENT), find_column(bare, _DAY)
    hour, minute = find_column(bare, _HOUR), find_column(bare, _MINUTE)
    parts = tuple(index for part in _PARTS if (index := find_column(bare, part)) is not None)
    days = (day,) if day is not None else parts if len(parts) == 3 else ()
    clock = (moment,) if moment is not None else (hour, minute) if hour is not None else ()
    clocks = tuple(index for index in clock if index is not None)
    if not days:
        if moment is None:
            return None
        days, clocks = (moment,), ()
    zone = next(filter(None, (zone_in(header[index]) for index in days + clocks)), None)
    return TimeColumns(days, clocks, zone, zone_column(header))


def zone_column(header: list[str]) -> int | None:
    return find_column(header, "tz(cd)?|timezone|utcoffset|タイムゾーン|時差")


def zone_in(title: str) -> str | None:
    """The zone that ends a column's title; empty for 'local'.

    >>> zone_in("time (UTC+9)"), zone_in("日時（日本時間）"), zone_in("Date/Time")
    ('UTC+9', 'JST', None)
    """
    if not (found := _ZONE_IN_TITLE.search(narrow(title))) or not found.start():
        return None
    return "JST" if found[3] else found[1] or found[2] or ""


def read_stamps(
    table: Table,
    column: Column,
    zone: str | None,
    context: Context,
    days_end: bool = False,
    series: np.ndarray | None = None,
    *,
    form: str | None = None,
    day_end: timedelta = timedelta(days=1),
    cure: Text | None = None,
) -> tuple[np.ndarray, bool]:
    """A column's times in UTC, and whether it holds dates alone.

    With `days_end`, dates alone become the time that ends them, `day_end` after their start.
    `series` says which rows follow one another, where the table holds several records. `cure`
    is further advice for a time that cannot be read.
    """
    texts, tz = column.texts(), context.settings.tz
    moments: dict[str, tuple[datetime, bool]] = {}

    def row_of(text: str) -> int:
        return int(column.map(text.__eq__, bool).argmax())

    try:
        local = written_zone(zone, tz) if zone else time_zone(tz)
    except UnknownZoneError as error:
        raise table.error(unknown_zone(str(zone), error)) from None
    if not form and (times := _plain_times(column, local)) is not None:
        if not zone:
            _tell_of_the_zone(table, context)
        return times, False
    form = form or form_of(list(map(narrow, texts)))
    for text in texts:
        try:
            moments[text] = parse_moment(text, form, tz)
        except AmbiguousDateError:
            doubt = Text(
                "'{text}' could be day/month or month/day. Write dates year first.", text=text
            )
            raise table.error(sentences(doubt, cure), row=row_of(text)) from None
        except UnknownZoneError as error:
            raise table.error(unknown_zone(text, error), row=row_of(text)) from None
        except ValueError:
            continue  # `parse` below names the first such line
    dates_alone = not any(has_clock for _, has_clock in moments.values())

    def convert(text: str) -> list[np.datetime64]:
        if text not in moments:
            raise ValueError(text)
        passes = _passes(moments[text][0] + day_end * (dates_alone and days_end), local)
        # Where summer time begins at midnight, a day still ends once.
        return passes[:1] * 2 if dates_alone else passes

    what = Text("a time such as 2023-08-14 09:00")
    first, second = table.parse(column, convert, ("datetime64[s]", 2), what, cure).T
    if texts and has_short_year(text := texts[0]):
        context.notices.info(
            "{table}: has years of two digits; '{text}' was read as {day}.",
            table=table.name,
            text=text,
            day=moments[text][0].date(),
        )
    if not zone and any(moment.tzinfo is None for moment, _ in moments.values()):
        _tell_of_the_zone(table, context)
    if (first == second).all():
        return first.copy(), dates_alone
    try:
        if (first > second).any():  # a time that the clock skips
            raise ValueError(int((first > second).argmax()))
        later = second_passes(
            first, first != second, np.zeros(len(first)) if series is None else series
        )
    except ValueError as error:
        doubt = Text(
            "'{label}' is a time that daylight saving repeats or skips in {zone}, and the rows "
            "do not show which is meant. Write the times in UTC, or with an offset on each row.",
            label=column.labels[column.codes[error.args[0]]],
            zone=zone or tz,
        )
        fixed = not zone and Text("If this clock never changes, give --tz its offset.")
        raise table.error(sentences(doubt, fixed), row=error.args[0]) from None
    context.notices.info(
        "{table}: the hour that daylight saving repeats was told apart by the order of rows.",
        table=table.name,
    )
    return np.where(later, second, first), dates_alone


def _plain_times(column: Column, local: tzinfo) -> np.ndarray | None:
    """All at once, if each is like 2023-08-14 09:00 on a clock that never changes."""
    texts, offset = column.texts(), local.utcoffset(None)
    if offset is None or not all(map(_PLAIN_TIME.fullmatch, texts)):
        return None
    times = np.empty(len(column.labels), "datetime64[s]")
    try:
        times[column.used()] = [text.replace("/", "-") for text in texts]
    except ValueError:  # such as 24:00 and 30 February, which the general way reads or refuses
        return None
    return times[column.codes] - np.timedelta64(int(offset.total_seconds()), "s")


def _tell_of_the_zone(table: Table, context: Context) -> None:
    context.notices.info(
        "{table}: times without a zone were read as {tz} (--tz).",
        table=table.name,
        tz=context.settings.tz,
    )


def _passes(moment: datetime, local: tzinfo) -> list[np.datetime64]:
    """The first and the second time that the clock shows it: nearly always the same."""
    moment = moment.replace(tzinfo=moment.tzinfo or local)
    first = to_utc(moment, "UTC")
    again = moment.replace(fold=1)
    return [first, first if again.utcoffset() == moment.utcoffset() else to_utc(again, "UTC")]


def _filled_down(column: Column) -> Column:
    """A date merged down over its hours stands only in the first of them."""
    rows = np.where(column.map(bool, bool), np.arange(len(column.codes)), 0)
    return Column(column.codes[np.maximum.accumulate(rows)], column.labels)


def _whole(text: str) -> str:
    return as_code(text) if text.endswith(".0") else text


def _as_clock(column: Column) -> Column:
    """A spreadsheet makes 30 and 100 of the clock times 0030 and 0100."""
    if any(re.fullmatch(r"[1-9]\d{2,3}", text) for text in column.texts()):
        return column.rewritten(lambda text: text.zfill(4) if text.isdigit() else text)
    return column.rewritten(_clock_text)


def _clock_text(text: str) -> str:
    """Excel's fraction of a day as a clock time; anything else as it is."""
    if re.fullmatch(r"0\.\d+", text):
        return "{}:{:02}".format(*divmod(round(float(text) * 1440), 60))
    return text
