"""The hourly radar about the gauges as a square raster, in which it is smoothed and shifted."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..pixels import MARGIN, Pixels
from .align import SHIFTS
from .model import Defaults, Roots

_WIDE_M = 8000.0
_ROUNDING = 3e-6  # of the greatest value: below it lies the transform's noise, and dry stays dry


@dataclass(frozen=True, eq=False)
class Picture(Pixels):
    fine_m: float

    @classmethod
    def smoothing(cls, pixels: Pixels, between_scans_s: float, defaults: Defaults) -> "Picture":
        drift_km = defaults.drift_km_per_min * between_scans_s / 60
        fine_km = min(math.hypot(defaults.smoothing_km, drift_km), 6)
        return cls(**vars(pixels), fine_m=1000 * fine_km)

    def __reduce__(self) -> tuple:
        return Picture, (self.mesh, self.corner, self.pixel_m, self.shape, self.fine_m)

    def shifted_reader(self, xy: np.ndarray) -> sparse.csr_array:
        """(shifts x points, pixels)."""
        return self.reader((xy + self.pixel_m * SHIFTS[:, None]).reshape(-1, 2))

    @cached_property
    def _painter(self) -> sparse.csr_array:
        """(pixels, cells): small cells are averaged, and large ones interpolated."""
        mesh = self.mesh
        if 1e6 * np.median(mesh.area_km2) < 0.5 * self.pixel_m**2:
            return self.reader(mesh.centres).T.tocsr()
        on_mesh = mesh.cells_at(self.centres) >= 0
        return (
            (sparse.diags_array(on_mesh.astype(float)) @ mesh.sampler(self.centres))
            .astype(np.float32)
            .tocsr()
        )

    def _gaussian(self, width_m: float) -> np.ndarray:
        north, east = np.fft.fftfreq(self.shape[0])[:, None], np.fft.rfftfreq(self.shape[1])
        # The transform of a sampled bell, which unlike a bell of frequencies does not ring.
        steps = np.arange(-MARGIN, MARGIN + 1)
        bell = np.exp(-0.5 * (steps * self.pixel_m / width_m) ** 2)
        north, east = (
            np.cos(2 * np.pi * f[..., None] * steps) @ bell / bell.sum() for f in (north, east)
        )
        return (north * east).astype(np.float32)

    @cached_property
    def _filters(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Fine, wide, and that which fills gaps."""
        fine, wide = self._gaussian(self.fine_m), self._gaussian(_WIDE_M)
        return fine, wide, self._gaussian(self.pixel_m) + wide / 50

    def _image(self, spectrum: np.ndarray) -> np.ndarray:
        """It uses up the spectrum."""
        from scipy.fft import irfft2

        image = irfft2(spectrum, self.shape, overwrite_x=True).ravel()
        image[image <= _ROUNDING * image.max()] = 0
        return image

    @cached_property
    def _covers(self) -> dict[bytes, tuple[np.ndarray, np.ndarray, np.ndarray]]:
        return {}

    def _cover(self, present: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """One over each pixel's weight; the gaps that can be filled; the weight about them."""
        from scipy.fft import rfft2

        key = np.packbits(present).tobytes()
        if key not in self._covers:
            self._covers.clear()  # most hours lack the same cells as the last
            weight = self._painter @ present.astype(np.float32)
            known = weight > 0.05
            near = self._image(
                rfft2(known.astype(np.float32).reshape(self.shape)) * self._filters[2]
            )
            gaps = np.flatnonzero(~known & (near > 1e-3))
            self._covers[key] = known / np.maximum(weight, 0.05), gaps, near[gaps]
        return self._covers[key]

    def develop(self, field_mm: np.ndarray) -> "Developed":
        """A missing cell lends nothing: it is first filled from those about it."""
        from scipy.fft import rfft2

        present = np.isfinite(field_mm)
        inverse, gaps, weight = self._cover(present)
        sharp = (self._painter @ np.where(present, field_mm, 0).astype(np.float32)) * inverse
        sharp[gaps] = (
            self._image(rfft2(sharp.reshape(self.shape)) * self._filters[2])[gaps] / weight
        )
        spectrum = rfft2(sharp.reshape(self.shape))
        fine, wide = (self._image(spectrum * one) for one in self._filters[:2])
        return Developed(sharp, fine, wide, spectrum)

    def aligned(self, developed: "Developed", weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The fine and the sharp image, as the weighted mean over the shifts."""
        north, east = self._phases
        reach = len(east) // 2
        kernel = np.zeros((len(east), len(east)), np.float32)
        kernel[SHIFTS[:, 1] + reach, SHIFTS[:, 0] + reach] = weights
        shifted = developed.spectrum * (north.T @ kernel @ east)
        return self._image(shifted * self._filters[0]), self._image(shifted)

    @cached_property
    def _phases(self) -> tuple[np.ndarray, ...]:
        steps = np.arange(SHIFTS.min(), SHIFTS.max() + 1)[:, None]
        frequencies = np.fft.fftfreq(self.shape[0]), np.fft.rfftfreq(self.shape[1])
        return tuple(np.exp(2j * np.pi * steps * one).astype(np.complex64) for one in frequencies)


@dataclass(frozen=True, eq=False)
class Developed:
    """One hour's images, flat, in mm."""

    sharp: np.ndarray
    fine: np.ndarray
    wide: np.ndarray
    spectrum: np.ndarray


def roots_of(own_mm: np.ndarray, sharp: np.ndarray, fine: np.ndarray, wide: np.ndarray) -> Roots:
    """From a cell's own rain, and the roots of the images there."""
    texture = np.sqrt(own_mm, dtype=fine.dtype) - sharp
    texture[np.isnan(texture)] = 0
    return Roots(texture, fine, wide)


class Samples(NamedTuple):
    """Of the hours that have an echo near. Places are the gauges' points, then their cells."""

    echoing: np.ndarray
    roots: np.ndarray  # (those hours, 3, places)
    shifted: np.ndarray  # (those hours, fine and sharp, SHIFTS, places)


class GaugeSampler:
    """Reads each hour at the gauges, and then at the middles of their cells."""

    def __init__(self, picture: Picture, xy: np.ndarray, cells: np.ndarray) -> None:
        points = np.concatenate([xy, picture.mesh.centres[cells]])
        self._picture, self._cells = picture, cells
        self._at, self._shifted = picture.reader(points), picture.shifted_reader(points)

    def __call__(self, fields_mm: np.ndarray) -> Samples:
        hours, roots, shifted, count = [], [], [], len(self._cells)
        for hour in np.flatnonzero((fields_mm > 0).any(axis=1)):
            one = self._picture.develop(fields_mm[hour])
            sharp, fine, wide = (self._at @ image for image in (one.sharp, one.fine, one.wide))
            own_mm, in_cells = np.tile(fields_mm[hour, self._cells], 2), np.tile(sharp[count:], 2)
            if wide.any() or (own_mm > 0).any():
                hours.append(hour)
                roots.append(roots_of(own_mm, *np.sqrt([in_cells, fine, wide])))
                shifted.append([self._shifted @ image for image in (one.fine, one.sharp)])
        return Samples(
            np.array(hours, int),
            np.array(roots, np.float32).reshape(-1, 3, 2 * count),
            np.array(shifted, np.float32).reshape(-1, 2, len(SHIFTS), 2 * count),
        )
