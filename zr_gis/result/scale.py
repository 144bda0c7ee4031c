"""The colour classes of a rainfall map, the same in QGIS and in the report."""

from dataclasses import dataclass

import numpy as np

from ..conventions import RATE_BREAKS, SPAN_PERCENTILES, even_breaks
from ..messages.text import Text
from ..rainfall.totals import MeshTotals


@dataclass(frozen=True, eq=False)
class Scale:
    """What the map shows: the total, or the mean rate where no hour is complete."""

    column: str
    title: Text
    values: np.ndarray
    breaks: np.ndarray

    @property
    def unit(self) -> str:
        return "mm" if self.column == "total_mm" else "mm/h"

    @classmethod
    def of(cls, totals: MeshTotals) -> "Scale":
        if np.isnan(totals.total_mm).all():
            title = Text("Mean rate (mm/h)")
            return cls("mean_rate_mm_h", title, totals.mean_rate_mm_h, np.array(RATE_BREAKS, float))
        return cls(
            "total_mm",
            Text("Total rain (mm)"),
            totals.total_mm,
            np.array(even_breaks(*np.nanpercentile(totals.total_mm, SPAN_PERCENTILES))),
        )
