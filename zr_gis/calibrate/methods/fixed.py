"""One given relation for all hours."""

import numpy as np

from ...messages.notices import Notices
from ...study.settings import Fitting
from ..calibration import Calibrated, Calibration
from ..fits import ALL, Fit, Schedule
from ..pairs import Pairs
from ..presets import fixed_relation

SCREENS, FITS_BASINS = False, False


def calibrate(
    pairs: Pairs, fits: list[Fit], fitting: Fitting, notices: Notices
) -> Calibrated | None:
    return applying(fitting.zr, fits, notices)


def left_out(
    pairs: Pairs, fitting: Fitting, kept: np.ndarray, out: np.ndarray
) -> tuple[np.ndarray, np.ndarray | float]:
    return pairs.at.rain_mm(Schedule(fixed_relation(fitting.zr or "standard")), out), np.nan


def applying(zr: tuple[float, float] | str | None, fits: list[Fit], notices: Notices) -> Calibrated:
    relation = fixed_relation(zr or "standard")
    if zr:
        notices.info("Rain follows the fixed relation {relation}.", relation=relation)
    else:
        notices.info(
            "Rain follows the fixed relation {relation}, the standard one (see --zr).",
            relation=relation,
        )
    row = Fit(ALL, ALL, 1, "fixed", relation.b, relation.beta, applied=True)
    return Calibrated("fixed", Calibration(Schedule(relation)), [*fits, row])
