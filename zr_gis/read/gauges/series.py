"""One gauge's record in one file."""

from dataclasses import dataclass, field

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
