"""Trying every method on gauges that it has not seen."""

import numpy as np

from ..calibrate.best.train import train
from ..calibrate.best.uncertainty import interval
from ..calibrate.choose import choose_fits, named_fit
from ..calibrate.fits import Schedule
from ..calibrate.gauges_only import InverseDistance
from ..errors import InputError
from ..notices import Notices, Progress
from ..study import Study
from ..text import Text
from .methods import Calibrated, Pairs


def left_out_estimates(
    pairs: Pairs, study: Study, calibrated: Calibrated, progress: Progress
) -> tuple[dict[str, np.ndarray], np.ndarray, np.ndarray]:
    """Each method's estimates for gauges that it had not seen, and the interval of `best`."""
    seen, usable = pairs.seen, pairs.usable
    methods = ("standard", "paper", "gauges", "best") + ("fixed",) * bool(study.zr)
    estimates = {method: np.full(seen.gauge_mm.shape, np.nan) for method in methods}
    estimates["standard"][:, usable] = seen.radar.rain_mm[:, usable]
    if study.zr:
        estimates["fixed"][:, usable] = pairs.at.rain_mm(calibrated.calibration.schedule, usable)
    spread_mm = np.full(seen.gauge_mm.shape, np.nan)
    folds = np.unique(pairs.folds[usable])
    for done, fold in enumerate(folds):
        progress(Text("Validating at gauges left out", "雨量計を除いた検証"), done, len(folds))
        out = usable & (pairs.folds == fold)
        kept = usable & ~out
        estimates["paper"][:, out] = pairs.at.rain_mm(_paper_without(pairs, kept, study), out)
        if not kept.any():  # with its only gauge left out, `best` is the standard radar
            estimates["best"][:, out] = seen.radar.rain_mm[:, out]
            continue
        estimates["gauges"][:, out] = InverseDistance(seen.xy[kept], seen.xy[out])(
            seen.gauge_mm[:, kept]
        )
        trained = train(seen, kept, out)
        estimates["best"][:, out], spread_mm[:, out] = trained.estimate_mm, trained.spread_mm
    for estimate_mm in estimates.values():
        estimate_mm[np.isnan(seen.radar.rain_mm + seen.gauge_mm)] = np.nan
    return estimates, *interval(estimates["best"], spread_mm)


def _paper_without(pairs: Pairs, kept: np.ndarray, study: Study) -> Schedule:
    fits = pairs.paper_fits(kept, study.window_h, by_mesh=bool(study.apply_fit))
    try:
        if study.apply_fit:
            return Schedule(named_fit(fits, study.apply_fit, study.window_h, Notices()).relation)
    except InputError:
        pass  # the chosen row needs the gauges left out, so the default stands in
    return choose_fits(fits, study.window_h, pairs.seen.events, Notices())[0]
