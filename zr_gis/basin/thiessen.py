"""The Thiessen figure: gauges weighted by the part of the basin that is nearest to each."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from ..machine.columns import patterns

_MARGIN_M = 20_000


@dataclass
class WeightSet:
    """A basin's weights by gauge, and for how many hours they held."""

    weights: dict[int, float]
    hours: int = 0


class Thiessen:
    """Positions and basins are on one plane. Gauges at one spot share its weight equally."""

    def __init__(self, gauge_xy: np.ndarray, basins: np.ndarray) -> None:
        self._areas = shapely.area(basins)
        corners = np.concatenate([gauge_xy, shapely.get_coordinates(shapely.envelope(basins))])
        self._frame = shapely.box(
            *corners.min(axis=0) - _MARGIN_M, *corners.max(axis=0) + _MARGIN_M
        )
        self._sites, self._site_of = np.unique(gauge_xy.round(), axis=0, return_inverse=True)
        cells = self._cells(np.arange(len(self._sites)))
        self.polygons = shapely.intersection(cells, self._frame)[self._site_of]
        self._basin, self._site, self._pieces = _overlay(basins, cells)
        self._piece_areas = shapely.area(self._pieces)
        self._touching: list[set[int]] = [set() for _ in cells]
        for one, other in shapely.STRtree(cells).query(cells, "dwithin", 1.0).T.tolist():
            self._touching[one].add(other)
        self._inherited: dict[frozenset[int], tuple[np.ndarray, ...]] = {}

    def weights(self, reporting: np.ndarray) -> sparse.csr_array:
        """(basins, gauges), each row summing to 1; all 0 if no gauge reports."""
        at_site, basin, site, share = self._shares(reporting)
        by_site = sparse.csr_array((share, (basin, site)), (len(self._areas), len(at_site)))
        gauges = np.flatnonzero(reporting)
        sites = self._site_of[gauges]
        return by_site @ sparse.csr_array(
            (1 / at_site[sites], (sites, gauges)), (len(at_site), len(reporting))
        )

    def rain_mm(self, gauge_mm: np.ndarray) -> np.ndarray:
        """(hours, basins); missing in hours when no gauge reported."""
        rain_mm = np.full((len(gauge_mm), len(self._areas)), np.nan)
        for reporting, hours in patterns(gauge_mm) if len(self._site) else ():
            rain_mm[hours] = 0 if reporting.any() else np.nan
            if not len(wet := np.compress((gauge_mm[hours] > 0).any(axis=1), hours)):
                continue
            at_site, basin, site, share = self._shares(reporting)
            for hour in wet:
                site_mm = np.bincount(self._site_of, np.where(reporting, gauge_mm[hour], 0))
                parts_mm = share * site_mm[site] / at_site[site]
                rain_mm[hour] = np.bincount(basin, parts_mm, len(self._areas))
        return rain_mm

    def _shares(self, reporting: np.ndarray) -> tuple[np.ndarray, ...]:
        """The gauges that report at each site; then each piece's basin, site and share."""
        at_site = np.bincount(self._site_of, reporting, len(self._sites))
        kept = at_site[self._site] > 0
        parts = [(self._basin[kept], self._site[kept], self._piece_areas[kept])]
        silent = set(np.flatnonzero(at_site == 0).tolist()) if reporting.any() else set()
        parts += [self._heirs(group) for group in self._adjoining(silent)]  # type: ignore[misc]
        basin, site, area = map(np.concatenate, zip(*parts, strict=True))
        return at_site, basin, site, area / self._areas[basin]

    def _adjoining(self, sites: set[int]) -> Iterator[frozenset[int]]:
        """The sites, in groups whose cells hang together."""
        while sites:
            group = edge = {min(sites)}
            while edge := self._about(edge) & sites - group:
                group = group | edge
            sites = sites - group
            yield frozenset(group)

    def _about(self, sites: Iterable[int]) -> set[int]:
        return set().union(*(self._touching[site] for site in sites))

    def _heirs(self, silent: frozenset[int]) -> tuple[np.ndarray, ...]:
        """Basin, site and area of what changes hands. It all goes to the group's neighbours."""
        if silent not in self._inherited:
            given_up = np.flatnonzero(np.isin(self._site, list(silent)))
            heirs = np.array(sorted(self._about(silent) - silent))
            piece, heir, parts = _overlay(self._pieces[given_up], self._cells(heirs))
            self._inherited[silent] = self._basin[given_up][piece], heirs[heir], shapely.area(parts)
        return self._inherited[silent]

    def weight_sets(self, gauge_mm: np.ndarray) -> list[list[WeightSet]]:
        """For each basin: its weights with all gauges, then others in order of first use."""
        usual = self.weights(np.ones(gauge_mm.shape[1], bool)).sorted_indices()
        every = range(usual.shape[0])
        found = [
            {gauges: WeightSet(weights, len(gauge_mm))} for gauges, weights in _rows(usual, every)
        ]
        firsts, serves = [next(iter(sets.values())) for sets in found], usual.astype(bool)
        for reporting, hours in patterns(gauge_mm):
            if not (touched := np.flatnonzero(serves @ ~reporting).tolist()):
                continue
            rows = _rows(self.weights(reporting).sorted_indices(), touched)
            for basin, (gauges, weights) in zip(touched, rows, strict=True):
                firsts[basin].hours -= len(hours)
                found[basin].setdefault(gauges, WeightSet(weights)).hours += len(hours)
        return [[one for one in sets.values() if one.weights] for sets in found]

    def _cells(self, sites: np.ndarray) -> np.ndarray:
        if len(sites) == 1:
            return np.array([self._frame])
        points = shapely.multipoints(self._sites[sites])
        return shapely.get_parts(
            shapely.voronoi_polygons(points, extend_to=self._frame, ordered=True)
        )


def _overlay(shapes: np.ndarray, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    shape, cell = shapely.STRtree(cells).query(shapes, predicate="intersects")
    pieces = shapely.intersection(shapes[shape], cells[cell])
    real = shapely.area(pieces) > 0
    return shape[real], cell[real], pieces[real]


def _rows(
    weights: sparse.csr_array, basins: Iterable[int]
) -> Iterator[tuple[tuple[int, ...], dict[int, float]]]:
    starts, gauges, values = (of.tolist() for of in (weights.indptr, weights.indices, weights.data))
    for basin in basins:
        row = slice(starts[basin], starts[basin + 1])
        yield tuple(gauges[row]), dict(zip(gauges[row], values[row], strict=True))
