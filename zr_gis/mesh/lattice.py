"""A change of coordinates on a large lattice, from its values at a few hundred points."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

_NODES, _CHECKS, _LEAST_POINTS = 24, 17, 20_000
# A hundredth of a millimetre.
EXACT_M, EXACT_DEGREES = 1e-5, 1e-10

# From arrays of x and of y, to the two new coordinates along a last axis.
Change = Callable[[np.ndarray, np.ndarray], np.ndarray]


def on_lattice(change: Change, x: np.ndarray, y: np.ndarray, tolerance: float) -> np.ndarray:
    """(y, x, 2). Projections are smooth, and so polynomials follow them to their last digits.

    Where one does not, as across a seam or past a horizon, every point is worked out.
    """
    if len(x) * len(y) < _LEAST_POINTS or min(len(x), len(y)) < _NODES:
        return change(*np.meshgrid(x, y))
    (x_nodes, across), (y_nodes, down) = map(_interpolation, (x, y))
    at_nodes = change(*np.meshgrid(x_nodes, y_nodes))
    if np.isfinite(at_nodes).all():
        values = np.stack([down @ at_nodes[..., axis] @ across.T for axis in (0, 1)], -1)
        rows, columns = (np.linspace(0, len(of) - 1, _CHECKS).astype(int) for of in (y, x))
        misses = values[np.ix_(rows, columns)] - change(*np.meshgrid(x[columns], y[rows]))
        if np.abs(misses).max() <= tolerance:
            return values
    return change(*np.meshgrid(x, y))


def _interpolation(at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Chebyshev's nodes over its span, and (points, nodes) weights."""
    middle, half, nodes = (at.max() + at.min()) / 2, np.ptp(at) / 2, chebyshev.chebpts1(_NODES)
    terms, at_nodes = (chebyshev.chebvander(of, _NODES - 1) for of in ((at - middle) / half, nodes))
    return middle + half * nodes, terms @ np.linalg.inv(at_nodes)
