"""Trying every method on gauges that it has not seen."""

import numpy as np

from ..mesh import PolarMesh
from ..messages.notices import Notices
from ..messages.progress import Progress
from ..messages.text import Text
from ..study.settings import Fitting
from .best.uncertainty import interval
from .gauges_only import InverseDistance
from .methods import METHODS
from .pairs import Pairs
from .scores import Validation, score_methods, tell_if_unrelated


def validate(
    pairs: Pairs, sound_mm: np.ndarray, fitting: Fitting, notices: Notices, progress: Progress
) -> Validation | None:
    """`sound_mm` is all gauges' rain, less what screening rejected."""
    if not pairs.usable.any():
        return None
    found, spread_mm = _left_out_estimates(pairs, fitting, progress)
    estimates = {name: pairs.of_all(values) for name, values in found.items()}
    gauges, mesh, range_km = pairs.gauges, pairs.mesh, None
    if isinstance(mesh, PolarMesh):
        range_km = mesh.plane.polar(gauges.lon, gauges.lat)[0] / 1000
    scores = score_methods(estimates, sound_mm, gauges.ids, range_km)
    tell_if_unrelated(scores, notices)
    low_mm, high_mm = map(pairs.of_all, interval(found["best"], spread_mm))
    return Validation(estimates_mm=estimates, low_mm=low_mm, high_mm=high_mm, scores=scores)


def _left_out_estimates(
    pairs: Pairs, fitting: Fitting, progress: Progress
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Each method's estimates, and the spread of `best`."""
    seen, usable = pairs.seen, pairs.usable
    names = ("standard", "paper", "gauges", "best") + ("fixed",) * bool(fitting.zr)
    estimates = {name: np.full(seen.gauge_mm.shape, np.nan, np.float32) for name in names}
    spread_mm = estimates["best"].copy()
    estimates["standard"] = np.where(usable, seen.radar.rain_mm, np.nan).astype(np.float32)
    folds = np.unique(pairs.groups[usable])
    for done, fold in enumerate(folds):
        progress(Text("Validating at gauges left out"), done, len(folds))
        out = usable & (pairs.groups == fold)
        kept = usable & ~out
        for name in filter(METHODS.__contains__, names):
            estimates[name][:, out], spread = METHODS[name].left_out(pairs, fitting, kept, out)
            if name == "best":
                spread_mm[:, out] = spread
        if kept.any():
            between = InverseDistance(seen.xy[kept], seen.xy[out])
            estimates["gauges"][:, out] = between(seen.gauge_mm[:, kept])
    for estimate_mm in estimates.values():
        estimate_mm[np.isnan(seen.radar.rain_mm + seen.gauge_mm)] = np.nan
    return estimates, spread_mm
