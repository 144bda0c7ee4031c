"""The colour classes of a rainfall map, the same in QGIS and in the report."""

from dataclasses import dataclass

import numpy as np

from ..rainfall.totals import MeshTotals
from ..text import Text

# JMA's colours, lightest to heaviest, and its classes for mm/h.
COLOURS = ("#f2f2ff", "#a0d2ff", "#218cff", "#0041ff", "#faf500", "#ff9900", "#ff2800", "#b40068")
_RATE_BREAKS = np.array([1.0, 5, 10, 20, 30, 50, 80])
DRY, DRY_COLOUR, MISSING_COLOUR = 0.05, "#ffffff", "#c8c8c8"


@dataclass(frozen=True, eq=False)
class Scale:
    """What the map shows: the total, or the mean rate where no hour is complete."""

    column: str
    title: Text
    values: np.ndarray
    breaks: np.ndarray

    @classmethod
    def of(cls, totals: MeshTotals) -> "Scale":
        if np.isnan(totals.total_mm).all():
            title = Text("Mean rate (mm/h)", "平均降雨強度 (mm/h)")
            return cls("mean_rate_mm_h", title, totals.mean_rate_mm_h, _RATE_BREAKS)
        return cls(
            "total_mm",
            Text("Total rain (mm)", "総雨量 (mm)"),
            totals.total_mm,
            round_breaks(totals.total_mm),
        )


def round_breaks(total_mm: np.ndarray) -> np.ndarray:
    """Seven round, even steps that span nearly all values.

    >>> round_breaks(np.array([0.0, 150.0])).tolist()
    [20.0, 40.0, 60.0, 80.0, 100.0, 120.0, 140.0]
    """
    low, high = np.nanpercentile(total_mm, [0.5, 99.9])
    needed = max(high - low, 0.2 * high, 1.0) / len(COLOURS)
    steps = np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10]) * 10 ** np.floor(np.log10(needed))
    step = steps[np.argmax(steps >= 0.9 * needed)]
    return np.round((low // step + np.arange(1, len(COLOURS))) * step, 6)
