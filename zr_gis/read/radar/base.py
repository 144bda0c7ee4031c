"""What a radar format's reader says of one file."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...errors import InputError
from ...mesh import Mesh
from ...messages.text import Message, about
from ...timeline.axis import to_minute
from ...timeline.scans import Scans
from ..files import File
from ..files.netcdf import open_dataset
from ..running import says_running
from ..times.name_times import whole_span_s

Quantity = Literal["counts", "reflectivity", "rate", "amount"]


class NotRadarError(InputError):
    """The file is of no radar format at all, as against a radar file with a fault."""


class NotRainError(InputError):
    """A sound radar file of something else, such as velocity or echo tops."""


def not_rain(file: File, message: Message, /, **values: object) -> NotRainError:
    return NotRainError(about(file.name, message, **values))


@dataclass(frozen=True, eq=False)
class Stamps:
    """What a file says of the time that each of its frames covers."""

    times: np.ndarray  # UTC, in the file's order
    span_s: int | None = None  # how long a frame stands for, where the file says
    marks: Literal["start", "end"] | None = None  # None where the file leaves it open
    usually_marks: Literal["start", "end"] | None = None  # the product's custom, in that case
    since: np.ndarray | None = None  # each period's start, where the file gives periods
    dates_alone: bool = False  # each time is the midnight that begins its date
    forecast: np.ndarray | bool = False  # for all frames, or for each
    forecast_is_certain: bool = True  # CF's reference time is also given to what was observed

    @classmethod
    def of_periods(
        cls, starts: np.ndarray, ends: np.ndarray, forecast: np.ndarray | bool = False
    ) -> "Stamps":
        """Periods of no length are instants."""
        starts, ends = np.minimum(starts, ends), np.maximum(starts, ends)
        lengths, of_frame = np.unique((ends - starts).astype(int), return_inverse=True)
        spans = np.array([whole_span_s(length) for length in lengths.tolist()], int)
        if not spans.any():
            return cls(ends, forecast=forecast)
        if (spans % 60 == 0).all():  # a scan's own seconds would keep periods from abutting
            starts = to_minute(starts)
        span_s = int(spans[0]) if (spans == spans[0]).all() else None
        ends = starts + spans[of_frame].astype("timedelta64[s]")
        return cls(ends, span_s, "end", since=starts, forecast=forecast)


@dataclass(kw_only=True, eq=False)
class RadarFile(ABC):
    """A file's header. Its scans, the frames, are decoded only by `read`."""

    file: File
    format: str
    mesh: Mesh
    quantity: Quantity
    stamps: Stamps
    variable: str
    elevation_deg: float | None = None
    e0: float | None = None
    gauge_adjusted: bool = False
    synthetic: bool = False
    words: str = ""  # the field's name and description

    @property
    def says_running(self) -> bool:
        return self.quantity == "amount" and says_running(self.words)

    @abstractmethod
    def read(self, frames: np.ndarray, mesh: Mesh, cells: np.ndarray | None) -> Scans:
        """Frames as linear Z, or as mm/h or mm if that is the file's quantity.

        `mesh` is the file's own, or a part of its grid; `cells` picks from it. Values that are
        not codes are the caller's to change.
        """

    def close(self) -> None:  # noqa: B027 - most formats keep nothing open
        """Let go of the file."""


@dataclass(kw_only=True, eq=False)
class NetCdfFile(RadarFile):
    """Stays open between blocks of time, so that the library's chunk cache is of use."""

    _dataset: Any = None

    def open_variable(self) -> Any:
        if self._dataset is None:
            self._dataset = open_dataset(self.file)
            self.prepare(self._dataset[self.variable])
        return self._dataset[self.variable]

    @abstractmethod
    def prepare(self, variable: Any) -> None: ...

    def close(self) -> None:
        if self._dataset is not None:
            self._dataset.close()
            self._dataset = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_dataset": None}


def as_index(frames: np.ndarray) -> slice | np.ndarray:
    """A slice where the indices run on, which reads and copies much faster."""
    consecutive = len(frames) and (np.diff(frames) == 1).all()
    return slice(int(frames[0]), int(frames[-1]) + 1) if consecutive else frames


def z_of_dbz(dbz: np.ndarray) -> np.ndarray:
    """Linear Z. The floor of -30 dBZ that many products use stands for no echo.

    >>> z_of_dbz(np.array([20.0, -32.0, np.nan, -9999.0])).tolist()
    [100.0, 0.0, nan, nan]
    """
    z = np.where(dbz <= -30, 0, 10 ** (np.minimum(dbz, 200) / 10))
    return np.where((dbz <= -99) & np.isfinite(dbz), np.nan, z)
