"""Trying the methods of gauges alone on gauges that they have not seen."""

import numpy as np

from ...messages.progress import Progress
from ...messages.text import Text
from ..best.uncertainty import interval
from .kriged import krige
from .network import Network
from .relief import DemRelief
from .screen import screen
from .weighted import Weighted


def left_out(
    network: Network, dem: DemRelief | None, groups: np.ndarray, progress: Progress
) -> tuple[dict[str, np.ndarray], tuple[np.ndarray, np.ndarray]]:
    """Each method's rain in the gauges' cells, and kriging's interval: all done without a group."""
    found = np.full((4, *network.rain_mm.shape), np.nan, np.float32)
    kriged_mm, idw_mm, thiessen_mm, spread_mm = found
    folds, always = np.unique(groups), slice(0, len(network.rain_mm))
    for done, fold in enumerate(folds if len(folds) > 1 else ()):
        progress(Text("Validating at gauges left out"), done, len(folds))
        out, kept = groups == fold, network.of(groups != fold)
        kriged = krige(kept.without(screen(kept).rejected), dem)
        kriged_mm[:, out], spread_mm[:, out] = kriged.at(always, kriged.over(network.cell_xy[out]))
        for method, rain_mm in (("idw", idw_mm), ("thiessen", thiessen_mm)):
            rain_mm[:, out] = Weighted.by(method, kept.xy, kept.rain_mm).at(
                always, network.cell_xy[out]
            )
    found[:, np.isnan(kriged_mm + network.rain_mm)] = np.nan
    estimates = {"kriging": kriged_mm, "idw": idw_mm, "thiessen": thiessen_mm}
    return estimates, interval(kriged_mm, spread_mm)
