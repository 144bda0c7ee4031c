"""The flat map on which a study measures and draws."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyproj
import shapely

GEOD = pyproj.Geod(ellps="GRS80")
EARTH_RADIUS_M = 6_371_000.0


@dataclass(frozen=True)
class Plane:
    """Azimuthal equidistant about a centre, in metres.

    Range and azimuth from the centre are geodesic, so a polar mesh is exact in it. Areas are
    0.02% too large at 200 km.
    """

    lon: float
    lat: float

    @property
    def wkt(self) -> str:
        """WKT 1, which the PROJ of older QGIS versions also understands."""
        return (
            f'PROJCS["Azimuthal equidistant about {self.lat:.4f}, {self.lon:.4f}",'
            'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
            'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]],'
            'PROJECTION["Azimuthal_Equidistant"],'
            f'PARAMETER["latitude_of_center",{float(self.lat)!r}],'
            f'PARAMETER["longitude_of_center",{float(self.lon)!r}],'
            'PARAMETER["false_easting",0],PARAMETER["false_northing",0],UNIT["metre",1]]'
        )

    @cached_property
    def crs(self) -> pyproj.CRS:
        return pyproj.CRS.from_wkt(self.wkt)

    def polar(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Range in metres and azimuth in degrees, clockwise from north."""
        lon, lat = np.asarray(lon, float), np.asarray(lat, float)
        azimuth, _, range_m = GEOD.inv(*self._centres(lon), lon, lat)
        return np.asarray(range_m), np.where(range_m == 0, 0.0, azimuth) % 360

    def xy(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Positions as (..., 2) metres east and north."""
        range_m, azimuth = self.polar(lon, lat)
        angle = np.radians(azimuth)
        return np.stack([range_m * np.sin(angle), range_m * np.cos(angle)], axis=-1)

    def lonlat(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, y = xy[..., 0], xy[..., 1]
        lon, lat, _ = GEOD.fwd(*self._centres(x), np.degrees(np.arctan2(x, y)), np.hypot(x, y))
        # Past 180 rather than back to -180, so that outlines across that meridian stay whole.
        return np.asarray(lon - 360 * np.round((lon - self.lon) / 360)), np.asarray(lat)

    def project(self, geometries: np.ndarray) -> np.ndarray:
        """Geometries in longitude and latitude, on the plane; long edges keep their course."""
        dense = shapely.segmentize(geometries, 0.02)
        return shapely.transform(dense, lambda points: self.xy(points[:, 0], points[:, 1]))

    def unproject(self, geometries: np.ndarray) -> np.ndarray:
        return shapely.transform(geometries, lambda xy: np.column_stack(self.lonlat(xy)))

    def _centres(self, like: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.full(like.shape, self.lon), np.full(like.shape, self.lat)


def geodesic_area_km2(polygons: np.ndarray) -> np.ndarray:
    """Areas on the ellipsoid of polygons in longitude and latitude."""
    oriented = shapely.orient_polygons(shapely.segmentize(polygons, 0.02))
    return np.array([GEOD.geometry_area_perimeter(polygon)[0] for polygon in oriented]) / 1e6
