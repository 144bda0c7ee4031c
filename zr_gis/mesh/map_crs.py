"""The CRS that layers are written in: one that a GIS can name. Nothing is measured in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyproj
import shapely

from .plane import Plane

_JAPANS_ZONES = range(6669, 6688)  # JGD2011's plane rectangular zones I to XIX


@dataclass(frozen=True)
class MapCrs:
    definition: str
    plane: Plane

    @classmethod
    def about(cls, plane: Plane) -> "MapCrs":
        """Japan's plane zone, else the UTM zone, of a plane's centre.

        >>> [MapCrs.about(Plane(*at)).definition for at in ((135.4, 35.0), (151.2, -33.7))]
        ['EPSG:6674', 'EPSG:32756']
        """
        code = _japans_zone(plane.lon, plane.lat)
        return cls(f"EPSG:{code}", plane) if code else cls.utm(plane)

    @classmethod
    def utm(cls, plane: Plane) -> "MapCrs":
        code = (32601 if plane.lat >= 0 else 32701) + int((plane.lon + 180) % 360 // 6)
        return cls(f"EPSG:{code}", plane)

    @cached_property
    def crs(self) -> pyproj.CRS:
        return pyproj.CRS(self.definition)

    @cached_property
    def _transformer(self) -> pyproj.Transformer:
        return pyproj.Transformer.from_crs(4326, self.crs, always_xy=True)

    def xy(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        return np.stack(self._transformer.transform(self._nearby(lon), lat), axis=-1)

    def lonlat(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lon, lat = self._transformer.transform(xy[..., 0], xy[..., 1], direction="INVERSE")
        return self._nearby(lon), lat

    def _nearby(self, lon: np.ndarray) -> np.ndarray:
        return lon - 360 * np.round((lon - self.plane.lon) / 360)

    def project(self, geometries: np.ndarray) -> np.ndarray:
        """From longitude and latitude. What lies beyond the projection's reach becomes None."""
        shapes = shapely.transform(shapely.segmentize(geometries, 0.02), lambda at: self.xy(*at.T))
        return np.where(np.isfinite(shapely.bounds(shapes)).all(axis=1), shapes, np.array(None))

    def from_plane(self, geometries: np.ndarray) -> np.ndarray:
        return self.project(self.plane.unproject(shapely.segmentize(geometries, 5000)))

    def unproject(self, geometries: np.ndarray) -> np.ndarray:
        return shapely.transform(geometries, lambda xy: np.column_stack(self.lonlat(xy)))


def _japans_zone(lon: float, lat: float) -> int | None:
    """Zones follow prefectures. Of those whose box holds the place, the nearest meridian wins."""
    if not (122 < lon < 155 and 20 < lat < 46):
        return None
    away = {}
    for code in _JAPANS_ZONES:
        zone = pyproj.CRS.from_epsg(code)
        assert zone.area_of_use
        west, south, east, north = zone.area_of_use.bounds
        if west <= lon <= east and south <= lat <= north:
            away[code] = abs(zone.to_cf()["longitude_of_central_meridian"] - lon)
    return min(away, key=away.__getitem__, default=None)
