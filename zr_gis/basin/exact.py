"""Basin rain by Thiessen's own polygons, which cells only come near to."""

from dataclasses import replace

import numpy as np

from ..calibrate.gauge_rain import GaugeRain, givers_of
from ..conventions import WHOLE
from ..mesh import Plane
from .means import BasinRain
from .thiessen import Thiessen


def by_thiessen(mapped: BasinRain, gauges: GaugeRain, plane: Plane) -> BasinRain:
    """Where the map leaves part of a basin missing, its mean over the rest stays."""
    givers = givers_of(gauges.gauges, gauges.status)
    xy = plane.xy(gauges.gauges.lon[givers], gauges.gauges.lat[givers])
    figure = Thiessen(xy, plane.project(mapped.basins.polygons))
    exact_mm = figure.rain_mm(gauges.gauges.rain_mm[:, givers]).astype(np.float32)
    rain_mm = np.where(mapped.coverage >= WHOLE, exact_mm, mapped.rain_mm)
    if (fine_mm := mapped.fine_mm) is not None:
        # A sliver of a wet gauge's polygon may hold no cell, and then has no course of its own.
        course = np.where(mapped.rain_mm[:, None] > 0, fine_mm, 1)
        fine_mm = rain_mm[:, None] * course / course.sum(axis=1, keepdims=True)
    return replace(mapped, rain_mm=rain_mm, fine_mm=fine_mm)
