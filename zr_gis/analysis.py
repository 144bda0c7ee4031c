"""Everything a run found: what the writers take, and what result.gpkg gives back."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .basin.means import BasinRain
from .calibrate.best.uncertainty import ErrorModel
from .calibrate.fits import Fit
from .calibrate.scores import Validation
from .mesh import Mesh
from .notices import Notice
from .rainfall.totals import MeshTotals
from .records import Event, Gauges
from .scans import RadarInfo
from .study import Study
from .text import Text
from .times import Hours

RESULT_FORMAT_VERSION = 2


@dataclass(frozen=True)
class InputFile:
    role: str
    name: str
    bytes: int
    sha256: str


@dataclass(frozen=True, eq=False)
class GaugeRain:
    """Per gauge, then (hours, gauges): what the radar had in each gauge's mesh."""

    gauges: Gauges
    cells: np.ndarray
    status: np.ndarray
    reasons: dict[int, Text]
    estimate_mm: np.ndarray
    standard_mm: np.ndarray
    mean_z: np.ndarray
    k: np.ndarray

    @property
    def fitted(self) -> np.ndarray:
        """The gauges of the paper's fit, which screening does not touch."""
        return np.isin(self.status, ("used", "partly_screened", "screened"))

    def merged_xy(self, mesh: Mesh) -> np.ndarray:
        """Where the gauges that `best` merged stand, on the mesh's plane."""
        merged = np.isin(self.status, ("used", "partly_screened"))
        return mesh.plane.xy(self.gauges.lon, self.gauges.lat)[merged]


@dataclass(frozen=True)
class StoredFields:
    """Hourly fields, kept on disk. `packed(kind)` gives one `pack`ed field per hour."""

    kinds: tuple[str, ...]
    packed: Callable[[str], Iterator[bytes]]

    def hourly(self, kind: str) -> Iterator[np.ndarray]:
        return (unpack(field) for field in self.packed(kind))


@dataclass(frozen=True, eq=False)
class Analysis:
    study: Study
    method: str
    radar: RadarInfo
    mesh: Mesh
    hours: Hours
    events: tuple[Event, ...]
    totals: MeshTotals
    fields: StoredFields
    gauges: GaugeRain
    basins: BasinRain
    fits: tuple[Fit, ...]
    validation: Validation | None
    verdict: Text
    errors: ErrorModel | None
    scans: dict[int, tuple[np.ndarray, np.ndarray]]  # a few cells' single scans: times and Z
    inputs: tuple[InputFile, ...]
    notices: tuple[Notice, ...]


def pack(values: np.ndarray, dtype: str = "<f4") -> bytes:
    return zlib.compress(values.astype(dtype).tobytes(), 1)


def unpack(data: bytes, dtype: str = "<f4") -> np.ndarray:
    return np.frombuffer(zlib.decompress(data), dtype)
