"""Each mesh's figures for the whole period, summed block by block."""

from dataclasses import dataclass

import numpy as np

from ..calibrate.best.uncertainty import ErrorModel, interval
from .fields import Block


@dataclass(frozen=True, eq=False)
class MeshTotals:
    total_mm: np.ndarray
    mean_rate_mm_h: np.ndarray
    coverage: np.ndarray
    standard_total_mm: np.ndarray
    total_low_mm: np.ndarray
    total_high_mm: np.ndarray


def block_sums(block: Block) -> np.ndarray:
    """(terms, cells); those of several blocks add up."""
    rain_mm, standard_mm = (
        block.fields["rain"],
        block.fields.get("standard", block.fields["rain"][:0]),
    )
    spread_mm = block.fields.get("spread", rain_mm[:0])
    amounts = (rain_mm, standard_mm, block.rate_mm_h * block.share, spread_mm, spread_mm**2)
    counts = (~np.isnan(rain_mm), ~np.isnan(standard_mm), block.share)
    return np.array(
        [np.fmax(terms, 0).sum(axis=0, dtype=float) for terms in amounts]
        + [terms.sum(axis=0) for terms in counts]
    )


def mesh_totals(
    sums: np.ndarray, hours: int, errors: ErrorModel | None, quantitative: np.ndarray
) -> MeshTotals:
    rain_mm, standard_mm, scanned_mm, spread_mm, spread_squares, valid, measured, scanned_h = sums
    total_mm = np.where(valid > 0, rain_mm, np.nan)
    low = high = np.full(total_mm.shape, np.nan)
    if errors:
        # Further out the beam overshoots the rain, a lasting error that no gauge has measured.
        bounded_mm = np.where(quantitative, total_mm, np.nan)
        low, high = interval(bounded_mm, errors.of_sum(spread_mm, spread_squares, valid))
    mean_rate = scanned_mm / np.where(scanned_h > 0, scanned_h, np.nan)
    return MeshTotals(
        total_mm, mean_rate, valid / hours, np.where(measured > 0, standard_mm, np.nan), low, high
    )
