"""The ground's height, for the trend: from a DEM, or else between the stations' own."""

from dataclasses import dataclass

import numpy as np

from .picture import Picture

LEAST_GAUGES = 8
_NEIGHBOURS = 4


@dataclass(frozen=True, eq=False)
class Heights:
    picture: Picture
    xy: np.ndarray  # of the gauges
    dem_m: np.ndarray | None = None  # at the picture's pixels
    stations_m: np.ndarray | None = None

    def are_known(self, gauges: np.ndarray) -> bool:
        return self.dem_m is not None or len(self._with_a_height(gauges)) >= LEAST_GAUGES

    def km(self, gauges: np.ndarray, pixels: np.ndarray) -> np.ndarray:
        """Above some gauges' mean, and no further from it than they are; 0 where it is not known.

        Other gauges' heights are not used, since a place without a gauge has none.
        """
        if self.dem_m is not None:
            at_gauges, ground_m = (
                self.picture.reader(self.xy[gauges]) @ self.dem_m,
                self.dem_m[pixels],
            )
        elif self.stations_m is not None and self.are_known(gauges):
            known = self._with_a_height(gauges)
            at_gauges = self.stations_m[known]
            ground_m = _between(self.xy[known], at_gauges, self.picture.centres_of(pixels))
        else:
            at_gauges = ground_m = np.empty(0)
        if np.isnan(at_gauges).all():
            return np.zeros(len(pixels), np.float32)
        within = ground_m.clip(np.nanmin(at_gauges), np.nanmax(at_gauges))
        return np.nan_to_num((within - np.nanmean(at_gauges)) / 1000).astype(np.float32)

    def by_the_others_km(self, gauges: np.ndarray) -> np.ndarray:
        """For every gauge, `km` as if its own height were not known; NaN if that plays no part."""
        found = np.full(len(self.xy), np.nan, np.float32)
        if self.dem_m is None and self.stations_m is not None and self.are_known(gauges):
            known = self._with_a_height(gauges)
            own_m = self.stations_m[known]
            found[known] = (
                _between(self.xy[known], own_m, self.xy[known], 1) - own_m.mean()
            ) / 1000
        return found

    def _with_a_height(self, gauges: np.ndarray) -> np.ndarray:
        if self.stations_m is None:
            return gauges[:0]
        return gauges[np.isfinite(self.stations_m[gauges])]


def _between(
    station_xy: np.ndarray, heights_m: np.ndarray, xy: np.ndarray, skipped: int = 0
) -> np.ndarray:
    from scipy.spatial import KDTree

    distance_m, nearest = KDTree(station_xy).query(xy, 1 + skipped + np.arange(_NEIGHBOURS))
    return np.average(heights_m[nearest], 1, np.maximum(distance_m, 1) ** -2.0)
