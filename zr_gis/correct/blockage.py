"""How much of the beam the ground takes away (Bech et al. 2003)."""

from dataclasses import dataclass, field

import numpy as np

from ..mesh import PolarMesh
from ..mesh.plane import EARTH_RADIUS_M
from ..mesh.sweep import Sweep, ground_range_m, onto_mesh

MOST_RESTORED = 0.5
_RAYS, _MOST_STEPS, _LEAST_STEP_M = 1440, 1200, 100.0


def terrain_axes(mesh: PolarMesh) -> tuple[np.ndarray, np.ndarray]:
    """The azimuths and ground ranges at which the ground is looked at."""
    reach_m = 1000 * mesh.max_range_km
    step_m = max(reach_m / _MOST_STEPS, _LEAST_STEP_M)
    return np.arange(_RAYS) * 360 / _RAYS, np.arange(step_m / 2, reach_m + step_m, step_m)


def blocked_share(above_axis_m: np.ndarray, radius_m: np.ndarray) -> np.ndarray:
    """The part of a round beam that lies under a level horizon.

    >>> blocked_share(np.array([-9.0, 0.0, 0.5, 9.0]), np.array(1.0)).round(4).tolist()
    [0.0, 0.5, 0.8045, 1.0]
    """
    y = np.clip(above_axis_m / radius_m, -1, 1)
    return ((y * np.sqrt(1 - y * y) + np.arcsin(y)) / np.pi + 0.5).clip(0, 1)


@dataclass(eq=False)
class Terrain:
    """The ground about one site. Each elevation's shadow is worked out once."""

    mesh: PolarMesh
    height_m: np.ndarray  # on `terrain_axes`; NaN where it is not known, which blocks nothing
    beam_width_deg: float
    _shadows: dict[float, np.ndarray] = field(default_factory=dict)

    def _shadow(self, elevation_deg: float) -> np.ndarray:
        if (key := round(elevation_deg, 2)) not in self._shadows:
            radius_m, tilt = 4 / 3 * EARTH_RADIUS_M, np.radians(key)
            arc = terrain_axes(self.mesh)[1] / radius_m
            axis_m = self.mesh.site.height_m + radius_m * (np.cos(tilt) / np.cos(tilt + arc) - 1)
            half_m = (
                radius_m * np.sin(arc) / np.cos(tilt + arc) * np.radians(self.beam_width_deg) / 2
            )
            share = blocked_share(
                self.height_m - axis_m.astype(np.float32), half_m.astype(np.float32)
            )
            self._shadows[key] = np.maximum.accumulate(np.nan_to_num(share), axis=1)
        return self._shadows[key]

    def at_gates(self, sweep: Sweep) -> np.ndarray:
        """The cumulative blocked share."""
        ground_m, shadow = terrain_axes(self.mesh)[1], self._shadow(sweep.elevation_deg)
        steps = ground_range_m(sweep.range_m, sweep.elevation_deg) // (2 * ground_m[0])
        rays = np.rint(sweep.azimuth_deg * (_RAYS / 360)).astype(int) % _RAYS
        return shadow[rays].take(steps.astype(int), axis=1, mode="clip")

    def on_mesh(self, elevation_deg: float) -> np.ndarray:
        """Each mesh's mean."""
        azimuth_deg, ground_m = terrain_axes(self.mesh)
        # At no elevation, a range along the beam is as good as one along the ground.
        return onto_mesh(
            Sweep(self._shadow(elevation_deg), azimuth_deg, ground_m, 0), self.mesh
        ).clip(0, 1)
