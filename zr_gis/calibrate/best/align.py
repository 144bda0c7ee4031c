"""Where the radar's echo stands against the rain on the ground.

Wind carries rain as it falls, and antennas and maps are a little off. Each of a set of shifts
gets a weight for each hour, by how well the shifted radar fits the gauges.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .model import Defaults

# East and north, in pixels of about 2 km.
SHIFTS = np.array([(e, n) for e in range(-4, 5) for n in range(-4, 5) if np.hypot(e, n) < 4.25])
UNSHIFTED = int(np.flatnonzero(~SHIFTS.any(axis=1))[0])
NO_SHIFT = np.eye(len(SHIFTS))[UNSHIFTED]

_LEAST_GAUGES = 3
_PRIOR_OF_NONE, _HOURLY_SPREAD_KM = 0.6, 1.2
_WEIGHT_OVERALL = 0.5  # hours repeat each other's evidence


def shift_weights(misfit: np.ndarray, telling: np.ndarray, defaults: Defaults) -> np.ndarray:
    """(hours, shifts) weights: the whole period's belief, moved by the evidence about each hour.

    `misfit` is (hours, shifts), and `telling` counts each hour's gauges in or near rain.
    """
    count = np.where(telling >= _LEAST_GAUGES, telling, 0)[:, None]
    if not count.any():
        return np.tile(NO_SHIFT, (len(misfit), 1))
    # Over a wide network the shift is not one, so more gauges soon tell no more about it.
    weight = defaults.evidence_weight * count / (1 + count / defaults.evidence_gauges)
    scores = -0.5 * weight * np.log(np.maximum(misfit, 0) + 0.05 * count + 1e-9)
    scores -= scores.max(axis=1, keepdims=True)
    apart = 4 * ((SHIFTS[:, None] - SHIFTS) ** 2).sum(axis=2)
    anywhere = _normalised(-0.5 * apart[UNSHIFTED] / defaults.shift_spread_km**2)
    # Two rival accounts: no shift at all, or some shift about which the hours scatter.
    prior = np.append((1 - _PRIOR_OF_NONE) * anywhere, _PRIOR_OF_NONE)
    scatter = _normalised(-0.5 * apart / _HOURLY_SPREAD_KM**2)
    accounts = 0.999 * np.vstack([scatter, NO_SHIFT]) + 0.001 * anywhere
    support = np.log(np.exp(scores) @ accounts.T).sum(axis=0)
    belief = _normalised(np.log(prior) + _WEIGHT_OVERALL * support) @ accounts
    memory = np.exp(-np.abs(np.arange(-24, 25)) / defaults.memory_h)
    about = sliding_window_view(np.pad(scores, ((24, 24), (0, 0))), len(memory), axis=0)
    return _normalised(np.log(belief) + np.einsum("tsm,m->ts", about, memory))


def _normalised(logs: np.ndarray) -> np.ndarray:
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)
