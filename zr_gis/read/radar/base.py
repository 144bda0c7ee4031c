"""What a radar format's reader says of one file."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...errors import InputError
from ...mesh import Mesh
from ...scans import Scans
from ..files import File
from ..netcdf import open_dataset

Quantity = Literal["counts", "reflectivity", "rate", "amount"]


class NotRainError(InputError):
    """A sound radar file of something else, such as velocity or echo tops."""


@dataclass(kw_only=True, eq=False)
class RadarFile(ABC):
    """A file's header. Its scans, the frames, are decoded only by `read`."""

    file: File
    format: str
    mesh: Mesh
    quantity: Quantity
    times: np.ndarray  # UTC, one per frame, in the file's order
    variable: str = ""
    span_s: int | None = None  # how long a frame stands for, where the file says
    end_stamped: bool | None = None  # None where the format leaves it open
    elevation_deg: float | None = None
    e0: float | None = None
    gauge_adjusted: bool = False
    synthetic: bool = False

    @abstractmethod
    def read(self, frames: np.ndarray, mesh: Mesh, cells: np.ndarray | None) -> Scans:
        """Frames as linear Z, or as mm/h or mm if that is the file's quantity.

        `mesh` is the file's own, or a part of its grid; `cells` picks from it.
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
