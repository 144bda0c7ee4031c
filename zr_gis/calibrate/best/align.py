"""Where the radar's echo stands against the rain on the ground.

Wind carries rain as it falls, and antennas and maps are a little off. Each of a set of shifts
gets a weight for each hour, by how well the shifted radar fits the gauges.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from ...conventions import WET_MM
from ...mesh import GridMesh, Mesh

_STEPS = np.arange(-8000.0, 8001, 2000)
SHIFTS_M = np.array(
    [(east, north) for east in _STEPS for north in _STEPS if np.hypot(east, north) < 8500]
)
UNSHIFTED = int(np.flatnonzero(~SHIFTS_M.any(axis=1))[0])
NO_SHIFT = np.eye(len(SHIFTS_M))[UNSHIFTED]

_LEAST_GAUGES = 3
_PRIOR_OF_NONE, _PRIOR_SPREAD_M = 0.6, 3500.0
# Neighbouring gauges and hours repeat each other's evidence, so it counts for less than its face.
_WEIGHT_OVERALL, _WEIGHT_HOURLY = 0.5, 0.4
_HOURLY_SPREAD_M, _MEMORY_H = 1200.0, 1.0


def evidence(radar_mm: np.ndarray, gauge_mm: np.ndarray) -> np.ndarray:
    """Log-likelihoods (hours, shifts), from the radar as (hours, shifts, gauges).

    Rain is compared as its square root, and each hour may scale the radar freely, so that only
    the pattern counts.
    """
    telling = np.isfinite(gauge_mm + radar_mm.sum(axis=1))
    telling &= (gauge_mm > 0) | (radar_mm.mean(axis=1) > WET_MM)
    gauge = np.sqrt(np.where(telling, gauge_mm, 0))
    radar = np.sqrt(np.where(telling[:, None], radar_mm, 0))
    count = telling.sum(axis=1, keepdims=True)
    product, square = np.einsum("tsg,tg->ts", radar, gauge) + 1, (radar**2).sum(axis=2) + 1
    misfit = (gauge**2).sum(axis=1, keepdims=True) + 1 - product**2 / square
    scores = -0.5 * count * np.log(np.maximum(misfit, 0) + 0.01 * count + 1e-9)
    return (scores - scores.max(axis=1, keepdims=True)) * (count >= _LEAST_GAUGES)


def shift_weights(scores: np.ndarray) -> np.ndarray:
    """(hours, shifts) weights: the whole period's belief, moved by each hour's own evidence."""
    from scipy.ndimage import convolve1d

    if not scores.any():
        return np.tile(NO_SHIFT, (len(scores), 1))
    apart = ((SHIFTS_M[:, None] - SHIFTS_M) ** 2).sum(axis=2)
    anywhere = _normalised(-0.5 * apart[UNSHIFTED] / _PRIOR_SPREAD_M**2)
    # Two rival accounts: no shift at all, or some shift about which the hours scatter.
    prior = np.append((1 - _PRIOR_OF_NONE) * anywhere, _PRIOR_OF_NONE)
    scatter = _normalised(-0.5 * apart / _HOURLY_SPREAD_M**2)
    accounts = 0.999 * np.vstack([scatter, NO_SHIFT]) + 0.001 * anywhere
    support = np.log(np.exp(_WEIGHT_HOURLY * scores) @ accounts.T).sum(axis=0)
    belief = _normalised(np.log(prior) + _WEIGHT_OVERALL * support) @ accounts
    memory = np.exp(-np.abs(np.arange(-4, 5)) / _MEMORY_H)
    hourly = _WEIGHT_HOURLY * convolve1d(scores, memory, axis=0, mode="constant")
    weights = _normalised(np.log(belief) + hourly)
    weights[weights < 1e-3] = 0
    return weights / weights.sum(axis=1, keepdims=True)


def _normalised(logs: np.ndarray) -> np.ndarray:
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def shifted_samplers(mesh: Mesh, xy: np.ndarray) -> sparse.csr_array:
    """(shifts x points, cells): the mesh's sampler for every shift, stacked."""
    return sparse.vstack([mesh.sampler(xy, shift) for shift in SHIFTS_M], format="csr")


def sample(samplers: sparse.csr_array, fields: np.ndarray) -> np.ndarray:
    """(hours, cells) to (hours, shifts, points); missing cells are skipped."""
    columns = np.ascontiguousarray(fields.T)
    missing = np.isnan(columns)
    if missing.any():
        sums, weight = (
            samplers @ np.where(missing, 0, columns),
            samplers @ (~missing).astype(np.float32),
        )
    else:
        sums, weight = samplers @ columns, samplers @ np.ones((len(columns), 1), np.float32)
    values = sums / np.where(weight > 0.05, weight, np.nan)
    return values.T.reshape(len(fields), len(SHIFTS_M), -1)


def blend(samples: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The weighted mean over the shifts that have a value: (hours, points)."""
    weights = weights + 1e-9 * NO_SHIFT
    summed = np.einsum("ts,tsp->tp", weights.astype(samples.dtype), samples)
    if not np.isnan(summed).any():
        return summed
    with np.errstate(invalid="ignore"):
        summed = np.einsum("ts,tsp->tp", weights, np.nan_to_num(samples))
        return summed / np.einsum("ts,tsp->tp", weights, np.isfinite(samples))


class Aligner:
    """Applies the weighted shifts to whole fields."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh

    def __call__(self, field: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """One hour's field, aligned. A missing cell stays missing and lends nothing."""
        present = np.isfinite(field)
        if weights[UNSHIFTED] == 1 or not np.nan_to_num(field).any():
            return field
        layers = np.stack([np.where(present, field, 0), present])
        shift = self._convolved if isinstance(self._mesh, GridMesh) else self._resampled
        summed, weight = shift(layers, weights)
        return np.where(present & (weight > 1e-3), summed / np.maximum(weight, 1e-3), field)

    @cached_property
    def _samplers(self) -> list[sparse.csr_array]:
        return [self._mesh.sampler(self._mesh.centres, shift) for shift in SHIFTS_M]

    def _resampled(self, layers: np.ndarray, weights: np.ndarray) -> np.ndarray:
        columns = np.ascontiguousarray(layers.T)
        moved = [
            weights[shift] * (self._samplers[shift] @ columns) for shift in np.flatnonzero(weights)
        ]
        return np.sum(moved, axis=0).T

    @cached_property
    def _kernels(self) -> np.ndarray:
        assert isinstance(self._mesh, GridMesh)
        tents = [self._mesh.tent(np.zeros(1), np.zeros(1), shift) for shift in SHIFTS_M]
        down, across = (max(np.abs(tent[axis]).max() for tent in tents) for axis in (0, 1))
        kernels = np.zeros((len(tents), 2 * down + 1, 2 * across + 1))
        for kernel, (rows, columns, weights) in zip(kernels, tents, strict=True):
            kernel[down - rows, across - columns] = weights
        return kernels

    def _convolved(self, layers: np.ndarray, weights: np.ndarray) -> np.ndarray:
        from scipy.signal import fftconvolve

        assert isinstance(self._mesh, GridMesh)
        images = layers.reshape(2, self._mesh.rows, self._mesh.columns)
        kernel = np.tensordot(weights, self._kernels, 1)
        # Rounding clears the transform's noise, so that dry stays exactly dry.
        return np.abs(fftconvolve(images, kernel[None], "same", (1, 2)).round(9)).reshape(2, -1)
