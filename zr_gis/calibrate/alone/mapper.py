"""From gauges to maps: choosing them, screening them, and the method."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...mesh import Mesh
from ...pair.gauges import Gauges
from ...pair.join import Join, join_gauges, named
from ...study.settings import Fitting
from ..gauge_rain import givers_of
from ..pixels import Pixels
from ..screening import Screening
from .kriged import Kriged, krige
from .network import REACH_KM, Network
from .relief import DemRelief
from .screen import screen
from .weighted import NEAREST_GAUGES, Weighted

GaugeMaps = Kriged | Weighted


@dataclass(frozen=True, eq=False, kw_only=True)
class Mapped:
    join: Join
    used: np.ndarray  # the gauges of the networks and the screening
    network: Network
    screening: Screening
    sound: Network  # a prescribed method takes the gauges as they are
    maps: GaugeMaps


@dataclass(frozen=True, eq=False, kw_only=True)
class Mapper:
    mesh: Mesh
    method: str  # kriging, thiessen or idw
    excluded: tuple[str, ...]
    kept: tuple[str, ...]
    ground_m: np.ndarray | None  # on `ground_pixels`
    is_radars_mesh: bool  # it was not laid out to hold every gauge that counts

    @classmethod
    def of(
        cls, mesh: Mesh, method: str, fitting: Fitting, ground_m: np.ndarray | None, has_radar: bool
    ) -> "Mapper":
        """For a study's method. Those that need a radar leave the gauges to kriging."""
        return cls(
            mesh=mesh,
            method=method if method in NEAREST_GAUGES else "kriging",
            excluded=fitting.exclude_gauges,
            kept=fitting.keep_gauges,
            ground_m=ground_m,
            is_radars_mesh=has_radar,
        )

    @cached_property
    def dem(self) -> DemRelief | None:
        if self.ground_m is None:
            return None
        return DemRelief.of(ground_pixels(self.mesh), self.ground_m)

    def __call__(self, gauges: Gauges) -> Mapped:
        join = join_gauges(gauges, self.mesh, "all", self.excluded)
        xy = self.mesh.plane.xy(gauges.lon, gauges.lat)
        used = givers_of(gauges, join.status)
        used = used[self._are_near(xy[used]) if self.is_radars_mesh else join.cells[used] >= 0]
        unknown = np.full(len(gauges), np.nan)
        network = Network(
            xy=xy,
            cell_xy=np.where(join.cells[:, None] >= 0, self.mesh.centres[join.cells], xy),
            heights_m=unknown if gauges.height_m is None else gauges.height_m,
            is_protected=named(gauges, self.kept, "--keep-gauges"),
            rain_mm=gauges.rain_mm,
            step_h=gauges.timeline.step_h,
        ).of(used)
        screening, sound = screen(network), network
        if self.method != "kriging":
            maps: GaugeMaps = Weighted.by(self.method, network.xy, network.rain_mm)
        elif len(used):
            maps = krige(sound := network.without(screening.rejected), self.dem)
        else:
            maps = Weighted(network.xy, network.rain_mm, 0)
        return Mapped(
            join=join, used=used, network=network, screening=screening, sound=sound, maps=maps
        )

    def _are_near(self, xy: np.ndarray) -> np.ndarray:
        low, high = self.mesh.centres.min(axis=0), self.mesh.centres.max(axis=0)
        return np.hypot(*(xy - xy.clip(low, high)).T) <= 1000 * REACH_KM


def ground_pixels(mesh: Mesh) -> Pixels:
    return Pixels.about(mesh, mesh.centres)
