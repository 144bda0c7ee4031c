"""The ground as rain meets it: its height and slopes, from a DEM or from the stations' heights."""

from dataclasses import dataclass

import numpy as np

from ..inverse_distance import InverseDistance
from ..pixels import Pixels

SCALES_KM = (4.0, 12.0)  # a ridge, and a range
_FADE_KM = 10.0


@dataclass(frozen=True, eq=False)
class Ground:
    """At some places. Each of SCALES_KM, or of fewer, has its height and its two slopes."""

    shapes: np.ndarray  # (places, scales, 3): km, and km per km toward east and toward north
    known: np.ndarray  # (places,) from 1, fading to 0 beyond the DEM

    def of(self, places: np.ndarray) -> "Ground":
        return Ground(self.shapes[places], self.known[places])


@dataclass(frozen=True, eq=False)
class DemRelief:
    pixels: Pixels
    shapes: np.ndarray  # (pixels, scales x 3)
    known: np.ndarray

    @classmethod
    def of(cls, pixels: Pixels, heights_m: np.ndarray) -> "DemRelief":
        """A void, which is often the sea, is as high as its shore."""
        from scipy.ndimage import distance_transform_edt, gaussian_filter

        pixel_km, image_km = pixels.pixel_m / 1000, heights_m.reshape(pixels.shape) / 1000
        off_km, shore = distance_transform_edt(np.isnan(image_km), pixel_km, return_indices=True)
        layers = []
        for scale_km in SCALES_KM:
            smooth_km = gaussian_filter(image_km[tuple(shore)], scale_km / pixel_km, mode="nearest")
            north, east = np.gradient(smooth_km, pixel_km)
            layers += [smooth_km.ravel(), east.ravel(), north.ravel()]
        return cls(pixels, np.column_stack(layers), np.clip(1 - off_km.ravel() / _FADE_KM, 0, 1))

    def at(self, xy: np.ndarray) -> Ground:
        reader = self.pixels.reader(xy)
        return Ground((reader @ self.shapes).reshape(len(xy), -1, 3), reader @ self.known)


@dataclass(frozen=True, eq=False)
class StationRelief:
    """Heights between the stations are guessed from theirs, and slopes are not known."""

    xy: np.ndarray
    heights_m: np.ndarray

    def at(self, xy: np.ndarray) -> Ground:
        shapes = np.zeros((len(xy), 1, 3))
        shapes[:, 0, 0] = InverseDistance(self.xy, xy).of_all(self.heights_m[None])[0] / 1000
        return Ground(shapes, np.ones(len(xy)))


Relief = DemRelief | StationRelief
