"""What the second polarisation tells. Arrays are (rays, gates)."""

import numpy as np

from ..zr import STANDARD

LEAST_RHOHV = 0.8
_CLUTTER_Z, _PHASE_Z, _HEAVY_Z = 10**2.5, 10.0, 10**3.5
_PHASE_RHOHV, _ROUGHEST_STEP_DEG, _SMOOTHING_KM, _FIRST_KM = 0.9, 15.0, 3.0, 2.0
_KDP_DEG_KM = (0.3, 20.0)


def without_other_echoes(z: np.ndarray, rhohv: np.ndarray) -> np.ndarray:
    """A weak echo that is not rain is dry. A strong one may hide rain, and is missing."""
    other = (rhohv < LEAST_RHOHV) & (z > 0)
    return np.where(other, np.where(z < _CLUTTER_Z, np.float32(0), np.float32(np.nan)), z)


def _running_mean(values: np.ndarray, gates: int) -> np.ndarray:
    from scipy.ndimage import uniform_filter1d

    return np.asarray(
        uniform_filter1d(values, gates | 1, axis=1, mode="constant", output=np.float32)
    )


def phase_rise(
    phase_deg: np.ndarray, z: np.ndarray, rhohv: np.ndarray | None, gate_km: float
) -> np.ndarray:
    """The rise of the differential phase from the radar on: unfolded, smoothed, never falling."""
    span_deg = np.nanmax(phase_deg, initial=-np.inf) - np.nanmin(phase_deg, initial=np.inf)
    if 170 < span_deg <= 180.5:
        # Some radars fold it at 180 degrees. Doubled, it folds as the others do.
        return _rise(2 * phase_deg, z, rhohv, gate_km, 2 * _ROUGHEST_STEP_DEG) / 2
    return _rise(phase_deg, z, rhohv, gate_km, _ROUGHEST_STEP_DEG)


def _rise(
    phase_deg: np.ndarray,
    z: np.ndarray,
    rhohv: np.ndarray | None,
    gate_km: float,
    roughest_deg: float,
) -> np.ndarray:
    steps = np.diff(phase_deg, axis=1, prepend=phase_deg[:, :1])
    steps -= 360 * np.round(steps / 360)
    sound = (z >= _PHASE_Z) & (np.abs(steps) < roughest_deg)
    if rhohv is not None:
        sound &= rhohv >= _PHASE_RHOHV
    gates = max(round(_SMOOTHING_KM / gate_km), 3)
    share = _running_mean(sound.view(np.uint8), gates)
    sound &= share > 0.5
    if not sound.any():
        return np.zeros(z.shape, np.float32)
    # The radar's own offset is the phase at which most rays' first rain begins.
    first = sound & (sound.cumsum(axis=1, dtype=np.int16) <= max(_FIRST_KM / gate_km, 3))
    about = np.angle(np.exp(1j * np.radians(phase_deg[first])).sum(), deg=True)
    offset = about + np.median((phase_deg[first] - about + 180) % 360 - 180)
    rise = np.where(sound, phase_deg - np.float32(offset), np.float32(0))
    # Small steps add up to a rough rise that knows no folds, and that stray echoes cannot move.
    rough = np.where(sound, steps, np.float32(0)).cumsum(axis=1)
    least = np.maximum(rough - 180, -60)
    rise -= 360 * np.floor((rise - least) / 360) * sound
    smooth = _running_mean(rise, gates) / np.maximum(
        _running_mean(sound.view(np.uint8), gates), 1e-3
    )
    # Between the least and the greatest rising curves that enclose it, noise and hail cancel.
    upper = np.maximum.accumulate(np.where(sound, smooth, np.float32(0)), axis=1)
    lower = np.minimum.accumulate(np.where(sound, smooth, np.float32(np.inf))[:, ::-1], axis=1)[
        :, ::-1
    ]
    return np.maximum.accumulate(
        np.where(sound, np.maximum((upper + lower) / 2, 0), np.float32(0)), axis=1
    )


def rise_from_kdp(kdp: np.ndarray, z: np.ndarray, gate_km: np.ndarray) -> np.ndarray:
    rise = (2 * np.where(z >= _PHASE_Z, np.nan_to_num(kdp), 0) * gate_km).cumsum(axis=1)
    return np.minimum.accumulate(np.maximum(rise, 0)[:, ::-1], axis=1)[:, ::-1].astype(np.float32)


def kdp_from_rise(rise_deg: np.ndarray, gate_km: float) -> np.ndarray:
    return _running_mean(
        np.gradient(rise_deg, gate_km, axis=1) / 2, max(round(_SMOOTHING_KM / 2 / gate_km), 3)
    )


def with_rain_from_kdp(z: np.ndarray, kdp: np.ndarray, wavelength_cm: float) -> np.ndarray:
    """In heavy rain, the Z whose standard rain is R = 129 (Kdp / GHz)^0.85."""
    heavy = (z >= _HEAVY_Z) & (kdp >= _KDP_DEG_KM[0]) & (kdp <= _KDP_DEG_KM[1])
    z = z.copy()
    z[heavy] = STANDARD.z(129 * (kdp[heavy] * wavelength_cm / 29.9792) ** 0.85)
    return z
