"""How far the gauges' hours are off the radar's.

Many networks close their hour some minutes early or late, and rain takes minutes to fall.
"""

from collections.abc import Iterable

import numpy as np

# How much earlier than its stamps a gauge's hour lies, by the radar's clock.
LAGS_S = 60 * np.array(sorted(range(-35, 36, 5), key=abs))
LEAST_GAUGES, _MOST_HOURS = 3, 200
_PAIRS_PER_INDEPENDENT, _MOST_INDEPENDENT = 2, 200
# Moving rain that the radar misplaces also seems early or late, so this much is not believed.
_DOUBTED_LOG_ODDS = 7.0

# Block by block: the scans' starts and ends in seconds of the period, and their rates at gauges.
Rates = Iterable[tuple[np.ndarray, np.ndarray]]


class LagFinder:
    """Finds the lag of any choice of the gauges as if there were no others."""

    def __init__(self, rates: Rates, radar_mm: np.ndarray, gauge_mm: np.ndarray) -> None:
        wetness = np.nansum(radar_mm, axis=1)
        self._hours = np.sort(np.argsort(-wetness, kind="stable")[:_MOST_HOURS])
        self._radar = np.sqrt(_lagged_mm(rates, self._hours, radar_mm.shape[1]))
        self._gauge = np.sqrt(gauge_mm[self._hours])
        self._gauge[np.isnan(radar_mm[self._hours])] = np.nan

    def __call__(self, gauges: np.ndarray, rejected: np.ndarray) -> int:
        """The least that fits about as well as any. `rejected` is (hours, those gauges)."""
        gauge, radar = self._gauge[:, gauges], self._radar[..., gauges]
        paired = np.isfinite(gauge + radar).all(axis=0) & ~rejected[self._hours]
        gauge, radar = gauge[paired], radar[:, paired]
        if len(gauges) < LEAST_GAUGES or not (gauge @ radar.T).all():
            return 0
        misfits = gauge @ gauge - (radar @ gauge) ** 2 / (radar**2).sum(axis=1)
        independent = min((gauge > 0).sum() / _PAIRS_PER_INDEPENDENT, _MOST_INDEPENDENT)
        log_odds = -independent / 2 * np.log(misfits + 1e-4 * (gauge @ gauge))
        if abs(LAGS_S[log_odds.argmax()]) == LAGS_S.max():
            return 0  # the flank of a whole hour, which is a fault of the clock
        return int(LAGS_S[(log_odds >= log_odds.max() - _DOUBTED_LOG_ODDS).argmax()])


def _lagged_mm(rates: Rates, hours: np.ndarray, gauges: int) -> np.ndarray:
    """(lags, hours, gauges): the mean rate of the scans present."""
    sums, seconds = np.zeros((2, len(LAGS_S), len(hours), gauges))
    for (start_s, end_s), rate_mm_h in rates:
        if not len(start_s):
            continue
        near = slice(*np.searchsorted(3600 * hours, [start_s[0] - 7200, end_s[-1] + 3600]))
        opens_s = (3600 * hours[near] - LAGS_S[:, None])[..., None]
        shared_s = (np.minimum(end_s, opens_s + 3600) - np.maximum(start_s, opens_s)).clip(0)
        sums[:, near] += shared_s @ np.nan_to_num(rate_mm_h).astype(float)
        seconds[:, near] += shared_s @ np.isfinite(rate_mm_h).astype(float)
    return sums / np.where(seconds > 0, seconds, np.nan)
