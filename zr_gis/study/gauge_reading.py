"""The settings that say how gauge tables are read."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from ..messages.text import Text
from ..timeline.time_zones import time_zone
from .group import TOTALS, Settings
from .kinds import INTEGER, MARKS, Kind, choice, pairs, setting, text

ROLES = {
    "time": Text("Time"),
    "date": Text("Date"),
    "year": Text("Year"),
    "month": Text("Month"),
    "day": Text("Day of the month"),
    "hour": Text("Hour"),
    "minute": Text("Minute"),
    "id": Text("Gauge ID"),
    "name": Text("Gauge name"),
    "rain": Text("Rain"),
    "gauge": Text("Rain of the gauge in the title"),
    "lat": Text("Latitude"),
    "lon": Text("Longitude"),
    "height": Text("Height (m)"),
    "skip": Text("Not used"),
}
_DAY_END = re.compile(r"(\d\d?)(?::([0-5]\d))?(\+1)?")
_UNIT = re.compile(r"(\d*\.?\d+ ?)?(mm|cm|in|inch|inches)(/(h|day))?")
_TIME_FORMAT = re.compile(r"dmy|mdy|ymd|epoch|(?=.*%[Yy])([^%]|%[YymdbBjHIMSfpz%])+")


def _like(pattern: re.Pattern[str], form: str, *suggestions: str) -> Kind:
    kind = text(form, *suggestions)

    def convert(value: Any) -> str:
        if not pattern.fullmatch(written := kind.convert(value).strip()):
            raise ValueError
        return written

    return replace(kind, convert=convert)


@dataclass(frozen=True, kw_only=True)
class GaugeReading(Settings):
    gauge_header: int | None = setting(
        INTEGER,
        "Line of the header",
        "line of a gauge table's header; 0 if it has none",
        None,
        hint="automatic; 0 for none",
    )
    gauge_columns: tuple[str, ...] = setting(
        pairs(f"{'|'.join(ROLES)}=COLUMN", ROLES),
        "Roles of columns",
        "what a gauge table's columns hold, by title or number: time=1 rain=RR",
        (),
        hint="by their titles; or time=1; rain=RR",
    )
    gauge_rows: tuple[str, ...] = setting(
        pairs("COLUMN=VALUE"),
        "Rows to read",
        "only the rows of a gauge table that have this value in this column",
        (),
        hint="all; or element=PRCP",
    )
    gauge_unit: str | None = setting(
        _like(_UNIT, "mm|0.1mm|inch|mm/h|...", "mm", "0.1mm", "inch", "0.01inch", "mm/h"),
        "Unit of gauge rain",
        "unit of gauge tables that state none",
        None,
        hint="as in the file",
    )
    gauge_missing: tuple[str, ...] | None = setting(
        MARKS,
        "Marks for missing",
        "further marks for a missing value",
        None,
        hint="the usual ones; or 99.9,err",
    )
    gauge_trace: tuple[str, ...] | None = setting(
        MARKS,
        "Marks for 0 mm",
        "further marks for a trace or no rain; 'empty' for empty cells",
        None,
        hint="the usual ones; or -1,empty",
    )
    gauge_time_format: str | None = setting(
        _like(_TIME_FORMAT, "dmy|mdy|ymd|epoch|PATTERN", "dmy", "mdy", "ymd", "epoch", "%Y%m%d%H"),
        "Format of gauge times",
        "order of day, month and year; epoch seconds; or a pattern of strptime",
        None,
        hint="automatic",
    )
    gauge_stamp: str | None = setting(
        choice({"start": Text("the start"), "end": Text("the end")}),
        "Gauge times mark",
        "which end of its interval a gauge's time marks (default: end)",
        None,
        hint="automatic",
    )
    gauge_tz: str | None = setting(
        text("ZONE", "Asia/Tokyo", "UTC"),
        "Time zone of gauges",
        "zone of gauge times that name none (default: --tz)",
        None,
        hint="as the study",
    )
    gauge_day_end: str | None = setting(
        _like(_DAY_END, "24:00|09:00|09:00+1|...", "24:00", "09:00", "09:00+1"),
        "Gauges' days end at",
        "when the total of a date ends: 09:00 on that date, 09:00+1 on the next",
        None,
        hint="24:00; next day: 09:00+1",
    )
    gauge_step: str | None = setting(
        text("10min|1h|1d|..."),
        "Gauge interval",
        "interval of gauge totals",
        None,
        hint="automatic; or 10min",
    )
    gauge_values: str | None = setting(
        choice({**TOTALS, "tips": Text("a log of tips"), "wet": Text("wet intervals only")}),
        "Gauge values are",
        "what gauge values are (default: as the data shows)",
        None,
        hint="automatic",
    )
    gauge_shift: str | None = setting(
        text("SPAN"),
        "Shift gauge times",
        "added to gauge times, e.g. -9h",
        None,
        hint="none; or -9h",
    )
    station_crs: str | None = setting(
        text("CRS"),
        "CRS of positions",
        "CRS of gauge positions that name none",
        None,
        hint="if the file has none: EPSG:6674",
    )
    encoding: str | None = setting(
        text("NAME", "cp932", "utf-8"),
        "Text encoding",
        "text encoding, where it cannot be told",
        None,
        hint="automatic",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.gauge_tz:
            time_zone(self.gauge_tz, "--gauge-tz")

    @property
    def day_end_of_gauges(self) -> timedelta | None:
        """After the midnight that begins a date."""
        if not (end := _DAY_END.fullmatch(self.gauge_day_end or "")):
            return None
        return timedelta(days=bool(end[3]), hours=int(end[1]), minutes=int(end[2] or 0))
