"""Hourly basin means by exact area overlap."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..calibrate.best.uncertainty import ErrorModel
from ..conventions import WHOLE
from ..machine.columns import blank
from ..mesh import Mesh
from ..mesh.overlap import overlap_shares
from ..mesh.plane import geodesic_area_km2
from ..rainfall.fields import Fields
from .basins import Basins


@dataclass(frozen=True, eq=False, kw_only=True)
class BasinSeries:
    """(steps, basins). Rain is the mean over the part that has a value."""

    rain_mm: np.ndarray
    coverage: np.ndarray
    standard_mm: np.ndarray
    spread_mm: np.ndarray | None = None
    filled_share: np.ndarray | None = None
    fine_mm: np.ndarray | None = None  # (steps, parts, basins)
    fine_coverage: np.ndarray | None = None
    gauges_mm: np.ndarray | None = None  # by gauges alone, where there is radar too
    thiessen_mm: np.ndarray | None = None  # these two only in a study without radar
    arithmetic_mm: np.ndarray | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class BasinRain(BasinSeries):
    """With figures per basin."""

    basins: Basins
    area_km2: np.ndarray
    qualitative_share: np.ndarray
    outside_share: np.ndarray
    mean_rate_mm_h: np.ndarray
    # (steps,): where only the day's rain is known, which of its 24 even parts this is; else -1.
    hour_of_day: np.ndarray | None = None

    def days_in(self, rows: slice) -> np.ndarray | None:
        return None if self.hour_of_day is None else self.hour_of_day[rows]

    def is_by_days(self, rows: slice = slice(None)) -> bool:
        """Whether any of some hours is only an even part of its day."""
        return self.hour_of_day is not None and bool((self.hour_of_day[rows] >= 0).any())

    @property
    def parts(self) -> int:
        return 1 if self.fine_mm is None else self.fine_mm.shape[1]

    def finest(self) -> tuple[np.ndarray, np.ndarray]:
        """Rain and coverage, (steps, basins), in the shortest steps that it has."""
        if self.fine_mm is None or self.fine_coverage is None:
            return self.rain_mm, self.coverage
        shape = (len(self.rain_mm) * self.parts, len(self.basins))
        return self.fine_mm.reshape(shape), self.fine_coverage.reshape(shape)


def basin_shares(mesh: Mesh, basins: Basins) -> sparse.csr_array:
    return overlap_shares(mesh, mesh.plane.project(basins.polygons))


def area_mean(shares: sparse.csr_array, fields: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(hours, basins) means over the cells that have a value, and the share of area they make.

    >>> area_mean(sparse.csr_array([[0.25, 0.25, 0.5]]), np.array([[2.0, 4.0, np.nan]]))
    (array([[3.]]), array([[0.5]]))
    """
    columns = np.ascontiguousarray(fields.T)
    sums = shares @ columns
    covered = np.broadcast_to(shares.sum(axis=1)[:, None], sums.shape)
    if np.isnan(sums).any():
        missing = np.isnan(columns)
        sums, covered = shares @ np.where(missing, 0, columns), shares @ ~missing
    means = sums / np.where(covered > 0, covered, np.nan)
    return means.T, np.where(covered >= WHOLE, 1, covered).T


def block_means(shares: sparse.csr_array, fields: Fields) -> BasinSeries:
    def mean(maps: np.ndarray) -> np.ndarray:
        return area_mean(shares, maps)[0].astype(np.float32)

    rain_mm, coverage = (of.astype(np.float32) for of in area_mean(shares, fields.rain))
    series = BasinSeries(
        rain_mm=rain_mm,
        coverage=coverage,
        standard_mm=blank(rain_mm.shape) if fields.standard is None else mean(fields.standard),
        spread_mm=None if fields.spread is None else mean(fields.spread),
        filled_share=None if fields.filled is None else _share(shares, fields.filled),
    )
    if fields.fine is None or fields.fine_scanned is None:
        return series
    basins, cells = shares.shape
    shape = len(rain_mm), fields.fine.shape[1] // cells, basins
    scanned = _share(shares, fields.fine_scanned.reshape(-1, cells))
    return replace(
        series,
        fine_mm=mean(fields.fine.reshape(-1, cells)).reshape(shape),
        fine_coverage=np.where(scanned >= WHOLE, 1, scanned).reshape(shape),
    )


def _share(shares: sparse.csr_array, marks: np.ndarray) -> np.ndarray:
    return (shares @ marks.T.astype(float)).T.astype(np.float32)


def with_areal_spread(
    series: BasinSeries,
    mesh: Mesh,
    shares: sparse.csr_array,
    errors: ErrorModel | None,
    gauge_xy: np.ndarray,
) -> BasinSeries:
    """A basin's spread is less than the mean of its cells'. `gauge_xy` are those merged."""
    if not errors or series.spread_mm is None:
        return series
    reductions = np.ones(shares.shape[0], np.float32)
    for basin in np.flatnonzero(np.diff(shares.indptr)):
        row = shares[[basin]]
        reductions[basin] = errors.areal_reduction(mesh.centres[row.indices], row.data, gauge_xy)
    return replace(series, spread_mm=series.spread_mm * reductions)


def basin_rain(
    basins: Basins,
    mesh: Mesh,
    shares: sparse.csr_array,
    series: BasinSeries,
    mean_rate_mm_h: np.ndarray,
    hour_of_day: np.ndarray | None,
) -> BasinRain:
    inside = shares.sum(axis=1)
    return BasinRain(
        basins=basins,
        area_km2=geodesic_area_km2(basins.polygons),
        qualitative_share=shares @ (~mesh.quantitative).astype(float),
        outside_share=np.where(inside >= WHOLE, 0, 1 - inside),
        mean_rate_mm_h=area_mean(shares, mean_rate_mm_h[None])[0][0],
        hour_of_day=hour_of_day,
        **vars(series),
    )
