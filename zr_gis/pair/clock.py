"""Whether the gauges' clock agrees with the radar's."""

import numpy as np

from ..messages.notices import Notices
from ..messages.text import Text

LONGEST_SHIFT_H = 14
_LEAST_WET_HOURS = 4
_LEAST_GAIN = 0.15
_LEAST_CORRELATION = 0.5


def correlation(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Pearson's, down the first axis, over the rows where both have a value; else 0."""
    both = np.isfinite(one + other)
    count = np.maximum(both.sum(axis=0), 1)
    x, y = (np.where(both, values, 0) for values in (one, other))
    x, y = (np.where(both, values - values.sum(axis=0) / count, 0) for values in (x, y))
    spread = np.sqrt((x * x).sum(axis=0) * (y * y).sum(axis=0))
    return np.where(spread > 1e-9, (x * y).sum(axis=0) / np.maximum(spread, 1e-9), 0)


def check_clock(radar_mm: np.ndarray, gauge_mm: np.ndarray, notices: Notices) -> None:
    """Warn if a shift fits far better. `gauge_mm` has LONGEST_SHIFT_H more hours at each end."""
    count = len(radar_mm)
    radar = np.sqrt(radar_mm).ravel()
    scores, pairs = {}, {}
    for shift in range(-LONGEST_SHIFT_H, LONGEST_SHIFT_H + 1):
        first = LONGEST_SHIFT_H - shift
        gauge = np.sqrt(gauge_mm[first : first + count]).ravel()
        pairs[shift] = int(((gauge > 0) & (radar > 0)).sum())
        scores[shift] = float(correlation(radar, gauge))
    enough = max(_LEAST_WET_HOURS, pairs[0] // 2)
    best = max(
        (shift for shift in scores if pairs[shift] >= enough), key=scores.__getitem__, default=0
    )
    if scores[best] >= max(scores[0] + _LEAST_GAIN, _LEAST_CORRELATION):
        cause = (
            Text("Totals may be stamped at their start.") if abs(best) == 1 else Text("Check --tz.")
        )
        shifted, unshifted = scores[best], scores[0]
        notices.alarm(
            "The gauges' clock looks wrong: shifted by {best:+d} h they correlate with the radar "
            "at {shifted:.2f}, not {unshifted:.2f}. {cause} If so, give "
            "--gauge-shift={best:+d}h. Nothing was shifted.",
            best=best,
            shifted=shifted,
            unshifted=unshifted,
            cause=cause,
        )
