"""Two-way attenuation along each ray, in dB. Arrays are (rays, gates)."""

from dataclasses import dataclass

import numpy as np

MOST_BY_PHASE_DB, MOST_BY_ECHO_DB, _MOST_DBZ = 20.0, 10.0, 59.0
_LN_PER_DB = np.log(10) / 10


@dataclass(frozen=True)
class Band:
    name: str
    wavelengths_cm: tuple[float, float]
    db_per_degree: float
    a: float  # of k = a Z^b, in dB/km one way
    b: float


BANDS = (
    Band("X", (2.5, 3.75), 0.28, 1.4e-4, 0.79),
    Band("C", (3.75, 7.5), 0.08, 4.57e-5, 0.731),
    Band("S", (7.5, 15), 0.04, 1.4e-5, 0.6),
)


def band_of(wavelength_cm: float) -> Band | None:
    return next(
        (
            band
            for band in BANDS
            if band.wavelengths_cm[0] <= wavelength_cm < band.wavelengths_cm[1]
        ),
        None,
    )


def by_phase(rise_deg: np.ndarray, band: Band) -> np.ndarray:
    return np.minimum(band.db_per_degree * rise_deg, MOST_BY_PHASE_DB)


def by_echo(z: np.ndarray, gate_km: np.ndarray, band: Band) -> np.ndarray:
    """Hitschfeld and Bordan's solution, with `a` lowered in any ray that would pass the limits."""
    z = np.fmax(z, 0)
    power = z ** np.float32(band.b)
    taken = power * (2 * _LN_PER_DB * band.a * band.b * gate_km).astype(np.float32)
    before = taken.cumsum(axis=1) - taken
    # The share of the power, to the b, that must be left: an echo that is already above the limit
    # of rain may still gain 1 dB.
    left = (power * 10 ** (-band.b * _MOST_DBZ / 10)).clip(
        10 ** (-band.b * MOST_BY_ECHO_DB / 10), 10 ** (-band.b / 10)
    )
    excess = np.maximum((before / (1 - left)).max(axis=1, keepdims=True), 1)
    return np.log1p(-np.maximum(before, 0) / excess) * np.float32(-1 / (band.b * _LN_PER_DB))
