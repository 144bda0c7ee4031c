"""Made-up river basins: water is let run to an outlet, and what drains there is the basin."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

_POINTS, _LEAST_RIVER_CELLS = 900, 9


@dataclass(frozen=True, eq=False)
class River:
    cells: np.ndarray  # polygons, in degrees
    xy: np.ndarray
    downstream: np.ndarray  # each cell's next, in an order in which that comes first

    @classmethod
    def draining(cls, outline: list[tuple[float, float]], seed: int) -> "River":
        """Its mouth is at the outline's first corner."""
        from scipy.sparse.csgraph import dijkstra
        from scipy.spatial import Delaunay

        rng, area = np.random.default_rng(seed), shapely.Polygon(outline)
        west, south, east, north = area.buffer(0.06).bounds
        xy = rng.uniform((west, south), (east, north), (_POINTS, 2))
        cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(xy), ordered=True))
        # Ridges wander about the outline.
        wander = 0.03 * np.sin(xy[:, ::-1] * 23 + seed) + 0.015 * np.sin(xy[:, ::-1] * 61)
        inside = shapely.contains_xy(area, *(xy + wander).T)
        corners = Delaunay(xy).simplices
        one, other = np.unique(
            np.sort([corners.ravel(), np.roll(corners, 1, 1).ravel()], 0), axis=1
        )
        one, other = (of[inside[one] & inside[other]] for of in (one, other))
        effort = np.hypot(*(xy[one] - xy[other]).T) ** 2 * rng.lognormal(0, 0.7, len(one))
        mouth = int(np.where(inside, np.hypot(*(xy - outline[0]).T), np.inf).argmin())
        graph = sparse.csr_matrix((effort, (one, other)), (_POINTS, _POINTS))
        way, next_cell = dijkstra(graph, False, mouth, True)
        order = np.argsort(way)[: np.isfinite(way).sum()]
        place = np.argsort(np.argsort(way))
        return cls(cells[order], xy[order], np.append(0, place[next_cell[order[1:]]]))

    def _drained(self) -> np.ndarray:
        counts = np.ones(len(self.xy), int)
        for cell in range(len(counts) - 1, 0, -1):
            counts[self.downstream[cell]] += counts[cell]
        return counts

    def basin(self, share: float = 1) -> shapely.Geometry:
        """Above the place that drains most nearly this share of the whole."""
        above = np.zeros(len(self.xy), bool)
        above[np.abs(self._drained() - share * len(above)).argmin()] = True
        for cell in range(1, len(above)):
            above[cell] |= above[self.downstream[cell]]
        whole = shapely.union_all(self.cells[above]).buffer(0.004).buffer(-0.004)
        largest = max(shapely.get_parts(whole), key=lambda part: part.area)
        return shapely.Polygon(largest.exterior).simplify(0.0005)

    def lines(self) -> shapely.Geometry:
        wet = np.flatnonzero(self._drained() >= _LEAST_RIVER_CELLS)[1:]
        return shapely.line_merge(
            shapely.multilinestrings(np.stack([self.xy[wet], self.xy[self.downstream[wet]]], 1))
        )
