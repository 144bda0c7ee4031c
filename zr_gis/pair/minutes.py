"""Whether gauges that report more often than hourly are off by part of an hour."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..messages.notices import Notices
from ..messages.text import some_of
from .correlation import correlation_of

_SHIFTS_MIN = np.arange(-55, 56, 5)
_BIN_S = 600
# Rain takes some minutes to fall, and wind brings it early or late.
_LEAST_SHIFT_MIN, _LEAST_GAIN, _LEAST_CORRELATION, _LEAST_WET_BINS = 15, 0.1, 0.6, 18


@dataclass(frozen=True, eq=False)
class FineRecord:
    gauge: int
    ends_s: np.ndarray  # from the start of the period
    span_s: int
    rain_mm: np.ndarray


def _in_bins(
    starts_s: np.ndarray, ends_s: np.ndarray, mm: np.ndarray, edges_s: np.ndarray
) -> np.ndarray:
    """Amounts shared out among bins; NaN where a bin is not wholly covered."""
    times, known = np.column_stack([starts_s, ends_s]).ravel(), np.isfinite(mm)

    def shared(amounts: np.ndarray) -> np.ndarray:
        running = np.append(0, np.cumsum(amounts)).repeat(2)[1:-1]
        return np.diff(np.interp(edges_s, times, running))

    covered = shared(known * (ends_s - starts_s)) > 0.99 * np.diff(edges_s)
    return np.where(covered, np.maximum(shared(np.where(known, mm, 0)), 0), np.nan)


def _moments(record: FineRecord, spans_s: np.ndarray, rates_mm_h: np.ndarray) -> np.ndarray:
    """(7, shifts): the sums of a correlation of roots, and how many bins had rain in both."""
    starts_s, ends_s = spans_s
    near = slice(*np.searchsorted(record.ends_s, [starts_s[0] - 3600, ends_s[-1] + 7200]))
    if not (record.rain_mm[near] > 0).any():
        return np.zeros((7, len(_SHIFTS_MIN)))
    step_s = max(_BIN_S, record.span_s)
    first_s = starts_s[0] + (record.ends_s[0] - starts_s[0]) % record.span_s
    edges_s, own_s = np.arange(first_s, ends_s[-1] + 1, step_s), record.ends_s[near]
    gauge = np.sqrt(_in_bins(own_s - record.span_s, own_s, record.rain_mm[near], edges_s))
    radar_mm = rates_mm_h * (ends_s - starts_s) / 3600
    radar = np.sqrt(_in_bins(starts_s, ends_s, radar_mm, edges_s + 60 * _SHIFTS_MIN[:, None]))
    both = np.isfinite(gauge + radar)
    x, y = np.where(both, gauge, 0), np.where(both, radar, 0)
    return np.array([both, x, y, x * x, y * y, x * y, x * y > 0]).sum(axis=2)


def _correlations(moments: np.ndarray) -> np.ndarray:
    return np.nan_to_num(correlation_of(moments[:6]))


def _shift_min(moments: np.ndarray) -> int:
    """The shift that fits clearly better than none; else 0."""
    scores, wet = _correlations(moments), moments[-1]
    best = int(scores.argmax())
    is_clear = scores[best] >= max(scores[_SHIFTS_MIN == 0][0] + _LEAST_GAIN, _LEAST_CORRELATION)
    # One at either end may be the flank of a whole hour, which another check finds.
    is_within = _LEAST_SHIFT_MIN <= abs(_SHIFTS_MIN[best]) < _SHIFTS_MIN[-1]
    return int(_SHIFTS_MIN[best]) if is_clear and is_within and wet[best] >= _LEAST_WET_BINS else 0


def check_minutes(
    records: Sequence[FineRecord],
    scans: Iterable[tuple[np.ndarray, np.ndarray]],
    names: list[str],
    notices: Notices,
) -> None:
    """`scans` are, block by block, their starts and ends and their rates at the gauges."""
    moments = np.zeros((len(names), 7, len(_SHIFTS_MIN)))
    for spans_s, rates_mm_h in scans:
        for record in records if spans_s.size else ():
            moments[record.gauge] += _moments(record, spans_s, rates_mm_h[:, record.gauge])
    shifts = np.array([_shift_min(one) for one in moments])
    together, others = (
        _shift_min(moments.sum(axis=0)),
        _correlations(moments[shifts == 0].sum(axis=0)),
    )
    # It is the whole network's fault unless the gauges that are not named fit best as they are.
    if together and others[together == _SHIFTS_MIN] >= others[_SHIFTS_MIN == 0]:
        notices.alarm(
            "The gauges' clock looks wrong: they fit the radar clearly better when shifted by "
            "{minutes:+d} minutes. If so, give --gauge-shift={minutes:+d}min. Their times were "
            "not changed.",
            minutes=together,
        )
    elif shifts.any():
        notices.warn(
            "The clocks of some gauges look wrong; they fit the radar when shifted by these "
            "minutes: {listed}. They are still used; see --exclude-gauges.",
            listed=some_of(
                [f"{names[gauge]} ({shifts[gauge]:+d})" for gauge in np.flatnonzero(shifts)]
            ),
        )
