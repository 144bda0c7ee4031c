"""One gauge's record in one file."""

import zlib
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import InputError
from ..files import File
from .stations import StationList

DAY_S = 86400


class NotGaugesError(InputError):
    """The file is of no gauge layout at all, as against a gauge file with a fault."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Series:
    source: str
    format: str = ""
    id: str = ""
    name: str = ""
    alias: str = ""  # another name to look for in station tables
    named_after: File | None = None  # where no column names the gauge
    lon: float = np.nan
    lat: float = np.nan
    height_m: float = np.nan
    stations: StationList | None = None  # the publisher's, for what the user's tables lack

    ends: np.ndarray = field(default_factory=lambda: np.empty(0, "datetime64[s]"))
    marks_start: bool = False  # `ends` are starts until the span is known
    span_s: int | None = None  # how long each total ran, where the file says
    rain_mm: np.ndarray
    has_unit: bool = True  # otherwise mm is assumed
    is_rate: bool = False  # mm/h, to be multiplied by the span
    kind: str | None = None  # as --gauge-values; None where the file does not say


@dataclass(frozen=True, eq=False)
class Stowed:
    """A series compressed, since decades of many gauges would fill the memory."""

    outline: Series  # with only its earliest and latest time, and no rain
    gaps_s: bytes
    rain_mm: bytes

    @classmethod
    def of(cls, series: Series) -> "Stowed":
        gaps_s = np.diff(series.ends.astype(np.int64), prepend=0)
        ends = np.array([series.ends.min(), series.ends.max()])
        return cls(
            replace(series, ends=ends, rain_mm=np.empty(0)),
            zlib.compress(gaps_s.tobytes(), 1),
            zlib.compress(series.rain_mm.astype(float).tobytes(), 1),
        )

    def opened(self) -> Series:
        ends = np.frombuffer(zlib.decompress(self.gaps_s), np.int64).cumsum()
        rain_mm = np.frombuffer(zlib.decompress(self.rain_mm))
        return replace(self.outline, ends=ends.view("datetime64[s]"), rain_mm=rain_mm)
