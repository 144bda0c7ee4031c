"""Basin rain straight from the gauges: by Thiessen's own polygons, and by their plain mean."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
import shapely

from ..calibrate.gauge_rain import givers_of
from ..conventions import WHOLE
from ..mesh import Plane
from ..pair.gauges import Gauges
from .basins import Basins
from .means import BasinSeries
from .thiessen import Thiessen

Series = TypeVar("Series", bound=BasinSeries)


def with_gauge_means(
    mapped: Series,
    gauges: Gauges,
    status: np.ndarray,
    basins: Basins,
    plane: Plane,
    *,
    method: str,
    has_radar: bool,
) -> Series:
    """They stand beside the rain of a study without radar. With its method, Thiessen's is it."""
    if has_radar and method != "thiessen":
        return mapped
    givers, xy = givers_of(gauges, status), plane.xy(gauges.lon, gauges.lat)
    outlines, thiessen_mm = plane.project(basins.polygons), np.full(mapped.rain_mm.shape, np.nan)
    if len(givers):
        thiessen_mm = Thiessen(xy[givers], outlines).rain_mm(gauges.rain_mm[:, givers])
    if not has_radar:
        plain_mm = arithmetic_mm(gauges.rain_mm[:, givers], xy[givers], outlines)
        mapped = replace(
            mapped,
            thiessen_mm=thiessen_mm.astype(np.float32),
            arithmetic_mm=plain_mm.astype(np.float32),
        )
    return _by_thiessen(mapped, thiessen_mm.astype(np.float32)) if method == "thiessen" else mapped


def arithmetic_mm(gauge_mm: np.ndarray, xy: np.ndarray, outlines: np.ndarray) -> np.ndarray:
    """(steps, basins): the mean of the gauges within each basin that reported."""
    inside = shapely.intersects_xy(outlines[:, None], *xy.T).T.astype(float)
    counts = np.isfinite(gauge_mm) @ inside
    return np.nan_to_num(gauge_mm) @ inside / np.where(counts > 0, counts, np.nan)


def _by_thiessen(mapped: Series, exact_mm: np.ndarray) -> Series:
    """Cells only come near to the polygons. Where they leave a gap, their mean stays."""
    rain_mm = np.where(mapped.coverage >= WHOLE, exact_mm, mapped.rain_mm)
    if (fine_mm := mapped.fine_mm) is not None:
        # A sliver of a wet gauge's polygon may hold no cell, and then has no course of its own.
        course = np.where(mapped.rain_mm[:, None] > 0, fine_mm, 1)
        fine_mm = rain_mm[:, None] * course / course.sum(axis=1, keepdims=True)
    return replace(mapped, rain_mm=rain_mm, fine_mm=fine_mm)
