"""Each gauge's part in a result."""

from dataclasses import dataclass

import numpy as np

from ..machine.columns import blank
from ..mesh import Mesh
from ..messages.notices import Notices
from ..messages.text import Text
from ..pair.gauges import Gauges
from ..pair.join import Join
from .screening import Screening


@dataclass(frozen=True, eq=False, kw_only=True)
class InCells:
    """(steps, gauges): the result's rain in each gauge's cell, and what the radar had there."""

    estimate_mm: np.ndarray
    standard_mm: np.ndarray
    mean_z: np.ndarray
    k: np.ndarray

    @staticmethod
    def unknown(shape: tuple[int, ...]) -> "InCells":
        none = blank(shape)
        return InCells(estimate_mm=none, standard_mm=none, mean_z=none, k=none)


@dataclass(frozen=True, eq=False, kw_only=True)
class GaugeRain(InCells):
    gauges: Gauges
    cells: np.ndarray
    status: np.ndarray
    reasons: dict[int, Text]

    @property
    def fitted(self) -> np.ndarray:
        """The gauges of the paper's fit, which screening does not touch."""
        return np.isin(self.status, ("used", "partly_screened", "screened"))

    @property
    def heard_mm(self) -> np.ndarray:
        """The gauges' rain, less that of those which were wholly set aside."""
        aside = np.isin(self.status, ("excluded", "screened"))
        return np.where(aside, np.nan, self.gauges.rain_mm) if aside.any() else self.gauges.rain_mm

    def merged_xy(self, mesh: Mesh) -> np.ndarray:
        """Where the gauges that `best` merged stand, on the mesh's plane."""
        merged = np.isin(self.status, ("used", "partly_screened"))
        return mesh.plane.xy(self.gauges.lon, self.gauges.lat)[merged]


def givers_of(gauges: Gauges, status: np.ndarray) -> np.ndarray:
    """Those whose rain a map of gauges may use, on the mesh or off it."""
    reported = ~np.isnan(gauges.rain_mm).all(axis=0)
    return np.flatnonzero(reported & ~np.isin(status, ("excluded", "no_position")))


def gauge_rain(
    gauges: Gauges, join: Join, used: np.ndarray, screening: Screening | None, notices: Notices
) -> tuple[GaugeRain, np.ndarray]:
    """With its series still to be filled in; and the gauges' rain, less what screening rejected.

    `used` are the gauges of the screening's columns.
    """
    status, sound_mm, reasons = join.status, gauges.rain_mm, {}
    if screening and screening.reasons:
        sound_mm = sound_mm.copy()
        for column, reason in screening.reasons.items():
            gauge = int(used[column])
            sound_mm[screening.rejected[:, column], gauge] = np.nan
            status[gauge] = "screened" if np.isnan(sound_mm[:, gauge]).all() else "partly_screened"
            reasons[gauge] = reason
            notices.warn(
                "Gauge {name} was screened out: {reason}. --keep-gauges puts it back.",
                name=gauges.names[gauge],
                reason=reason,
            )
    series = vars(InCells.unknown(sound_mm.shape))
    rain = GaugeRain(gauges=gauges, cells=join.cells, status=status, reasons=reasons, **series)
    return rain, sound_mm


def tell_suspects(reasons: dict[int, Text], names: list[str], notices: Notices) -> None:
    for column, reason in reasons.items():
        notices.warn(
            "Gauge {name} looks faulty but is still used: {reason}. See --exclude-gauges.",
            name=names[column],
            reason=reason,
        )
