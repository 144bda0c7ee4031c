"""Depth-area-duration: the most rain that fell on any area in any run of hours."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..mesh import GridMesh, Mesh
from .surface import Raster, bounds_of

DURATIONS_H = (1, 2, 3, 6, 12, 24, 48, 72)
AREAS_KM2 = (1, 2, 5, 10, 25, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 30_000)
METHODS = ("fixed_area", "fixed_depth")
_LEAST_MEASURED = 0.95  # of a circle
_THRESHOLD_STEP = 1.06  # between the areas above one threshold and the next
_UNEVEN_CELLS = 0.1
_NEIGHBOURS = np.ones((3, 3), bool)


@dataclass(frozen=True)
class Point:
    method: str
    duration_h: int
    area_km2: float
    depth_mm: float
    last_step: int  # of the steps given
    cell: int  # the circle's middle, or the patch's wettest
    is_complete: (
        bool  # else one of its cells lacks some of these hours, and the depth may be too low
    )


@dataclass(frozen=True, eq=False)
class Board:
    """A mesh as rows and columns of equal pixels. Each has its cell, or -1."""

    cells: np.ndarray
    height_km: float
    width_km: float
    cell_km2: float = 0  # of the mesh, where pixels are finer than that

    @classmethod
    def of(cls, mesh: Mesh) -> "Board":
        area_km2 = mesh.area_km2
        if isinstance(mesh, GridMesh) and np.ptp(area_km2) < _UNEVEN_CELLS * area_km2.mean():
            lon, lat = mesh.lonlat(
                mesh.rows / 2 + np.array([-0.5, 0.5]), np.full(2, mesh.columns / 2)
            )
            height_km = float(np.hypot(*np.diff(mesh.plane.xy(lon, lat), axis=0)[0])) / 1000
            return cls(
                np.arange(mesh.size).reshape(mesh.rows, -1), height_km, area_km2.mean() / height_km
            )
        # The beam overshoots the rain in the qualitative zone, which is therefore left out.
        cell_km2 = float(np.median(area_km2[mesh.quantitative]))
        side_km = cell_km2**0.5 / (1 if isinstance(mesh, GridMesh) else 2)
        cells = Raster.over(bounds_of(mesh, mesh.quantitative), 1000 * side_km).cells(mesh)
        return cls(np.where(mesh.quantitative[cells], cells, -1), side_km, side_km, cell_km2)

    @property
    def pixel_km2(self) -> float:
        return self.height_km * self.width_km

    @cached_property
    def areas_km2(self) -> list[float]:
        """One cell, and then the round areas that the board can hold."""
        least = max(self.pixel_km2, self.cell_km2)
        whole = (self.cells >= 0).sum() * self.pixel_km2
        return [float(f"{least:.2g}"), *(area for area in AREAS_KM2 if 1.5 * least < area <= whole)]

    def circle(self, area_km2: float) -> np.ndarray:
        """Weights that sum to 1; those on the rim are the pixels' parts within it."""
        if area_km2 == self.areas_km2[0]:
            return np.ones((1, 1))
        radius, fine = np.sqrt(area_km2 / np.pi), 9 if area_km2 < 2000 * self.pixel_km2 else 3
        reach = [int(radius / side + 0.5) for side in (self.height_km, self.width_km)]
        down, across = (
            (np.arange((2 * n + 1) * fine) - ((2 * n + 1) * fine - 1) / 2) / fine * side
            for n, side in zip(reach, (self.height_km, self.width_km), strict=True)
        )
        inside = (np.hypot(down[:, None], across) <= radius).reshape(
            2 * reach[0] + 1, fine, -1, fine
        )
        return inside.sum(axis=(1, 3)) / inside.sum()


class _Found(NamedTuple):
    depth_mm: float
    pixel: int  # the circle's middle, or the patch's wettest
    pixels: np.ndarray


def depth_area_duration(board: Board, rain_mm: np.ndarray, step_h: int) -> list[Point]:
    """`rain_mm` is (steps, cells). A cell has the sum of those hours of a run that it has."""
    start = np.zeros((1, rain_mm.shape[1]))
    running = np.concatenate([start, np.nan_to_num(rain_mm)]).cumsum(axis=0)
    gaps = np.concatenate([start.astype(bool), np.isnan(rain_mm)]).cumsum(axis=0, dtype=np.int16)
    circles, points = _Circles(board), list[Point]()
    for duration_h in (one for one in DURATIONS_H if one % step_h == 0):
        steps = duration_h // step_h
        best: dict[tuple[str, float], Point] = {}
        # The wettest first, so that most others can be passed over; the earliest wins a tie.
        peaks = [
            (running[stop] - running[stop - steps]).max() for stop in range(steps, len(running))
        ]
        for stop in (steps + np.argsort(-np.round(peaks, 4), kind="stable")).tolist():
            lacking = (gaps[stop] - gaps[stop - steps])[board.cells]
            sums = (running[stop] - running[stop - steps])[board.cells].round(6)
            image = np.where((board.cells >= 0) & (lacking < steps), sums, np.nan)
            is_partial = np.isfinite(image) & (lacking > 0)
            falling = -np.sort(-image[np.isfinite(image)])
            bounds = _bounds(falling, board)
            for method in METHODS:
                to_beat = {
                    area: beat
                    for area, most in bounds.items()
                    if most
                    > (beat := best[method, area].depth_mm + 1e-4 if (method, area) in best else 0)
                }
                found = (
                    circles(image, to_beat)
                    if method == "fixed_area"
                    else _patches(image, falling, to_beat, board)
                )
                for area, (depth_mm, pixel, own) in found.items():
                    cell, is_complete = int(board.cells.flat[pixel]), not is_partial.flat[own].any()
                    best[method, area] = Point(
                        method, duration_h, area, depth_mm, stop - 1, cell, is_complete
                    )
        points += best.values()
    return sorted(points, key=lambda point: (point.method, point.duration_h, point.area_km2))


def _pixels(area_km2: float, board: Board) -> int:
    return 1 if area_km2 == board.areas_km2[0] else round(area_km2 / board.pixel_km2)


def _bounds(falling: np.ndarray, board: Board) -> dict[float, float]:
    """No circle or patch of an area can have more than the mean of the wettest pixels."""
    sums = falling.cumsum()
    counts = {
        area: max(int(_LEAST_MEASURED * _pixels(area, board)) - 1, 1) for area in board.areas_km2
    }
    return {area: sums[count - 1] / count for area, count in counts.items() if count <= len(sums)}


class _Circles:
    """Fixed area: a circle of each area is slid over the map."""

    def __init__(self, board: Board) -> None:
        from scipy.fft import next_fast_len

        self._board, self._filters = board, dict[float, np.ndarray]()
        self._measured, self._present = dict[float, np.ndarray](), np.empty(0, bool)
        reach = np.array(board.circle(board.areas_km2[-1]).shape) // 2
        self._shape = tuple(
            next_fast_len(int(size), True)
            for size in np.maximum(board.cells.shape, reach + 1) + reach
        )

    def _mean(self, spectrum: np.ndarray, area_km2: float) -> np.ndarray:
        from scipy.fft import irfft2, rfft2

        if area_km2 not in self._filters:
            circle, padded = self._board.circle(area_km2), np.zeros(self._shape)
            padded[: circle.shape[0], : circle.shape[1]] = circle
            self._filters[area_km2] = rfft2(np.roll(padded, -(np.array(circle.shape) // 2), (0, 1)))
        rows, columns = self._board.cells.shape
        return irfft2(spectrum * self._filters[area_km2], self._shape)[:rows, :columns]

    def __call__(self, image: np.ndarray, to_beat: dict[float, float]) -> dict[float, _Found]:
        """For each area, the wettest if it beats a depth."""
        from scipy.fft import rfft2

        if not to_beat:
            return {}
        present, found, board = np.isfinite(image), {}, self._board
        if not np.array_equal(present, self._present):
            self._present, self._measured = present, {}
        spectrum = rfft2(np.nan_to_num(image), self._shape)
        for area, beat in to_beat.items():
            if area not in self._measured:
                share = self._mean(rfft2(present.astype(float), self._shape), area)
                is_enough = (share >= _LEAST_MEASURED) & (board.cells >= 0)
                self._measured[area] = np.where(is_enough, share, np.inf)
            means = (self._mean(spectrum, area) / self._measured[area]).round(6)
            if (depth_mm := float(means.flat[pixel := int(means.argmax())])) > beat:
                found[area] = _Found(depth_mm, pixel, self._pixels_within(pixel, area))
        return found

    def _pixels_within(self, middle: int, area_km2: float) -> np.ndarray:
        board, (rows, columns) = self._board, self._board.cells.shape
        down = (np.arange(rows) - middle // columns) * board.height_km
        across = (np.arange(columns) - middle % columns) * board.width_km
        return np.flatnonzero(down[:, None] ** 2 + across**2 <= area_km2 / np.pi)


def _patches(
    image: np.ndarray, falling: np.ndarray, to_beat: dict[float, float], board: Board
) -> dict[float, _Found]:
    """Fixed depth: of the patches within any isohyet that have at least each area, the wettest.

    Only those that beat a depth.
    """
    from scipy.ndimage import label

    needs = {area: _pixels(area, board) for area in to_beat}
    wet = int((falling > 0).sum())
    if not (needs := {area: count for area, count in needs.items() if count <= wet}):
        return {}
    least = min(needs.values())
    ladder = least * _THRESHOLD_STEP ** np.arange(np.log(wet / least) / np.log(_THRESHOLD_STEP))
    ranks = np.concatenate([ladder.astype(int), [*needs.values(), wet]])
    found: dict[float, _Found] = {}
    for threshold in np.unique(falling[ranks - 1])[::-1]:
        above = image >= threshold
        if np.count_nonzero(above) < min(needs.values()):
            continue
        pixels = np.flatnonzero(above)
        owners, values = label(above, _NEIGHBOURS)[0].ravel()[pixels] - 1, image.ravel()[pixels]
        sizes = np.bincount(owners)
        means = np.bincount(owners, values) / sizes
        for area, count in list(needs.items()):
            large, beat = sizes >= count, found[area].depth_mm if area in found else to_beat[area]
            if (depth_mm := float(means[large].max(initial=0))) > beat:
                own = pixels[owners == np.where(large, means, -1).argmax()]
                found[area] = _Found(depth_mm, int(own[image.flat[own].argmax()]), own)
            # Patches only thin as they grow, so a small one matters only if it is wetter now.
            if max(depth_mm, beat) >= max(means[~large].max(initial=0), threshold):
                del needs[area]
        if not needs:
            break
    return found
