"""The settings that say how gauge tables are read."""

from dataclasses import dataclass

from ..messages.text import Text
from .group import TOTALS, Settings
from .kinds import choice, setting, text


@dataclass(frozen=True, kw_only=True)
class GaugeReading(Settings):
    gauge_step: str | None = setting(
        text("10min|1h|1d|..."),
        "Gauge interval",
        "interval of gauge totals",
        None,
        hint="automatic; or 10min",
    )
    gauge_values: str | None = setting(
        choice({**TOTALS, "tips": Text("a log of tips")}),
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
