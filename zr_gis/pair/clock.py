"""Whether the gauges' clock agrees with the radar's."""

import numpy as np

from ..notices import Notices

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
        one_hour = abs(best) == 1
        notices.warn(
            f"The gauges' clock looks wrong: shifted by {best:+d} h they correlate with the radar "
            "at "
            f"{scores[best]:.2f}, not {scores[0]:.2f}. "
            + ("Totals may be stamped at their start. " if one_hour else "Check --tz. ")
            + f"If so, give --gauge-shift={best:+d}h. Nothing was shifted.",
            f"雨量計の時刻がずれている可能性があります。{best:+d} 時間ずらすとレーダとの相関が "
            f"{scores[0]:.2f} から {scores[best]:.2f} に上がります。"
            + (
                "時刻が積算の開始を指しているかもしれません。"
                if one_hour
                else "--tz を確認してください。"
            )
            + f"補正するには --gauge-shift={best:+d}h を指定します（自動では補正しません）。",
        )
