"""A radar's own rays and gates, averaged by area onto the polar mesh."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .plane import EARTH_RADIUS_M
from .polar import PolarMesh

LEAST_MEASURED_SHARE = 0.5
_WIDEST_RAY_DEG = 15.0


@dataclass(frozen=True, eq=False)
class Sweep:
    z: np.ndarray  # (rays, gates) linear Z; 0 is no echo and NaN no data
    azimuth_deg: np.ndarray  # each ray's middle, in any order
    range_m: np.ndarray  # each gate's middle, along the beam
    elevation_deg: float


def onto_mesh(sweep: Sweep, mesh: PolarMesh) -> np.ndarray:
    """Each cell's mean Z over its measured part; NaN where that is under half of it."""
    return Averager(sweep, mesh, np.float64)(sweep.z)


class Averager:
    """`onto_mesh`, for several quantities on one sweep's gates."""

    def __init__(self, sweep: Sweep, mesh: PolarMesh, dtype: type) -> None:
        self._mesh = mesh
        self._along: np.ndarray = _along(
            sweep.range_m.astype(float).tobytes(), sweep.elevation_deg, mesh
        ).astype(dtype)
        azimuths = sweep.azimuth_deg.astype(float).tobytes()
        self._across = {
            sectors: _across(azimuths, sectors)
            for sectors in np.unique(mesh.sectors_of_ring).tolist()
        }

    def __call__(self, values: np.ndarray) -> np.ndarray:
        measured = ~np.isnan(values)
        if measured.all():
            sums, shares = values @ self._along, np.tile(self._along.sum(axis=0), (len(values), 1))
        else:
            sums, shares = np.where(measured, values, 0) @ self._along, measured @ self._along
        cells = []
        for sectors, across in self._across.items():
            rings = self._mesh.sectors_of_ring == sectors
            total, share = across @ sums[:, rings], across @ shares[:, rings]
            enough = share >= LEAST_MEASURED_SHARE - 1e-9
            cells.append(
                np.divide(total, share, out=np.full_like(total, np.nan), where=enough).T.ravel()
            )
        return np.concatenate(cells)


@lru_cache(maxsize=8)
def _across(azimuths: bytes, sectors: int) -> np.ndarray:
    """(sectors, rays)."""
    (left, right), edges = _ray_edges(np.frombuffer(azimuths)), np.linspace(0, 360, sectors + 1)
    return np.sum([_shares(edges, left + turn, right + turn) for turn in (-360, 0, 360)], axis=0)


def _shares(edges: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """How much of each interval between the edges each low..high takes up."""
    overlap = np.minimum(edges[1:, None], high) - np.maximum(edges[:-1, None], low)
    return np.maximum(overlap, 0) / np.diff(edges)[:, None]


def ground_range_m(slant_m: np.ndarray, elevation_deg: float) -> np.ndarray:
    radius, elevation = 4 / 3 * EARTH_RADIUS_M, np.radians(elevation_deg)
    return radius * np.arctan2(slant_m * np.cos(elevation), radius + slant_m * np.sin(elevation))


@lru_cache(maxsize=16)
def _along(ranges: bytes, elevation_deg: float, mesh: PolarMesh) -> np.ndarray:
    """(gates, rings)."""
    middles = np.frombuffer(ranges)
    between = (middles[1:] + middles[:-1]) / 2
    slant = np.concatenate(
        [[2 * middles[0] - between[0]], between, [2 * middles[-1] - between[-1]]]
    ).clip(0)
    ground = ground_range_m(slant, elevation_deg)
    return _shares((1000 * mesh.edges_km) ** 2, ground[:-1] ** 2, ground[1:] ** 2).T


def _ray_edges(azimuth_deg: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rays meet their neighbours half way, but do not stretch across a gap in the sweep."""
    azimuth = azimuth_deg.astype(float) % 360
    order = np.argsort(azimuth)
    gaps = np.diff(azimuth[order], append=azimuth[order[0]] + 360)
    usual = np.median(gaps[gaps > 0])
    usual = usual if usual <= _WIDEST_RAY_DEG else 1.0  # a few rays are not a sweep
    halves = np.where(gaps > 1.9 * usual, usual, gaps) / 2
    left, right = azimuth.copy(), azimuth.copy()
    left[order] -= np.roll(halves, 1)
    right[order] += halves
    return left, right


def without_clutter(sweep: Sweep) -> Sweep:
    """A texture filter in the manner of Gabella's, over 5 x 5 bins.

    An echo with fewer than 3 others about it is speckle, and becomes no echo. One that stands
    6 dB above all but 5 of its neighbours is clutter, and becomes no data.
    """
    order = np.argsort(sweep.azimuth_deg % 360)
    z = sweep.z[order]
    padded = np.pad(np.pad(z, ((2, 2), (0, 0)), "wrap"), ((0, 0), (2, 2)), "reflect")
    echoes, alike = np.full(z.shape, -1, np.int8), np.full(z.shape, -1, np.int8)
    for ray, gate in np.ndindex(5, 5):
        neighbour = padded[ray : ray + z.shape[0], gate : gate + z.shape[1]]
        echoes += neighbour > 0
        alike += neighbour * 10**0.6 > z
    cleaned = np.where((z > 0) & (echoes < 3), 0, np.where((z > 0) & (alike < 6), np.nan, z))
    return replace(sweep, z=cleaned, azimuth_deg=sweep.azimuth_deg[order])
