"""Tomosugi's regression of B and beta."""

from contextlib import suppress

import numpy as np

from ...errors import InputError
from ...machine.columns import column_groups
from ...messages.notices import Notices
from ...pair.windows import windows_of
from ...study.settings import Fitting
from ..calibration import Calibrated, Calibration
from ..choose import choose_fits, marked_applied, named_fit
from ..fits import Fit, Schedule
from ..pairs import Pairs
from ..paper import fit_table, place_sums
from . import fixed

SCREENS, FITS_BASINS = False, True


def calibrate(
    pairs: Pairs, fits: list[Fit], fitting: Fitting, notices: Notices
) -> Calibrated | None:
    if not pairs.usable.any():
        return None
    fits = fits + _basin_fits(pairs, fitting)
    if fitting.apply_fit:
        chosen = named_fit(fits, fitting.apply_fit, fitting.window_h, notices)
        schedule, applied = Schedule(chosen.relation), [chosen]
    else:
        schedule, applied = choose_fits(fits, fitting.window_h, pairs.seen.events, notices)
    for fit in applied:
        numbers = f"{fit.relation}, rho = {fit.rho:.2f}, n = {fit.n}"
        notices.info(
            "Applied the fit {event}/{mesh} ({window_h} h): {numbers}; {n_zero} windows without "
            "rain or echo could not enter.",
            event=fit.event,
            mesh=fit.mesh,
            window_h=fit.window_h,
            numbers=numbers,
            n_zero=fit.n_zero,
        )
    if not applied:
        return fixed.applying(None, fits, notices)
    return Calibrated("paper", Calibration(schedule), marked_applied(fits, applied))


def left_out(
    pairs: Pairs, fitting: Fitting, kept: np.ndarray, out: np.ndarray
) -> tuple[np.ndarray, np.ndarray | float]:
    fits = pairs.paper_fits(kept, fitting.window_h, by_mesh=bool(fitting.apply_fit))
    schedule = choose_fits(fits, fitting.window_h, pairs.seen.events, Notices())[0]
    if fitting.apply_fit:
        with suppress(InputError):  # if the chosen row needs the gauges left out
            schedule = Schedule(
                named_fit(fits, fitting.apply_fit, fitting.window_h, Notices()).relation
            )
    return pairs.at.rain_mm(schedule, out), np.nan


def windows_h(fitting: Fitting) -> list[int]:
    return sorted({1, 2, fitting.window_h})


def _basin_fits(pairs: Pairs, fitting: Fitting) -> list[Fit]:
    """The paper's closing proposal: k over a basin's meshes too, against its Thiessen rain."""
    if not pairs.basin_mm:
        return []
    names, basin_mm = tuple(pairs.basin_mm), np.column_stack(list(pairs.basin_mm.values()))
    moments, events, fits = pairs.at.basin_moments(), pairs.seen.events, []
    for hours in windows_h(fitting):
        sums = [
            place_sums(windows_of(moments.of(some), basin_mm[:, some], hours), events)
            for some in column_groups(*basin_mm.shape)
        ]
        fits += fit_table(np.concatenate(sums, -1), hours, names, events, ("basin",), pooled=False)
    return fits
