"""Everything a run found: what the writers take, and what result.gpkg gives back."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..basin.means import BasinRain
from ..calibrate.best.uncertainty import ErrorModel
from ..calibrate.fits import Fit
from ..calibrate.gauge_rain import GaugeRain
from ..calibrate.scores import Validation
from ..mesh import Mesh
from ..messages.notices import Notice
from ..messages.text import Text
from ..rainfall.totals import MeshTotals
from ..study import Study
from ..timeline.events import Event
from ..timeline.hours import Hours
from ..timeline.scans import RadarInfo

RESULT_FORMAT_VERSION = 3


@dataclass(frozen=True)
class InputFile:
    role: str
    name: str
    bytes: int
    sha256: str


@dataclass(frozen=True)
class StoredFields:
    """Hourly fields, kept on disk. `packed(kind)` gives one `pack`ed field per hour."""

    kinds: tuple[str, ...]
    packed: Callable[[str], Iterator[bytes]]

    def hourly(self, kind: str) -> Iterator[np.ndarray]:
        return (unpack(field) for field in self.packed(kind))


@dataclass(frozen=True, eq=False, kw_only=True)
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
    isohyets_mm: tuple[float, ...] = ()  # the levels of a stored result, which it keeps


def pack(values: np.ndarray, dtype: str = "<f4") -> bytes:
    return zlib.compress(values.astype(dtype).tobytes(), 1)


def unpack(data: bytes, dtype: str = "<f4") -> np.ndarray:
    return np.frombuffer(zlib.decompress(data), dtype)
