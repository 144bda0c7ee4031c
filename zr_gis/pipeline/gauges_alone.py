"""A study without radar: the gauges screened, their maps, and the validation."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..calibrate.alone.kriged import Kriged, Sheet, krige
from ..calibrate.alone.network import REACH_KM, Network
from ..calibrate.alone.relief import DemRelief
from ..calibrate.alone.screen import lone_downpours, screen
from ..calibrate.alone.telling import tell_downpours, tell_what_was_learnt
from ..calibrate.alone.validation import left_out
from ..calibrate.alone.weighted import Weighted
from ..calibrate.gauge_rain import gauge_rain, tell_suspects
from ..calibrate.pixels import Pixels
from ..calibrate.scores import FOLDS, SCORED, Validation, score_methods
from ..errors import InputError
from ..mesh import Mesh
from ..messages.notices import Notices
from ..messages.progress import Progress
from ..pair.gauges import Gauges
from ..pair.join import Join, join_gauges, named, tell_unused
from ..rainfall.fields import Block
from ..read.context import Context
from ..read.places.heights import read_heights
from ..study.settings import Fitting
from .gauge_stage import GaugeStage
from .second_pass import Source


def calibrate_alone(
    gauges: Gauges, mesh: Mesh, fitting: Fitting, method: str, context: Context, progress: Progress
) -> tuple[GaugeStage, Kriged | Weighted]:
    notices, hours, tz = context.notices, gauges.hours, context.settings.tz
    join = _joined(gauges, mesh, fitting, notices)
    used = np.flatnonzero(join.status == "used")
    network, dem = _network(gauges, mesh, join, fitting).of(used), None
    if context.settings.dem:
        pixels = Pixels.about(mesh, network.xy)
        dem = DemRelief.of(pixels, read_heights(context.settings.dem, pixels, notices))
    screening, names = screen(network), [gauges.names[gauge] for gauge in used]
    if is_kriged := method == "kriging":
        sound = network.without(screening.rejected)
    else:  # a prescribed method takes the gauges as they are
        sound = network
        tell_suspects(screening.reasons, names, notices)
    tell_suspects(screening.suspects, names, notices)
    rain, sound_mm = gauge_rain(gauges, join, used, screening if is_kriged else None, notices)
    tell_downpours(lone_downpours(sound), names, hours, tz, notices)
    notices.info(
        "There is no radar: {count} gauge(s) were mapped on a 1 km grid ({method}). Beyond "
        "{km:g} km from any, rain is missing.",
        count=len(used),
        method=SCORED[method],
        km=REACH_KM,
    )
    if silent := int(np.isnan(sound.rain_mm).all(axis=1).sum()):
        notices.alarm(
            "No gauge reported for {silent} of {count} time steps; they are missing.",
            silent=silent,
            count=hours.count,
        )
    maps = krige(sound, dem) if is_kriged else Weighted.by(method, sound.xy, sound.rain_mm)
    if isinstance(maps, Kriged):
        tell_what_was_learnt(maps, dem, hours, tz, notices)
    estimates, bounds = left_out(network, dem, used % FOLDS, progress)
    validation = _validation(estimates, bounds, method, used, replace(gauges, rain_mm=sound_mm))
    return GaugeStage(method=method, fits=[], rain=rain, validation=validation), maps


def _joined(gauges: Gauges, mesh: Mesh, fitting: Fitting, notices: Notices) -> Join:
    join = join_gauges(gauges, mesh, "all", fitting.exclude_gauges)
    tell_unused(gauges, np.where(join.status == "outside", "used", join.status), notices)
    if far := int((join.status == "outside").sum()):
        notices.info("{count} gauge(s) are too far from the basins to be used.", count=far)
    if not (join.status == "used").any():
        raise InputError(
            "No gauge within {km:g} km of the basins has rain data in the period.", km=REACH_KM
        )
    return join


def _network(gauges: Gauges, mesh: Mesh, join: Join, fitting: Fitting) -> Network:
    return Network(
        xy=mesh.plane.xy(gauges.lon, gauges.lat),
        cell_xy=mesh.centres[join.cells],
        heights_m=np.full(len(gauges), np.nan) if gauges.height_m is None else gauges.height_m,
        is_protected=named(gauges, fitting.keep_gauges, "--keep-gauges"),
        rain_mm=gauges.rain_mm,
        step_h=gauges.hours.step_h,
    )


def _validation(
    estimates: dict[str, np.ndarray],
    bounds: tuple[np.ndarray, np.ndarray],
    method: str,
    used: np.ndarray,
    sound: Gauges,
) -> Validation | None:
    if np.isnan(estimates["kriging"]).all():
        return None

    def for_all(of_used: np.ndarray) -> np.ndarray:
        values = np.full(sound.rain_mm.shape, np.nan, np.float32)
        values[:, used] = of_used
        return values

    # As a mere yardstick, inverse distance has always been stored under that name.
    stored = {} if method == "idw" else {"idw": "distance"}
    estimates = {stored.get(name, name): for_all(values) for name, values in estimates.items()}
    scores = score_methods(estimates, sound.rain_mm, sound.ids, None)
    return Validation(estimates, for_all(bounds[0]), for_all(bounds[1]), scores)


@dataclass(frozen=True, eq=False)
class _Maps:
    """Makes the fields of a block. It can be pickled to helpers."""

    maps: Kriged | Weighted
    xy: np.ndarray
    step_h: int

    @cached_property
    def _sheet(self) -> Sheet:
        assert isinstance(self.maps, Kriged)
        return self.maps.over(self.xy)

    def __call__(self, rows: slice) -> Block:
        if isinstance(self.maps, Weighted):
            return Block.of_gauges({"rain": self.maps.at(rows, self.xy)}, self.step_h)
        rain_mm, spread_mm = self.maps.at(rows, self._sheet)
        return Block.of_gauges({"rain": rain_mm, "spread": spread_mm}, self.step_h)


def gauge_source(
    maps: Kriged | Weighted, mesh: Mesh, step_h: int, needed: np.ndarray | None
) -> Source:
    """`needed` are the only cells wanted, if no map is."""
    errors = maps.errors if isinstance(maps, Kriged) else None
    return Source(
        mesh=mesh,
        make=_Maps(maps, mesh.centres if needed is None else mesh.centres[needed], step_h),
        kinds=("rain", "spread") if errors else ("rain",),
        errors=errors,
        cells=needed,
    )
