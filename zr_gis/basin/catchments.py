"""Catchments on a grid of flow directions. Work grows with the catchments, not with the grid.

A cell is its index in the flattened grid. Shapes are in columns and rows from the top left corner.
"""

from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np
import shapely

# A direction is its place here: east, then clockwise. Rows grow southwards.
STEPS = np.array([(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)])
NOWHERE, BEYOND = 8, 9  # a mouth, a pit or the sea; and what no raster covers
MARGIN = 2  # cells of BEYOND on every side of a grid, so that no step leaves it
RIVER_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Drainage:
    """The land above some outlets, each cell with the first of them that its water meets."""

    cells: np.ndarray
    outlet_of: np.ndarray  # for each of `cells`
    below: np.ndarray  # for each outlet, the next one downstream, or -1

    def from_the_top(self) -> list[int]:
        """The outlets, each after all above it. Raises graphlib.CycleError where flow circles."""
        order: TopologicalSorter[int] = TopologicalSorter()
        for outlet, lower in enumerate(self.below.tolist()):
            order.add(lower, outlet)
        return [outlet for outlet in order.static_order() if outlet >= 0]

    def gathered(self, own: np.ndarray) -> np.ndarray:
        """Each outlet's own amount, plus that of all above it."""
        sums = own.copy()
        for outlet in self.from_the_top():
            if self.below[outlet] >= 0:
                sums[self.below[outlet]] += sums[outlet]
        return sums


def _offsets(directions: np.ndarray) -> np.ndarray:
    return STEPS @ (directions.shape[1], 1)


def drainage_to(directions: np.ndarray, outlets: np.ndarray) -> Drainage:
    """Climbs from distinct cells, one cell further at each turn."""
    flat, offsets = directions.ravel(), _offsets(directions)
    number = np.zeros(flat.size, np.int32)  # of a cell's outlet, from 1
    number[outlets] = 1 + np.arange(len(outlets))
    reached = [outlets]
    while len(front := reached[-1]):
        neighbours = front[:, None] - offsets
        flows_in = (flat[neighbours] == np.arange(len(STEPS))) & (number[neighbours] == 0)
        reached.append(neighbours[flows_in])
        number[reached[-1]] = number[front[np.nonzero(flows_in)[0]]]
    flows = flat[outlets] < NOWHERE
    below = np.full(len(outlets), -1)
    below[flows] = number[outlets[flows] + offsets[flat[outlets[flows]]]] - 1
    cells = np.concatenate(reached)
    return Drainage(cells, number[cells] - 1, below)


def cells_upstream(directions: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """How many cells drain through each of these, itself included."""
    distinct, place = np.unique(cells, return_inverse=True)
    drainage = drainage_to(directions, distinct)
    return drainage.gathered(np.bincount(drainage.outlet_of))[place]


def nearest_on_river(upstream: np.ndarray, distance_m: np.ndarray) -> int:
    """Of the cells about an outlet, the nearest with a fair share of the greatest flow.

    The greatest itself would always lie downstream, and often below a confluence.

    >>> nearest_on_river(np.array([2, 800, 1000]), np.array([10.0, 90.0, 400.0]))
    1
    """
    return int(np.where(upstream >= RIVER_SHARE * upstream.max(), distance_m, np.inf).argmin())


def reaches_edge(directions: np.ndarray, drainage: Drainage) -> np.ndarray:
    """For each outlet's own part. Some programs turn the outermost cells outwards, so a part
    that comes next to those counts too."""
    flat, is_near = directions.ravel(), np.zeros(len(drainage.cells), bool)
    for offset in _offsets(directions):
        is_near |= flat[drainage.cells + MARGIN * offset] == BEYOND
    return np.bincount(drainage.outlet_of[is_near], minlength=len(drainage.below)) > 0


def outlines(drainage: Drainage, columns: int, split: bool) -> np.ndarray:
    """Each outlet's whole catchment; or, if `split`, less those of the outlets above it."""
    parts = [
        _outline(np.sort(drainage.cells[drainage.outlet_of == outlet]), columns)
        for outlet in range(len(drainage.below))
    ]
    for outlet in drainage.from_the_top():
        if not split and (lower := drainage.below[outlet]) >= 0:
            parts[lower] = shapely.union(parts[lower], parts[outlet])
    return shapely.simplify(np.array(parts, object), 0)


def _outline(cells: np.ndarray, columns: int) -> shapely.Geometry:
    """From runs of cells along the rows."""
    firsts = np.flatnonzero(np.diff(cells, prepend=-2) > 1)
    row, column = np.divmod(cells[firsts], columns)
    lengths = np.diff(firsts, append=len(cells))
    return shapely.union_all(shapely.box(column, row, column + lengths, row + 1))


def contradicted_share(directions: np.ndarray) -> float:
    """Of the cells that flow, those whose flow crosses another or meets it head on.

    Water does neither, so many such cells mean that the codes were misread.
    """
    east, south_east, south, south_west, west, north_west, north, north_east = range(len(STEPS))
    top_left, top_right = directions[:-1, :-1], directions[:-1, 1:]
    low_left, low_right = directions[1:, :-1], directions[1:, 1:]
    falling = (top_left == south_east).astype(np.uint8) + (low_right == north_west)
    rising = (top_right == south_west).astype(np.uint8) + (low_left == north_east)
    clashes = (
        (falling + rising > 1)
        | ((top_left == east) & (top_right == west))
        | ((top_left == south) & (low_left == north))
    )
    flowing = int(np.count_nonzero(directions < NOWHERE))
    return 2 * int(np.count_nonzero(clashes)) / max(flowing, 1)
