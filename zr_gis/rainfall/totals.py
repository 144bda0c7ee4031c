"""Each mesh's figures for the whole period, summed block by block."""

from dataclasses import dataclass
from typing import NamedTuple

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


class CellSums(NamedTuple):
    """Each is (cells,). Those of several blocks and spans add up, term by term."""

    rain_mm: np.ndarray
    standard_mm: np.ndarray
    scanned_mm: np.ndarray
    spread_mm: np.ndarray
    spread_squares: np.ndarray
    rain_steps: np.ndarray
    standard_steps: np.ndarray
    scanned_steps: np.ndarray

    @classmethod
    def of(cls, block: Block) -> "CellSums":
        fields, times = block.fields, np.bincount(block.map_of_step).astype(float)
        none = np.zeros(fields.rain.shape[1])

        def summed(maps: np.ndarray | None, power: int = 1) -> np.ndarray:
            return none if maps is None else np.einsum("m,mc->c", times, np.fmax(maps, 0) ** power)

        def counted(maps: np.ndarray | None) -> np.ndarray:
            return none if maps is None else np.einsum("m,mc->c", times, ~np.isnan(maps))

        return cls(
            rain_mm=summed(fields.rain),
            standard_mm=summed(fields.standard),
            scanned_mm=summed(block.rate_mm_h * block.share),
            spread_mm=summed(fields.spread),
            spread_squares=summed(fields.spread, 2),
            rain_steps=counted(fields.rain),
            standard_steps=counted(fields.standard),
            scanned_steps=np.einsum("m,mc->c", times, block.share),
        )

    def in_parts(self, parts: int) -> "CellSums":
        """As if each step were so many even ones."""
        return self._replace(
            scanned_mm=self.scanned_mm * parts,
            rain_steps=self.rain_steps * parts,
            scanned_steps=self.scanned_steps * parts,
        )


def mesh_totals(
    sums: CellSums, steps: int, errors: ErrorModel | None, quantitative: np.ndarray
) -> MeshTotals:
    total_mm = np.where(sums.rain_steps > 0, sums.rain_mm, np.nan)
    low = high = np.full(total_mm.shape, np.nan)
    if errors:
        # Further out the beam overshoots the rain, a lasting error that no gauge has measured.
        bounded_mm = np.where(quantitative, total_mm, np.nan)
        spread_mm = errors.of_sum(sums.spread_mm, sums.spread_squares, sums.rain_steps)
        low, high = interval(bounded_mm, spread_mm)
    return MeshTotals(
        total_mm=total_mm,
        mean_rate_mm_h=sums.scanned_mm
        / np.where(sums.scanned_steps > 0, sums.scanned_steps, np.nan),
        coverage=sums.rain_steps / steps,
        standard_total_mm=np.where(sums.standard_steps > 0, sums.standard_mm, np.nan),
        total_low_mm=low,
        total_high_mm=high,
    )
