"""Whether the gauges' clock agrees with the radar's."""

import numpy as np

from ..machine.columns import column_groups
from ..messages.notices import Notices
from ..messages.text import Text
from .correlation import correlation_of

LONGEST_SHIFT_H = 14
TELLING_HOURS = 3  # in fewer, a few gauges will fit one of the many shifts by chance
_LEAST_PAIRS, _LEAST_PAIRS_IF_BRIEF = 4, 30  # with rain in both
_LEAST_GAIN = 0.15
_LEAST_CORRELATION = 0.5


def check_clock(radar_mm: np.ndarray, gauge_mm: np.ndarray, notices: Notices) -> None:
    """Warn if a shift fits far better. `gauge_mm` has LONGEST_SHIFT_H more hours at each end."""
    shifts = range(-LONGEST_SHIFT_H, LONGEST_SHIFT_H + 1)
    groups = column_groups(*radar_mm.shape)
    parts = [_sums_by_shift(radar_mm[:, some], gauge_mm[:, some]) for some in groups]
    *sums, wet = np.sum(parts, axis=0)
    agreement = np.nan_to_num(correlation_of(np.array(sums)))
    scores, pairs = (dict(zip(shifts, of.tolist(), strict=True)) for of in (agreement, wet))
    least = _LEAST_PAIRS if len(radar_mm) >= TELLING_HOURS else _LEAST_PAIRS_IF_BRIEF
    enough = max(least, pairs[0] // 2)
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


def _sums_by_shift(radar_mm: np.ndarray, gauge_mm: np.ndarray) -> np.ndarray:
    """(terms, shifts): of the roots x and y where both have one, n, x, y, xx, yy, xy; and n wet."""
    (has_x, x, xx, wet_x), (has_y, y, yy, wet_y) = (
        np.array([np.isfinite(of), np.sqrt(np.fmax(of, 0)), np.fmax(of, 0), of > 0], float)
        for of in (radar_mm, gauge_mm)
    )
    terms = (has_x, has_y), (x, has_y), (has_x, y), (xx, has_y), (has_x, yy), (x, y), (wet_x, wet_y)
    firsts = range(2 * LONGEST_SHIFT_H, -1, -1)
    return np.array(
        [[np.vdot(ours, theirs[at : at + len(ours)]) for at in firsts] for ours, theirs in terms]
    )
