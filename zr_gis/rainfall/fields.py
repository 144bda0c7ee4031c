"""Maps of rain, a block of steps at a time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..calibrate.alone.kriged import Kriged
from ..calibrate.alone.mapper import GaugeMaps
from ..calibrate.alone.weather import Estimate
from ..calibrate.calibration import Calibration
from ..calibrate.fits import Schedule
from ..correct.record import summed
from ..machine.columns import patterns
from ..messages.text import Text
from ..timeline.averaging import LEAST_SHARE, HourlyScans
from ..timeline.axis import Timeline
from ..timeline.scans import RadarSource
from ..zr import STANDARD
from .fine import fine_fields


@dataclass(frozen=True, eq=False, kw_only=True)
class Fields:
    """(maps, cells), named as result.gpkg stores them."""

    rain: np.ndarray
    standard: np.ndarray | None = None
    spread: np.ndarray | None = None
    filled: np.ndarray | None = None  # from gauges, where there is no radar
    fine: np.ndarray | None = None  # (maps, parts x cells)
    fine_scanned: np.ndarray | None = None

    @property
    def by_kind(self) -> dict[str, np.ndarray]:
        return {kind: maps for kind, maps in vars(self).items() if maps is not None}


@dataclass(frozen=True, eq=False, kw_only=True)
class Block:
    """Some steps of a span. Arrays are (maps, cells)."""

    fields: Fields
    map_of_step: np.ndarray  # dry steps share their maps
    rate_mm_h: np.ndarray  # over the scans present, also in hours with too few for a total
    share: np.ndarray
    even_mm: np.ndarray | None = None  # of the fine rain
    problems: tuple[Text, ...] = ()
    tallies: dict[str, np.ndarray] = field(default_factory=dict)  # of corrections, summed


@dataclass(eq=False)
class FromGauges:
    """Makes blocks from gauges alone."""

    maps: GaugeMaps
    xy: np.ndarray
    step_h: int
    is_filling: bool = False  # a record that has radar at other times

    def __call__(self, rows: slice) -> Block:
        steps, map_of_step = _distinct(self.maps.gauge_mm[rows])
        rain_mm, spread_mm = self._at(rows.start + steps)
        known = np.isfinite(rain_mm)
        fields = Fields(
            rain=rain_mm,
            spread=spread_mm if isinstance(self.maps, Kriged) else None,
            filled=known if self.is_filling else None,
        )
        return Block(
            fields=fields, map_of_step=map_of_step, rate_mm_h=rain_mm / self.step_h, share=known
        )

    @cached_property
    def _at(self) -> Callable[[np.ndarray], Estimate]:
        return self.maps.over(self.xy)


def _distinct(gauge_mm: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The steps to map, and each step's place among them. Dry ones differ only by who reported.

    >>> _distinct(np.array([[0, 0], [1, 0], [0, 0], [0, np.nan], [1, 0]]))
    (array([0, 1, 3, 4]), array([0, 1, 0, 2, 3]))
    """
    like = np.arange(len(gauge_mm))
    dry = np.flatnonzero(~(gauge_mm > 0).any(axis=1))
    for _, alike in patterns(gauge_mm[dry]):
        like[dry[alike]] = dry[alike[0]]
    steps, map_of_step = np.unique(like, return_inverse=True)
    return steps, map_of_step


def scheduled_rate(
    scans: HourlyScans, share: np.ndarray, schedule: Schedule, first: int
) -> np.ndarray:
    """Equation (7), each hour by its own relation; `first` is the block's first hour."""
    relations = schedule.split(first, scans.count)
    if len(relations) == 1:
        return scans.mean(next(iter(relations)).rate_mm_h, share)
    rate_mm_h = np.empty(share.shape)
    for relation, hours in relations.items():
        rate_mm_h[hours] = scans.mean(relation.rate_mm_h, share, hours)
    return rate_mm_h


@dataclass(eq=False)
class FromRadar:
    """Makes blocks by a calibration. An adjustment needs all the `cells`."""

    source: RadarSource
    timeline: Timeline
    calibration: Calibration
    parts: int  # of an hour
    cells: np.ndarray | None

    def __call__(self, rows: slice) -> Block:
        calibration, lag_s, first = self.calibration, self.calibration.lag_s, rows.start
        scans = HourlyScans.read(self.source, self.timeline.part(rows), self.cells, lag_s)
        share, steps = scans.share(), np.arange(first, rows.stop)
        rate_mm_h = scheduled_rate(scans, share, calibration.schedule, first)
        uncalibrated = calibration.schedule == Schedule(STANDARD)
        standard_mm = scans.amounts_mm(
            rate_mm_h if uncalibrated else scans.mean(STANDARD.rate_mm_h, share), share
        )
        if calibration.factors is not None:
            rate_mm_h *= calibration.factors[rows, None]
        rain_mm, spread_mm, filled, fine = scans.amounts_mm(rate_mm_h, share), None, None, None
        if calibration.instead:
            rain_mm = calibration.instead.over(self._xy)(steps).rain_mm
            rate_mm_h, share = rain_mm, np.isfinite(rain_mm).astype(np.float32)
        if adjustment := calibration.adjustment:
            lagged_mm = scans.lagged_mm(STANDARD.rate_mm_h, lag_s, share) if lag_s else standard_mm
            spread_mm = adjustment.apply(first, standard_mm, lagged_mm, rain_mm)
            rate_mm_h = np.where(share >= LEAST_SHARE, rain_mm, rate_mm_h)
        if calibration.fill_from:
            filled = self._fill(calibration.fill_from, steps, rain_mm, spread_mm)
        if self.parts > 1:
            fine = fine_fields(
                scans.lagged(lag_s), calibration.schedule, first, rain_mm, self.parts
            )
        within_s = np.diff(np.clip([scans.start_s, scans.end_s], 0, 3600 * scans.count), axis=0)[0]
        return Block(
            fields=Fields(
                rain=rain_mm,
                standard=standard_mm,
                spread=spread_mm,
                filled=filled,
                fine=fine.rain_mm if fine else None,
                fine_scanned=fine.scanned if fine else None,
            ),
            map_of_step=steps - first,
            rate_mm_h=rate_mm_h,
            share=share,
            even_mm=fine.even_mm if fine else None,
            problems=scans.scans.problems,
            tallies=summed(scans.scans.tallies, within_s / 3600),
        )

    @property
    def _xy(self) -> np.ndarray:
        return self.source.mesh.centres[slice(None) if self.cells is None else self.cells]

    def _fill(
        self, maps: GaugeMaps, steps: np.ndarray, rain_mm: np.ndarray, spread_mm: np.ndarray | None
    ) -> np.ndarray:
        """In place. It gives where it could."""
        gaps = np.isnan(rain_mm)
        if gaps.any():
            rows, cells = gaps.any(axis=1), gaps.any(axis=0)
            estimate, own = maps.over(self._xy[cells])(steps[rows]), gaps[rows][:, cells]
            rain_mm[gaps] = estimate.rain_mm[own]
            if spread_mm is not None:
                spread_mm[gaps] = estimate.spread_mm[own]
        return gaps & ~np.isnan(rain_mm)
