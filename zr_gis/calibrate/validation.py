"""Trying every method on gauges that it has not seen."""

import numpy as np

from ..messages.progress import Progress
from ..messages.text import Text
from ..study.settings import Fitting
from .alone.weighted import NEAREST_GAUGES
from .best.uncertainty import interval
from .inverse_distance import InverseDistance
from .methods import METHODS
from .pairs import Pairs
from .scores import Validation

_HOURS_AT_ONCE = 500


def validate(
    pairs: Pairs, sound_mm: np.ndarray, fitting: Fitting, progress: Progress
) -> Validation | None:
    """`sound_mm` is all gauges' rain, less what screening rejected."""
    if not pairs.usable.any():
        return None
    return Validation.of(*_left_out_estimates(pairs, fitting, progress), sound_mm)


def _left_out_estimates(
    pairs: Pairs, fitting: Fitting, progress: Progress
) -> tuple[dict[str, np.ndarray], np.ndarray, np.ndarray]:
    """Each method's estimates, and the interval of `best`, with a column for every gauge."""
    seen, usable = pairs.seen, pairs.usable
    names = ["standard", "paper", "gauges", "best"]
    if fitting.zr:
        names.append("fixed")
    elif fitting.method in NEAREST_GAUGES:
        names.append(fitting.method)
    low_mm, high_mm, *blank = np.full((2 + len(names), *pairs.gauges.rain_mm.shape), np.nan, "f4")
    estimates = dict(zip(names, blank, strict=True))
    folds = np.unique(pairs.groups[usable])
    for done, fold in enumerate(folds):
        progress(Text("Validating at gauges left out"), done, len(folds))
        out = usable & (pairs.groups == fold)
        kept, columns, radar_mm = usable & ~out, pairs.inside[out], seen.radar.rain_mm[:, out]
        found = {
            name: METHODS[name].left_out(pairs, fitting, kept, out)
            for name in filter(METHODS.__contains__, names)
        }
        found["standard"] = radar_mm, np.nan
        if kept.any():
            between = InverseDistance(seen.xy[kept], seen.xy[out])
            parts = (
                seen.gauge_mm[at : at + _HOURS_AT_ONCE]
                for at in range(0, len(radar_mm), _HOURS_AT_ONCE)
            )
            found["gauges"] = np.concatenate([between(part[:, kept]) for part in parts]), np.nan
        unpaired = np.isnan(radar_mm + seen.gauge_mm[:, out])
        for name, (estimate_mm, _) in found.items():
            estimates[name][:, columns] = np.where(unpaired, np.nan, estimate_mm)
        low_mm[:, columns], high_mm[:, columns] = interval(
            estimates["best"][:, columns], np.asarray(found["best"][1], np.float32)
        )
    return estimates, low_mm, high_mm
