"""Hourly basin means by exact area overlap."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..calibrate.best.uncertainty import ErrorModel
from ..conventions import WHOLE
from ..mesh import Mesh
from ..mesh.overlap import overlap_shares
from ..mesh.plane import geodesic_area_km2
from .basins import Basins


@dataclass(frozen=True, eq=False)
class BasinRain:
    """Per basin, then (hours, basins). Rain is the mean over the part that has a value."""

    basins: Basins
    area_km2: np.ndarray
    qualitative_share: np.ndarray
    outside_share: np.ndarray
    mean_rate_mm_h: np.ndarray
    rain_mm: np.ndarray
    coverage: np.ndarray
    standard_mm: np.ndarray
    spread_mm: np.ndarray | None = None
    filled_share: np.ndarray | None = None
    fine_mm: np.ndarray | None = None  # (hours, parts, basins)
    fine_coverage: np.ndarray | None = None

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


def block_means(shares: sparse.csr_array, fields: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The hourly arrays of a BasinRain for one block of fields."""
    rain_mm, coverage = area_mean(shares, fields["rain"])
    series = {
        "rain_mm": rain_mm,
        "coverage": coverage,
        "standard_mm": area_mean(shares, fields["standard"])[0]
        if "standard" in fields
        else np.full(rain_mm.shape, np.nan),
    }
    if "fine" in fields:
        fine_mm, scanned = (
            fields[kind].reshape(-1, shares.shape[1]) for kind in ("fine", "fine_scanned")
        )
        shape, covered = (
            (len(rain_mm), len(fine_mm) // len(rain_mm), shares.shape[0]),
            (shares @ scanned.T).T,
        )
        series["fine_mm"] = area_mean(shares, fine_mm)[0].reshape(shape)
        series["fine_coverage"] = np.where(covered >= WHOLE, 1, covered).reshape(shape)
    if "spread" in fields:
        series["spread_mm"] = area_mean(shares, fields["spread"])[0]
    if "filled" in fields:
        series["filled_share"] = (shares @ fields["filled"].T.astype(float)).T
    return {name: values.astype(np.float32) for name, values in series.items()}


def basin_rain(
    basins: Basins,
    mesh: Mesh,
    shares: sparse.csr_array,
    series: dict[str, np.ndarray],
    mean_rate_mm_h: np.ndarray,
    errors: ErrorModel | None,
    gauge_xy: np.ndarray,
) -> BasinRain:
    """The blocks' means, joined. `gauge_xy` are the gauges that were merged."""
    if errors and "spread_mm" in series:
        for basin in np.flatnonzero(np.diff(shares.indptr)):
            row = shares[[basin]]
            series["spread_mm"][:, basin] *= errors.areal_reduction(
                mesh.centres[row.indices], row.data, gauge_xy
            )
    inside = shares.sum(axis=1)
    return BasinRain(
        basins,
        geodesic_area_km2(basins.polygons),
        shares @ (~mesh.quantitative).astype(float),
        np.where(inside >= WHOLE, 0, 1 - inside),
        area_mean(shares, mean_rate_mm_h[None])[0][0],
        **series,
    )
