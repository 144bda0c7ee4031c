"""A study without radar: kriged maps, and their validation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..calibrate.best.uncertainty import interval
from ..calibrate.gauge_rain import GaugeRain
from ..calibrate.gauges_only import InverseDistance
from ..calibrate.kriging_alone import REACH_KM, Learnt, Places, learn
from ..calibrate.scores import FOLDS, Validation, score_methods
from ..columns import blank
from ..errors import InputError
from ..mesh import Mesh
from ..messages.notices import Notices
from ..messages.progress import Progress
from ..messages.text import Text
from ..pair.gauges import Gauges
from ..pair.join import join_gauges, tell_unused
from ..rainfall.fields import Block
from ..study.settings import Fitting


@dataclass(frozen=True, eq=False)
class KrigedMaps:
    """Makes the fields of a block. It can be pickled to helpers."""

    mesh: Mesh
    learnt: Learnt
    gauge_mm: np.ndarray
    step_h: int

    @cached_property
    def _places(self) -> Places:
        return Places(self.learnt.kriging.xy, self.mesh.centres)

    def __call__(self, rows: slice) -> Block:
        rain_mm, scale = self.learnt.kriging.at(self.gauge_mm[rows], self._places)
        fields = {"rain": rain_mm, "spread": self.learnt.spread_factor * scale}
        return Block(fields, rain_mm / self.step_h, np.isfinite(rain_mm).astype(np.float32))


def krige_gauges(
    gauges: Gauges, mesh: Mesh, fitting: Fitting, notices: Notices, progress: Progress
) -> tuple[KrigedMaps, GaugeRain, Validation | None]:
    join = join_gauges(gauges, mesh, "all", fitting.exclude_gauges)
    tell_unused(gauges, np.where(join.status == "outside", "used", join.status), notices)
    if far := int((join.status == "outside").sum()):
        notices.info("{count} gauge(s) are too far from the basins to be used.", count=far)
    if not len(used := np.flatnonzero(join.status == "used")):
        raise InputError(
            "No gauge within {km:g} km of the basins has rain data in the period.", km=REACH_KM
        )
    xy, gauge_mm = mesh.plane.xy(gauges.lon[used], gauges.lat[used]), gauges.rain_mm[:, used]
    learnt = learn(xy, gauge_mm)
    notices.info(
        "There is no radar: {count} gauge(s) were kriged onto a 1 km grid (range {range_km:g} km, "
        "nugget {nugget:.0%}). They are used as reported, without screening. Beyond {km:g} km "
        "from any, rain is missing.",
        count=len(used),
        range_km=learnt.kriging.range_km,
        nugget=learnt.kriging.nugget,
        km=REACH_KM,
    )
    if silent := int(np.isnan(gauge_mm).all(axis=1).sum()):
        notices.alarm(
            "No gauge reported for {silent} of {count} time steps; they are missing.",
            silent=silent,
            count=len(gauge_mm),
        )
    unknown = blank(gauges.rain_mm.shape)
    rain = GaugeRain(
        gauges=gauges, cells=join.cells, status=join.status, reasons={},
        estimate_mm=unknown, standard_mm=unknown, mean_z=unknown, k=unknown,
    )  # fmt: skip
    validation = _validate(gauges, used, xy, mesh.centres[join.cells[used]], progress)
    return KrigedMaps(mesh, learnt, gauge_mm, gauges.hours.step_h), rain, validation


def _validate(
    gauges: Gauges, used: np.ndarray, xy: np.ndarray, cell_xy: np.ndarray, progress: Progress
) -> Validation | None:
    """Each group of gauges, in their cells, by all that is learnt without them."""
    groups, gauge_mm = used % FOLDS, gauges.rain_mm[:, used]
    if len(folds := np.unique(groups)) < 2:
        return None
    found = np.full((4, *gauges.rain_mm.shape), np.nan, np.float32)
    kriged_mm, weighted_mm, nearest_mm, spread_mm = found
    for done, fold in enumerate(folds):
        progress(Text("Validating at gauges left out"), done, len(folds))
        out, kept = groups == fold, groups != fold
        learnt, columns = learn(xy[kept], gauge_mm[:, kept]), used[out]
        kriged_mm[:, columns], scale = learnt.kriging.at(
            gauge_mm[:, kept], Places(xy[kept], cell_xy[out])
        )
        spread_mm[:, columns] = learnt.spread_factor * scale
        for estimate_mm, count in ((weighted_mm, 4), (nearest_mm, 1)):
            estimate_mm[:, columns] = InverseDistance(xy[kept], cell_xy[out], count=count)(
                gauge_mm[:, kept]
            )
    found[:, np.isnan(kriged_mm + gauges.rain_mm)] = np.nan
    if np.isnan(kriged_mm).all():
        return None
    estimates = {"kriging": kriged_mm, "distance": weighted_mm, "thiessen": nearest_mm}
    low_mm, high_mm = interval(kriged_mm, spread_mm)
    return Validation(
        estimates, low_mm, high_mm, score_methods(estimates, gauges.rain_mm, gauges.ids, None)
    )
