"""Whether the gauges' values are of the same kind as the radar's rain."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..messages.notices import Notices
from ..messages.text import some_of

_LEAST_HOURS, _LEAST_HOURS_ALONE = 5, 10
_FAR_APART, _LEAST_MM = 5.0, 20.0


def refuse_running_totals(radar_mm: np.ndarray, gauge_mm: np.ndarray, names: Sequence[str]) -> None:
    """Arrays are (hours, gauges). Running totals follow the radar only once differenced."""
    wet, suspects = 0, []
    for name, radar, gauge in zip(names, radar_mm.T, gauge_mm.T, strict=True):
        paired = np.isfinite(radar + gauge)
        if paired.sum() >= _LEAST_HOURS and radar[paired].sum() > 0 and gauge[paired].sum() > 0:
            wet += 1
            if _is_running(radar[paired], gauge[paired]):
                suspects.append((name, paired.sum()))
    # One gauge among many may look so by chance, in a short record.
    found = [
        name for name, hours in suspects if hours >= _LEAST_HOURS_ALONE or 2 * len(suspects) >= wet
    ]
    if found:
        raise InputError(
            "The values of {found} look like running totals: their increases follow the radar, "
            "and they do not. Give --gauge-values running, or --gauge-values interval if they "
            "are not cumulative. If only some are, put those in a file headed cumulative_rain_mm.",
            found=some_of(found),
        )


def tell_if_far_apart(radar_mm: np.ndarray, gauge_mm: np.ndarray, notices: Notices) -> None:
    paired = np.isfinite(radar_mm) & np.isfinite(gauge_mm)
    radar, gauges = float(radar_mm.sum(where=paired)), float(gauge_mm.sum(where=paired))
    if max(radar, gauges) > max(_LEAST_MM, _FAR_APART * min(radar, gauges)):
        notices.alarm(
            "The gauges have {gauges:,.0f} mm in all where the uncalibrated radar has "
            "{radar:,.0f}. Radars seldom err so much: check the units and intervals of both, and "
            "that neither gives running totals.",
            gauges=gauges,
            radar=radar,
        )


def _is_running(radar: np.ndarray, gauge: np.ndarray) -> bool:
    change = np.diff(gauge)
    falls, rises = (change < -0.05).sum(), ((change > 0) & (gauge[:-1] > 0)).sum()
    kept = ((change >= 0) & (gauge[:-1] > 0)).sum()
    if kept < 4 + 4 * falls or not rises or gauge.sum() < 2 * radar.sum() or not radar[1:].sum():
        return False
    increases = np.where(change < 0, gauge[1:], change)

    def misfit(values: np.ndarray) -> float:
        return float(np.abs(values / values.sum() - radar[1:] / radar[1:].sum()).sum())

    return misfit(gauge[1:]) > max(0.25, 1.5 * misfit(increases))
