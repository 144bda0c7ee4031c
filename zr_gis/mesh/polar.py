"""The Miyama radar's mesh, and its like about any site."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from ..errors import InputError
from ..machine.limits import MAX_MESH_CELLS
from .base import Mesh
from .map_crs import MapCrs
from .plane import EARTH_RADIUS_M, Plane

# Chords this short lose 0.0006% of a circle's area.
_LEAST_POINTS_PER_CIRCLE = 1024
_ROUGH_POINTS_PER_CIRCLE = 128


@dataclass(frozen=True)
class Site:
    lat: float
    lon: float
    height_m: float = 0.0


MIYAMA = Site(35.0419, 135.3773, 800.0)


@dataclass(frozen=True)
class PolarMesh(Mesh):
    """Rings and sectors, both from 1, sectors clockwise from true north.

    Rings beyond the quantitative range have twice the sectors. Cells are indexed ring by ring.

    >>> mesh = PolarMesh()
    >>> mesh.size, mesh.label(mesh.locate(np.array([136.108]), np.array([34.185]))[0])
    (11520, '(39,52)')
    """

    site: Site = MIYAMA
    ring_width_km: float = 3.0
    sectors: int = 128
    quantitative_range_km: float = 120.0
    max_range_km: float = 193.0
    elevation_deg: float = 0.8

    def __post_init__(self) -> None:
        lengths = (self.ring_width_km, self.quantitative_range_km, self.max_range_km)
        if not all(0 < km <= 2000 for km in lengths) or self.sectors < 2:
            raise InputError(
                "The mesh needs a ring width and ranges between 0 and 2000 km, and at least 2 "
                "sectors. Check --ring-width-km, --sectors and --max-range-km."
            )
        rings = self.max_range_km / self.ring_width_km
        inner_rings = min(self.quantitative_range_km / self.ring_width_km, rings)
        if (count := round((2 * rings - inner_rings) * self.sectors)) > MAX_MESH_CELLS:
            raise InputError(
                "These settings give about {count:,} meshes; the limit is {max_mesh_cells:,}. "
                "Use wider rings, fewer sectors or a shorter range.",
                count=count,
                max_mesh_cells=MAX_MESH_CELLS,
            )

    @cached_property
    def edges_km(self) -> np.ndarray:
        """Ring boundaries from 0; the last ring may be narrower than the rest."""
        rings = math.ceil(round(self.max_range_km / self.ring_width_km, 9))
        return np.append(np.arange(rings) * self.ring_width_km, self.max_range_km)

    @cached_property
    def sectors_of_ring(self) -> np.ndarray:
        inside = self.edges_km[1:] <= self.quantitative_range_km + 1e-9
        return np.where(inside, self.sectors, 2 * self.sectors)

    @cached_property
    def first_of_ring(self) -> np.ndarray:
        """The index of each ring's sector 1, and at the end the number of cells."""
        return np.append(0, np.cumsum(self.sectors_of_ring))

    @property
    def size(self) -> int:
        return int(self.first_of_ring[-1])

    @cached_property
    def ring(self) -> np.ndarray:
        return np.repeat(np.arange(1, len(self.edges_km)), self.sectors_of_ring)

    @cached_property
    def sector(self) -> np.ndarray:
        return np.arange(self.size) - self.first_of_ring[self.ring - 1] + 1

    @cached_property
    def plane(self) -> Plane:
        return Plane(self.site.lon, self.site.lat)

    @cached_property
    def range_km(self) -> np.ndarray:
        """Ground range of each cell's middle."""
        return (self.edges_km[self.ring - 1] + self.edges_km[self.ring]) / 2

    @cached_property
    def centres(self) -> np.ndarray:
        angle = 2 * np.pi * (self.sector - 0.5) / self.sectors_of_ring[self.ring - 1]
        return 1000 * self.range_km[:, None] * np.column_stack([np.sin(angle), np.cos(angle)])

    @cached_property
    def reach_m(self) -> float:
        half_arc_km = np.pi * (self.edges_km[1:] / self.sectors_of_ring).max()
        return float(1000 * (self.ring_width_km / 2 + half_arc_km))

    @cached_property
    def area_km2(self) -> np.ndarray:
        """Areas on the curved earth."""
        radius_km = EARTH_RADIUS_M / 1000
        caps = 4 * np.pi * (radius_km * np.sin(self.edges_km / (2 * radius_km))) ** 2
        return (np.diff(caps) / self.sectors_of_ring)[self.ring - 1]

    @cached_property
    def quantitative(self) -> np.ndarray:
        return self.sectors_of_ring[self.ring - 1] == self.sectors

    @cached_property
    def beam_height_m(self) -> np.ndarray:
        """Height above sea level of the beam's axis over each cell's middle (4/3-earth model)."""
        radius_m = 4 / 3 * EARTH_RADIUS_M
        elevation = math.radians(self.elevation_deg)
        arc = 1000 * self.range_km / radius_m
        return self.site.height_m + radius_m * (math.cos(elevation) / np.cos(elevation + arc) - 1)

    def index(self, ring: np.ndarray, sector: np.ndarray) -> np.ndarray:
        """The cell of each (ring, sector); -1 where the mesh has none."""
        ring, sector = np.asarray(ring, np.int64), np.asarray(sector, np.int64)
        row = np.clip(ring - 1, 0, len(self.sectors_of_ring) - 1)
        exists = (row == ring - 1) & (sector >= 1) & (sector <= self.sectors_of_ring[row])
        return np.where(exists, self.first_of_ring[row] + sector - 1, -1)

    def locate(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        return self._at(*self.plane.polar(lon, lat))

    def cells_at(self, xy: np.ndarray) -> np.ndarray:
        x, y = xy[..., 0], xy[..., 1]
        return self._at(np.hypot(x, y), np.degrees(np.arctan2(x, y)) % 360)

    def cells_under(self, east_m: np.ndarray, north_m: np.ndarray) -> np.ndarray:
        return self.cells_at(np.stack(np.meshgrid(east_m, north_m), -1))

    def _at(self, range_m: np.ndarray, azimuth: np.ndarray) -> np.ndarray:
        # Rounding keeps a point on an inner or anticlockwise edge in its own mesh.
        ring = np.searchsorted(np.round(self.edges_km * 1000, 5), np.round(range_m, 5), "right")
        sectors = self.sectors_of_ring[np.clip(ring - 1, 0, len(self.sectors_of_ring) - 1)]
        turns = np.round(np.nan_to_num(azimuth) / 360 * sectors, 8)
        return self.index(ring, np.floor(turns) % sectors + 1)

    def sampler(self, xy: np.ndarray) -> sparse.csr_array:
        x, y = xy.T
        middles_m = 1000 * self.range_km[self.first_of_ring[:-1]]
        ring_at = np.interp(np.hypot(x, y), middles_m, np.arange(len(middles_m)))
        turn = np.arctan2(x, y) / (2 * np.pi)
        cells, weights = [], []
        for ring in (np.floor(ring_at), np.floor(ring_at) + 1):
            row = np.minimum(ring, len(middles_m) - 1).astype(int)
            sectors = self.sectors_of_ring[row]
            sector_at = turn * sectors - 0.5
            for sector in (np.floor(sector_at), np.floor(sector_at) + 1):
                cells.append(self.first_of_ring[row] + sector.astype(int) % sectors)
                weights.append((1 - np.abs(ring_at - ring)) * (1 - np.abs(sector_at - sector)))
        points = np.tile(np.arange(len(xy)), 4)
        entries = np.concatenate(weights).round(9), (points, np.concatenate(cells))
        return sparse.csr_array(entries, shape=(len(xy), self.size))

    def polygons(self, cells: np.ndarray | None = None) -> np.ndarray:
        return self._outlines(cells, _LEAST_POINTS_PER_CIRCLE, lambda xy: xy)

    @cached_property
    def map_crs(self) -> MapCrs:
        return MapCrs.about(self.plane)

    def map_polygons(self, cells: np.ndarray | None = None, rough: bool = False) -> np.ndarray:
        points = _ROUGH_POINTS_PER_CIRCLE if rough else _LEAST_POINTS_PER_CIRCLE
        return self._outlines(cells, points, lambda xy: self.map_crs.xy(*self.plane.lonlat(xy)))

    def _outlines(
        self, cells: np.ndarray | None, least_points: int, place: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        cells = np.arange(self.size) if cells is None else np.asarray(cells)
        # All arcs take their points from one circle, so neighbours share them to the last bit.
        points = 2 * self.sectors * math.ceil(least_points / (2 * self.sectors))
        angle = 2 * np.pi * np.arange(points) / points
        circle = 1000 * np.column_stack([np.sin(angle), np.cos(angle)])
        outlines = np.empty(len(cells), object)
        rings = self.ring[cells]
        for ring in np.unique(rings):
            chosen = rings == ring
            chords = points // self.sectors_of_ring[ring - 1]
            first = (self.sector[cells[chosen], None] - 1) * chords
            arc = (first + np.arange(chords + 1)) % points
            inner, outer = (place(circle * km) for km in self.edges_km[ring - 1 : ring + 1])
            inner = inner[arc] if ring > 1 else inner[np.zeros_like(first)]
            outlines[chosen] = shapely.polygons(np.concatenate([inner, outer[arc[:, ::-1]]], 1))
        return outlines

    def label(self, cell: int) -> str:
        return f"({self.ring[cell]},{self.sector[cell]})"

    def to_json(self) -> dict[str, Any]:
        return {"kind": "polar", **asdict(self)}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "PolarMesh":
        layout = {key: value for key, value in stored.items() if key not in ("kind", "site")}
        return cls(Site(**stored["site"]), **layout)
