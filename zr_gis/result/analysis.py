"""Everything a run found: what the writers take, and what result.gpkg gives back."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import shapely

from ..basin.means import BasinRain
from ..calibrate.best.uncertainty import ErrorModel
from ..calibrate.fits import Fit
from ..calibrate.gauge_rain import GaugeRain
from ..calibrate.scores import Validation
from ..design.rarity import Curves
from ..mesh import Mesh
from ..messages.notices import Notice
from ..messages.text import Text
from ..rainfall.totals import MeshTotals
from ..record.spans import SpanNote
from ..study import Study
from ..timeline.axis import Timeline
from ..timeline.events import Event
from ..timeline.scans import RadarInfo
from .maps import StoredFields

RESULT_FORMAT_VERSION = 4
# Columns of the tables basin_rain and gauge_rain.
BASIN_SERIES = (
    "rain_mm",
    "coverage",
    "standard_mm",
    "spread_mm",
    "filled_share",
    "gauges_mm",
    "thiessen_mm",
    "arithmetic_mm",
)
IN_CELLS = ("estimate_mm", "standard_mm", "mean_z", "k")


@dataclass(frozen=True)
class InputFile:
    role: str
    name: str
    bytes: int
    sha256: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis:
    study: Study
    method: str
    radar: RadarInfo
    mesh: Mesh
    timeline: Timeline
    spans: tuple[SpanNote, ...]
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
    inputs: tuple[InputFile, ...] = ()
    notices: tuple[Notice, ...] = ()
    ground_m: np.ndarray | None = None  # the heights by which gauges alone are mapped
    isohyets_mm: tuple[float, ...] = ()  # the levels of a stored result, which it keeps
    background: tuple[shapely.Geometry, ...] = ()  # the user's own lines, in degrees
    corrections: dict[str, np.ndarray] = field(default_factory=dict)  # more columns of the meshes
    curves: Curves = field(default_factory=dict)  # the T-year rain of --frequency

    @property
    def finest_ends(self) -> np.ndarray:
        """The ends of the parts of hours, if it has them; else of its own steps."""
        return self.timeline.start + self.finest_step * np.arange(
            1, self.timeline.count * self.basins.parts + 1
        )

    @property
    def finest_step(self) -> np.timedelta64:
        return self.timeline.step // self.basins.parts

    def wettest_step(self, rows: slice) -> int:
        """Of some hours, from their first: over the basins if it rained there, else the map."""
        volumes = np.nan_to_num(self.basins.rain_mm[rows]) @ self.basins.area_km2
        if not volumes.any():
            volumes = np.array(list(map(np.nansum, self.fields.by_step("rain", rows))))
        return int(volumes.argmax())

    def finest_fields(self) -> Iterator[np.ndarray]:
        kind = "fine" if self.basins.parts > 1 else "rain"
        return (
            part for one in self.fields.by_step(kind) for part in one.reshape(-1, self.mesh.size)
        )
