"""From running totals (累加雨量) to the rain of each interval."""

import re

import numpy as np

from .times.name_times import span_in

_CUMULATIVE = re.compile(
    r"(?<!ac)cumulat|running[ _-]?(total|sum)|(?<![a-z])cum(ul)?_|_cum(?![a-z])|累加|累計|累積",
    re.I,
)
_SINCE = re.compile(
    r"(since|from)[ _](the[ _])?(model[ _]|event[ _]|storm[ _]|forecast[ _]|last[ _])?"
    r"(start|begin|init|onset|midnight|reset)|since[ _]\d|storm[ _]total|to[ _]date|\bRAINN?C\b",
    re.I,
)
NOISE_MM = 0.051  # a total may fall this much by rounding alone


def says_running(words: str) -> bool:
    """'Accumulated' alone does not, nor does 'cumulative' beside a length of time.

    >>> [says_running(words) for words in ("rain since start", "Accumulated", "hourly cumulative")]
    [True, False, False]
    """
    return says_since(words) or bool(_CUMULATIVE.search(words) and (span_in(words) or 86400) > 3600)


def says_since(words: str) -> bool:
    """Whether they name a start, which leaves no doubt."""
    return bool(_SINCE.search(words))


def daily_reset_hour(words: str) -> int | None:
    """Of 'since 00 UTC' and the like."""
    hour = re.search(r"since[ _](\d\d?|midnight)(:?00)?[ _]?(utc|gmt|z)\b", words.lower())
    return int(hour[1].replace("midnight", "0")) if hour else None


def increase(before_mm: np.ndarray, now_mm: np.ndarray, reset: np.ndarray | bool) -> np.ndarray:
    """The rain between two readings; missing where the total falls without a reset.

    >>> increase(np.array([2.0, 9, 9]), np.array([5.0, 1, 8]), np.array([False, True, False]))
    array([ 3.,  1., nan])
    """
    rise_mm = np.where(reset, now_mm, now_mm - before_mm)
    return np.where(rise_mm < -NOISE_MM, np.nan, np.maximum(rise_mm, 0))


def was_reset(before_mm: np.ndarray, now_mm: np.ndarray) -> bool:
    """Whether a field of totals began again: some part of it that was wet has fallen."""
    wet = (before_mm > 2 * NOISE_MM) & ~np.isnan(now_mm)
    return bool((now_mm[wet] < before_mm[wet] - NOISE_MM).sum() > 0.2 * wet.sum())
