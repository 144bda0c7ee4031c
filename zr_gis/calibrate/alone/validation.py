"""Trying the methods of gauges alone on gauges that they have not seen."""

from dataclasses import replace

import numpy as np

from ...messages.progress import Progress, no_progress
from ...messages.text import Text
from ..best.uncertainty import interval
from ..scores import FOLDS, Validation
from .kriged import krige
from .mapper import Mapped, Mapper
from .screen import screen
from .spells import spells_of
from .weighted import Weighted


def validate_whole(
    mapped: Mapped, mapper: Mapper, sound_mm: np.ndarray, progress: Progress
) -> Validation | None:
    """Every group of gauges, in every step. `sound_mm` is of all gauges."""
    folds = np.unique(mapped.used % FOLDS)
    return _validate(mapped, mapper, sound_mm, slice(0, len(sound_mm)), folds, progress)


def validate_sample(
    mapped: Mapped, mapper: Mapper, sound_mm: np.ndarray, turn: int
) -> Validation | None:
    """One group of gauges in the wettest storm. Over many spans, each group has its turn."""
    network, folds = mapped.sound, np.unique(mapped.used % FOLDS)
    storms = [one.rows for one in spells_of(network.rain_mm, network.step_h) if one.is_storm]
    if not storms:
        return None
    rows = max(storms, key=lambda rows: np.nansum(network.rain_mm[rows]))
    return _validate(mapped, mapper, sound_mm, rows, folds[[turn % len(folds)]], no_progress)


def _validate(
    mapped: Mapped,
    mapper: Mapper,
    sound_mm: np.ndarray,
    rows: slice,
    folds: np.ndarray,
    progress: Progress,
) -> Validation | None:
    """Each method's rain in the gauges' cells, with all done anew without their group."""
    network = replace(mapped.network, rain_mm=mapped.network.rain_mm[rows])
    found = np.full((4, *sound_mm[rows].shape), np.nan, np.float32)
    kriged_mm, idw_mm, thiessen_mm, spread_mm = found
    steps = np.arange(len(kriged_mm))
    for done, fold in enumerate(folds):
        progress(Text("Validating at gauges left out"), done, len(folds))
        if (is_out := mapped.used % FOLDS == fold).all():
            return None
        kept, out, places = network.of(~is_out), mapped.used[is_out], network.cell_xy[is_out]
        kriged = krige(kept.without(screen(kept).rejected), mapper.dem)
        kriged_mm[:, out], spread_mm[:, out] = kriged.over(places)(steps)
        for method, rain_mm in (("idw", idw_mm), ("thiessen", thiessen_mm)):
            rain_mm[:, out] = Weighted.by(method, kept.xy, kept.rain_mm).over(places)(steps).rain_mm
    unpaired = np.isnan(kriged_mm)
    unpaired[:, mapped.used] |= np.isnan(network.rain_mm)
    found[:, unpaired] = np.nan
    if np.isnan(kriged_mm).all():
        return None
    # As a mere yardstick, inverse distance has always been stored under that name.
    idw = "idw" if mapper.method == "idw" else "distance"
    estimates_mm = {"kriging": kriged_mm, idw: idw_mm, "thiessen": thiessen_mm}
    return Validation.of(estimates_mm, *interval(kriged_mm, spread_mm), sound_mm[rows], rows.start)
