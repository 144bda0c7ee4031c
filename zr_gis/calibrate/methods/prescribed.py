"""Thiessen or inverse distance, with the radar only beside it."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...messages.notices import Notices
from ...study.settings import METHOD_NAMES, Fitting
from ...zr import STANDARD
from ..alone.weighted import Weighted
from ..calibration import Calibrated, Calibration
from ..fits import Fit, Schedule
from ..gauge_rain import givers_of
from ..pairs import Pairs


@dataclass
class Prescribed:
    name: str
    SCREENS: bool = False
    FITS_BASINS: bool = False

    def calibrate(
        self, pairs: Pairs, fits: list[Fit], fitting: Fitting, notices: Notices
    ) -> Calibrated | None:
        if not len(givers := givers_of(pairs.gauges, pairs.join.status)):
            raise InputError(
                "With --radar, --method {method} needs hourly gauges. Remove --radar for a result "
                "by days.",
                method=self.name,
            )
        notices.info(
            "The rain is from {count} gauge(s) alone ({method}). The radar gives the period and "
            "the meshes, and stands beside the result uncalibrated.",
            count=len(givers),
            method=METHOD_NAMES[self.name],
        )
        calibration = Calibration(Schedule(STANDARD), instead=self._weighted(pairs, givers))
        return Calibrated(self.name, calibration, fits)

    def left_out(
        self, pairs: Pairs, fitting: Fitting, kept: np.ndarray, out: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray | float]:
        givers = np.setdiff1d(givers_of(pairs.gauges, pairs.join.status), pairs.inside[out])
        places = pairs.mesh.centres[pairs.cells[out]]
        steps = np.arange(pairs.gauges.timeline.count)
        return self._weighted(pairs, givers).over(places)(steps).rain_mm, np.nan

    def _weighted(self, pairs: Pairs, givers: np.ndarray) -> Weighted:
        xy = pairs.mesh.plane.xy(pairs.gauges.lon[givers], pairs.gauges.lat[givers])
        return Weighted.by(self.name, xy, pairs.gauges.rain_mm[:, givers])
