"""What a file's name says of the time that the file covers."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

from .zone_names import ABBREVIATION, OFFSET, written_zone

_CLOCK = r"(\d\d)(?:[-_.:h]?(\d\d)(?:[-_.:]?(\d\d))?)?"
_STAMP = re.compile(
    rf"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)(?:[-_.T ]|-S|_T)?{_CLOCK}(?!\d|min|mm)"
)
_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.年]?(\d\d|\d(?=月))[-_.月]?(\d\d|\d(?=日))(?!\d)")
_IN_JAPANESE = re.compile(r"(\d{4})年(\d\d?)月(\d\d?)日[ _]?(\d\d?)時(?:(\d\d?)分)?")
_END_CLOCK = re.compile(r"Z?(?:[-_~〜]|_?to_?|-E)(\d\d):?(\d\d)(\d\d)?(?!\d)")
_ZONE_AFTER = re.compile(
    r"(Z)(?![a-zA-Z])|(\+\d\d?(?:[:_]?\d\d)?|-(?:0\d|1[0-2]):?[03]0)(?![\da-zA-Z])"
)
_UNIVERSAL = re.compile(
    rf"(?<![a-z])((?=UTC|GMT){OFFSET}(?![\da-z])|(?:UTC|GMT|JST)(?![a-z]))", re.I
)
_ABBREVIATED = re.compile(rf"(?<![a-zA-Z])({ABBREVIATION})(?![a-zA-Z])")
_SPAN = re.compile(
    r"(?<![\d.])(?:PT(\d+)([MH])|(\d{1,3})[- ]?(min(?:ute)?s?|h(?:ou)?rs?|h|分|時間))(?![a-z])",
    re.I,
)
FORECAST = re.compile(r"fcst|forecast|nowcast|予報|予測|(?<![a-z])f[ht]\d*[1-9]", re.I)


@dataclass(frozen=True)
class NameTime:
    """Moments have no zone if the name has none."""

    moment: datetime | None  # the end, where the name has a start too
    start: datetime | None
    day: datetime | None  # the start of its date, where it has one date and no time of day
    zone: tzinfo | None
    span_s: int | None  # of a word such as 10min
    forecast: bool


def time_in_name(name: str, tz: str) -> NameTime:
    """ValueError for times that are not a start and an end, and for an unknown zone.

    >>> found = time_in_name("rain_20230814_0900-1000_UTC.tif", "Asia/Tokyo")
    >>> f"{found.start:%H:%M} to {found.moment:%H:%M %Z}"
    '09:00 to 10:00 UTC'
    """
    name = unicodedata.normalize("NFKC", name)
    name = _IN_JAPANESE.sub(
        lambda parts: "{}{:0>2}{:0>2}T{:0>2}{:0>2}".format(*parts.groups("0")), name
    )
    stamps = [(match, moment) for match in _STAMP.finditer(name) if (moment := _moment(match))]
    moments = list(dict.fromkeys(moment for _, moment in stamps))
    before = name[: stamps[0][0].start()] if stamps else name
    after = name[stamps[-1][0].end() :] if stamps else ""
    if len(moments) == 1 and (clock := _END_CLOCK.match(after)):
        hours, minutes, seconds = map(int, clock.groups("0"))
        midnight = moments[0].replace(hour=0, minute=0, second=0)
        end = midnight + timedelta(hours=hours, minutes=minutes, seconds=seconds)
        length = (end - moments[0]) % timedelta(days=1)
        is_offset = "T" in stamps[0][0][0] and _ZONE_AFTER.match(after)
        if timedelta(0) < length <= timedelta(hours=1) or (length and not is_offset and hours < 25):
            moments, after = [moments[0], moments[0] + length], after[clock.end() :]
    if len(moments) > 2 or moments != sorted(moments):
        raise ValueError(name)
    if len(moments) == 2:
        moments[1] = moments[0] + timedelta(
            seconds=whole_span_s((moments[1] - moments[0]).total_seconds())
        )
    zone = _zone(before, after, tz)
    moments = [moment.replace(tzinfo=zone) for moment in moments]
    days = set() if moments else set(filter(None, map(_moment, _DATE.finditer(name))))
    return NameTime(
        moment=moments[-1] if moments else None,
        start=moments[0] if len(moments) == 2 else None,
        day=days.pop().replace(tzinfo=zone) if len(days) == 1 else None,
        zone=zone,
        span_s=span_in(f"{before} {after}"),
        forecast=bool(FORECAST.search(name)),
    )


def whole_span_s(span_s: float) -> int:
    """Periods are often written to end a second or a minute short: 09:00 to 09:59.

    >>> whole_span_s(1799.999), whole_span_s(3540), whole_span_s(150)
    (1800, 3600, 150)
    """
    if 23.4 * 3600 < span_s < 86_400:  # and days to end with the start of their last half hour
        return 86_400
    if span_s >= 540 and span_s % 300 == 240:
        return round(span_s + 60)
    minutes = round(span_s / 60)
    return 60 * minutes if minutes and abs(span_s - 60 * minutes) <= 10 else round(span_s)


def span_in(text: str) -> int | None:
    """The one length of time that some words give.

    >>> span_in("RadarOnly_QPE_01H"), span_in("half-hourly rain"), span_in("rain")
    (3600, 1800, None)
    """
    spans = {
        int(iso or number) * (3600 if (iso_unit or unit)[0] in "Hh時" else 60)
        for iso, iso_unit, number, unit in _SPAN.findall(text)
    }
    if not spans and (word := re.search(r"(half.|sub.?|\d.)?hourly|daily", text.lower())):
        return {"hourly": 3600, "daily": 86400}.get(word[0], 1800 if "half" in word[0] else None)
    return spans.pop() or None if len(spans) == 1 else None


def _moment(match: re.Match[str]) -> datetime | None:
    year, month, day, *clock = map(int, match.groups("0"))
    with suppress(ValueError):
        if clock == [24, 0, 0]:
            return datetime(year, month, day) + timedelta(days=1)
        return datetime(year, month, day, *clock)  # type: ignore[arg-type]
    return None


def _zone(before: str, after: str, tz: str) -> tzinfo | None:
    if attached := _ZONE_AFTER.match(after):
        return written_zone(attached[0].replace("_", ""), tz)
    # Before the time, WEST or CAT is more likely a word.
    if named := _UNIVERSAL.search(f"{before} {after}") or _ABBREVIATED.search(after):
        return written_zone(named[1], tz)
    return UTC if re.search("RJTD|3IMERG|^MRMS_", before) else None
