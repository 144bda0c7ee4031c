"""Each gauge's part in a result."""

from dataclasses import dataclass

import numpy as np

from ..columns import blank
from ..mesh import Mesh
from ..messages.notices import Notices
from ..messages.text import Text
from ..pair.gauges import Gauges
from .best.train import Trained
from .pairs import Pairs

_SERIES = ("estimate_mm", "standard_mm", "mean_z", "k")


@dataclass(frozen=True, eq=False, kw_only=True)
class GaugeRain:
    """Per gauge, then (hours, gauges): what the radar had in each gauge's mesh."""

    gauges: Gauges
    cells: np.ndarray
    status: np.ndarray
    reasons: dict[int, Text]
    estimate_mm: np.ndarray
    standard_mm: np.ndarray
    mean_z: np.ndarray
    k: np.ndarray

    @property
    def fitted(self) -> np.ndarray:
        """The gauges of the paper's fit, which screening does not touch."""
        return np.isin(self.status, ("used", "partly_screened", "screened"))

    def merged_xy(self, mesh: Mesh) -> np.ndarray:
        """Where the gauges that `best` merged stand, on the mesh's plane."""
        merged = np.isin(self.status, ("used", "partly_screened"))
        return mesh.plane.xy(self.gauges.lon, self.gauges.lat)[merged]


def no_gauge_rain(none: Gauges) -> GaugeRain:
    series = dict.fromkeys(_SERIES, none.rain_mm)
    return GaugeRain(
        gauges=none, cells=np.empty(0, int), status=np.empty(0, object), reasons={}, **series
    )


def gauge_rain(
    pairs: Pairs, trained: Trained | None, notices: Notices
) -> tuple[GaugeRain, np.ndarray]:
    """With its series still to be filled in; and the gauges' rain, less what screening rejected."""
    gauges, status = pairs.gauges, pairs.join.status
    sound_mm, reasons = gauges.rain_mm, {}
    if trained and trained.screening.reasons:
        sound_mm = sound_mm.copy()
        for column, reason in trained.screening.reasons.items():
            gauge = int(pairs.inside[pairs.usable][column])
            sound_mm[trained.screening.rejected[:, column], gauge] = np.nan
            status[gauge] = "screened" if np.isnan(sound_mm[:, gauge]).all() else "partly_screened"
            reasons[gauge] = reason
            notices.warn(
                "Gauge {name} was screened out: {reason}. --keep-gauges puts it back.",
                name=gauges.names[gauge],
                reason=reason,
            )
    series = dict.fromkeys(_SERIES, blank(sound_mm.shape))
    rain = GaugeRain(
        gauges=gauges, cells=pairs.join.cells, status=status, reasons=reasons, **series
    )
    return rain, sound_mm
