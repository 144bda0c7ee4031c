"""Radar and gauges merged; with daily gauges alone, the radar scaled day by day."""

import numpy as np

from ...messages.notices import Notices
from ...messages.text import Text, sentences
from ...pair.gauges import DailyTotals
from ...study.settings import Fitting
from ...zr import STANDARD
from ..best.align import SHIFTS
from ..best.lag import LEAST_GAUGES
from ..best.train import Trained
from ..calibration import Calibrated, Calibration
from ..daily import daily_factors
from ..fits import ALL, Fit, Schedule
from ..pairs import Pairs

SCREENS, FITS_BASINS = True, False
_TELLING_MM, _NEAR_THE_LIMIT = 1.0, 0.9


def calibrate(
    pairs: Pairs, fits: list[Fit], fitting: Fitting, notices: Notices
) -> Calibrated | None:
    if not pairs.usable.any():
        return _by_daily_totals(pairs, fitting, notices)
    trained = pairs.merged
    adjustment, count = trained.adjustment, int(pairs.usable.sum())
    if count < 5:
        notices.warn(
            sentences(
                Text(
                    "Only {count} gauge(s) can be used: the correction rests largely on defaults.",
                    count=count,
                ),
                count < 3 and Text("Gauges are neither screened nor used to align the radar."),
            )
        )
    radar_mm = np.nansum(pairs.seen.radar.rain_mm, axis=0)[pairs.usable].mean()
    if radar_mm >= _TELLING_MM and np.nanmax(adjustment.gauge_mm, initial=-1) == 0:
        notices.alarm(
            "No gauge has any rain, where the radar has {radar_mm:.1f} mm on average. They are "
            "believed, so the result is dry about them. If they are at fault, give --method fixed.",
            radar_mm=radar_mm,
        )
    for fit in trained.fits:
        if fit.flag:
            notices.warn(
                "Radar and gauges never both had rain in event '{event}'; {relation} is assumed "
                "away from the gauges.",
                event=fit.event,
                relation=fit.relation,
            )
    if silent := int(np.isnan(adjustment.gauge_mm).all(axis=1).sum()):
        notices.warn(
            "In {silent} hour(s) no gauge reported; there the result is the calibrated radar "
            "alone.",
            silent=silent,
        )
    _tell_what_was_learnt(pairs, trained, notices)
    return Calibrated(
        "best", Calibration(trained.schedule, adjustment), fits + trained.fits, trained
    )


def _tell_what_was_learnt(pairs: Pairs, trained: Trained, notices: Notices) -> None:
    adjustment = trained.adjustment
    picture, coefficients = adjustment.picture, adjustment.trend.coefficients
    rain_mm = np.nansum(pairs.seen.radar.rain_mm, axis=1) + 1e-12
    shift_m = np.average(adjustment.shift_weights @ SHIFTS, 0, rain_mm) * picture.pixel_m
    east, north = shift_m.round(-2) / 1000 + 0
    notices.info(
        "Merging: {overall}. On average the radar is read {east:+.1f} km east and {north:+.1f} "
        "km north of each place, and smoothed over {fine_km:.1f} km.",
        overall=trained.schedule.overall,
        east=east,
        north=north,
        fine_km=picture.fine_m / 1000,
    )
    if np.hypot(*shift_m) >= _NEAR_THE_LIMIT * SHIFTS.max() * picture.pixel_m:
        notices.info(
            "That shift is at the limit of the search. Check the radar's position and --crs."
        )
    if minutes := abs(adjustment.lag_s) // 60:
        notices.info(
            "The gauges seem to close their hours about {minutes} minutes {when} by the radar's "
            "clock. The radar is read over those hours, and the result keeps the gauges' times.",
            minutes=minutes,
            when=Text("early") if adjustment.lag_s > 0 else Text("late"),
        )
    elif pairs.seen.rates and pairs.usable.sum() >= LEAST_GAUGES:
        notices.info("The gauges' hours show no clear offset from the radar's.")
    if adjustment.radar_share >= 0.05:
        notices.warn(
            "The radar as it is fits the gauges better than merging does, so it makes {share:.0%} "
            "of the result. If it was already adjusted with these gauges, the validation "
            "flatters it.",
            share=adjustment.radar_share,
        )
    if not pairs.seen.heights.are_known(np.flatnonzero(pairs.usable)):
        return
    if coefficients[-1]:
        gain = (1 + 0.1 * coefficients[-1] / max(coefficients[0], 0.1)) ** 2 - 1
        notices.info(
            "Height is used: against the radar, rain changes by {gain:+.0%} for each 100 m.",
            gain=gain,
        )
        if pairs.seen.heights.dem_m is None:
            notices.info(
                "Heights between the stations are guessed from theirs. With --dem, ridges and "
                "valleys without a gauge would count too."
            )
    else:
        notices.info("Height is not used: the gauges show no clear effect of it.")


def left_out(
    pairs: Pairs, fitting: Fitting, kept: np.ndarray, out: np.ndarray
) -> tuple[np.ndarray, np.ndarray | float]:
    if not kept.any():  # with its only gauge left out, it is the standard relation
        return pairs.seen.radar.rain_mm[:, out], np.nan
    return pairs.merged.estimate_mm[:, out], pairs.merged.spread_mm[:, out]


def _by_daily_totals(pairs: Pairs, fitting: Fitting, notices: Notices) -> Calibrated | None:
    if (daily := pairs.gauges.daily) is None:
        return None
    zone = pairs.mesh.quantitative[pairs.join.cells] | (fitting.fit_zone == "all")
    rain_mm = np.where((pairs.join.status == "daily") & zone, daily.rain_mm, np.nan)
    days = DailyTotals(daily.ends, rain_mm[:, pairs.inside])
    factors = daily_factors(days, pairs.at.radar.rain_mm, pairs.gauges.timeline)
    if np.isnan(factors).all():
        return None
    span, left = f"{np.nanmin(factors):.2f}–{np.nanmax(factors):.2f}", int(np.isnan(factors).sum())
    notices.warn(
        "The gauges give only daily totals, so each day's radar rain is scaled by one factor "
        "({span}); {left} hour(s) outside complete days are not adjusted.",
        span=span,
        left=left,
    )
    row = Fit(ALL, ALL, 1, "fixed", STANDARD.b, STANDARD.beta, applied=True)
    return Calibrated(
        "best", Calibration(Schedule(STANDARD), factors=np.nan_to_num(factors, nan=1)), [row]
    )
