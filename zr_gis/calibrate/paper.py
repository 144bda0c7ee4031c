"""Tomosugi's fit of B and beta, which allows for the echo's variability within a window."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..pair.windows import Windows
from .fits import ALL, Fit

LEAST_PAIRS = 5
# Wider than any published relation, and than Table 1's (B from 0.88 to 642, beta to 4.41).
_PHYSICAL_B, _PHYSICAL_BETA = (0.1, 10_000), (0.5, 5)


class MeshSums(NamedTuple):
    """`place_sums` in gauged cells."""

    window_h: int
    events: tuple[str, ...]
    cells: tuple[int, ...]
    sums: np.ndarray


def added_up(parts: Sequence[MeshSums]) -> MeshSums:
    """Those of several spans, as if they were one."""
    events = tuple(dict.fromkeys(event for part in parts for event in part.events))
    cells = sorted({cell for part in parts for cell in part.cells})
    sums = np.zeros((1 + len(events), *parts[0].sums.shape[1:-1], len(cells)))
    for part in parts:
        rows = [0, *(1 + events.index(event) for event in part.events)]
        for row, own in zip(rows, part.sums, strict=True):
            sums[row][..., np.searchsorted(cells, part.cells)] += own
    return MeshSums(parts[0].window_h, events, tuple(cells), sums)


def place_sums(windows: Windows, events: dict[str, slice]) -> np.ndarray:
    """(the whole and each event, corrected or not, terms, places): all that the fits need.

    The terms are those of `_sums`, and then the count of windows that could not enter.
    """
    found = []
    for part in (windows, *map(windows.inside, events.values())):
        dry = (np.isfinite(part.mean_z + part.gauge_mm_h) & ~_can_enter(part)).sum(axis=0)
        found.append([np.vstack([_sums(part, k), dry]) for k in (part.k, 1.0)])
    return np.array(found)


def fit_table(
    sums: np.ndarray,
    window_h: int,
    labels: Sequence[str],
    events: Iterable[str],
    methods: tuple[str, ...] = ("paper", "reverse", "uncorrected"),
    pooled: bool = True,
) -> list[Fit]:
    """Fits by event and place, from `place_sums`, with the rows pooled over either and both.

    `labels` names the places; without any, only the pooled rows are made.
    """
    fits = []
    for event, (corrected, uncorrected) in zip((ALL, *events), sums, strict=True):
        for method in methods:
            terms = np.ascontiguousarray(uncorrected if method == "uncorrected" else corrected)
            places = [(ALL, terms.sum(axis=1))] * pooled
            for label, own in [*places, *zip(labels, terms.T, strict=False)]:
                b, beta, rho = _regress(own[:-1], reverse=method == "reverse")
                n, dry = int(own[0]), int(own[-1])
                fits.append(
                    Fit(event, label, window_h, method, b, beta, rho, n, dry, _flag(b, beta, n))
                )
    return fits


def _can_enter(windows: Windows) -> np.ndarray:
    return (windows.mean_z > 0) & (windows.gauge_mm_h > 0)


def _sums(windows: Windows, k: np.ndarray | float) -> np.ndarray:
    """Per place: n and the sums of x, y, xx, yy and xy, with x = ln(k Zt) and y = ln(k Rg)."""
    enters = _can_enter(windows)
    x, y = (
        np.log(np.where(enters, k * values, 1.0)) for values in (windows.mean_z, windows.gauge_mm_h)
    )
    return np.array([terms.sum(axis=0) for terms in (enters, x, y, x * x, y * y, x * y)], float)


def _regress(sums: np.ndarray, reverse: bool) -> tuple[float, float, float]:
    """B, beta and rho by equations (19) to (25); with `reverse`, by (26)."""
    with np.errstate(all="ignore"):
        mean_x, mean_y, xx, yy, xy = sums[1:] / sums[0]
        s_xx, s_yy, s_xy = xx - mean_x**2, yy - mean_y**2, xy - mean_x * mean_y
        if not (s_xx > 1e-10 and s_yy > 1e-10 and s_xy != 0):
            return np.nan, np.nan, np.nan
        beta = s_xy / s_yy if reverse else s_xx / s_xy
        b = np.exp(mean_x - beta * mean_y)
    rho = np.clip(s_xy / np.sqrt(s_xx * s_yy), -1, 1)
    return float(b) if np.isfinite(b) else np.nan, float(beta), float(rho)


def _flag(b: float, beta: float, n: int) -> str:
    if n < LEAST_PAIRS:
        return "few_pairs"
    physical = (
        _PHYSICAL_B[0] <= b <= _PHYSICAL_B[1] and _PHYSICAL_BETA[0] <= beta <= _PHYSICAL_BETA[1]
    )
    return "" if physical else "unphysical"


def graphical_lines(mean_z: np.ndarray, k: np.ndarray, gauge_mm_h: np.ndarray) -> np.ndarray:
    """Equations (17) and (18): each window's B at beta = 1 and at beta = 2.

    >>> graphical_lines(np.array([800.0]), np.array([2.0]), np.array([2.0]))
    array([[400., 100.]])
    """
    return np.column_stack([mean_z / gauge_mm_h, mean_z / (k * gauge_mm_h**2)])


def shape_of_variability(k: float) -> float:
    """The lambda of equation (11) that gives k = 1 + cv^2, by inverting (13)."""
    return float(k + np.sqrt(k * max(k - 1, 0)))


def approximation_ratio(shape: float, beta: float) -> float:
    """Equation (15): the true B over that of (10), when E(t) follows (11) with this lambda.

    >>> round(approximation_ratio(2, 1.6), 5)
    0.97408
    """
    u = 2 - 1 / shape
    return float(u**2 * (beta / (u * (2 * (1 - 1 / shape) + beta / shape))) ** beta)
