"""The second pass over the radar: rain on the mesh, in the basins and at the gauges."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..analysis import StoredFields, pack
from ..basin.means import block_means
from ..hourly import HourlyScans
from ..notices import Progress
from ..rainfall.fields import Calibration, RainMaker
from ..rainfall.totals import MeshTotals, block_sums, mesh_totals
from ..scans import RadarSource
from ..text import Text
from ..times import Hours
from .blocks import Blocks, pack_problems
from .workers import Arrays

_BLOCKS = "rain"
BASIN_SERIES = ("rain_mm", "coverage", "standard_mm", "spread_mm", "filled_share")


@dataclass(frozen=True, eq=False)
class _Task:
    source: RadarSource
    hours: Hours
    maker: RainMaker
    cells: np.ndarray | None  # those worked on, if not all; the others index into these
    basin_shares: sparse.csr_array
    gauge_cells: np.ndarray
    keep_fields: bool

    def __call__(self, rows: slice) -> Arrays:
        scans = HourlyScans.read(self.source, self.hours.part(rows), self.cells)
        block = self.maker(scans, rows.start)
        arrays = block_means(self.basin_shares, block.fields) | {
            "sums": block_sums(block),
            "estimate_mm": block.fields["rain"][:, self.gauge_cells],
            "blank": np.isnan(block.fields["standard"]).all(axis=1),
            "problems": pack_problems(scans.scans.problems),
        }
        for kind, values in block.fields.items() if self.keep_fields else ():
            packed = [pack(field) for field in values]
            arrays[f"{kind}_bytes"] = np.frombuffer(b"".join(packed), np.uint8)
            arrays[f"{kind}_ends"] = np.cumsum([len(field) for field in packed])
        return arrays


@dataclass(frozen=True, eq=False)
class Rainfall:
    totals: MeshTotals
    fields: StoredFields
    basin_series: Arrays
    estimate_mm: np.ndarray
    blank: np.ndarray  # hours for which the radar has no value anywhere


def make_rainfall(
    source: RadarSource,
    hours: Hours,
    calibration: Calibration,
    basin_shares: sparse.csr_array,
    gauge_cells: np.ndarray,
    outputs: set[str],
    blocks: Blocks,
    progress: Progress,
) -> Rainfall:
    cells = None
    if (
        outputs == {"csv"}
        and basin_shares.nnz
        and not (calibration.adjustment or calibration.fill_from)
    ):
        cells = np.union1d(basin_shares.indices, gauge_cells)  # no map is wanted
        basin_shares, gauge_cells = basin_shares[:, cells], np.searchsorted(cells, gauge_cells)
    keep_fields = bool(outputs & {"gpkg", "nc", "rri"})
    task = _Task(
        source,
        hours,
        RainMaker(source.mesh, calibration),
        cells,
        basin_shares,
        gauge_cells,
        keep_fields,
    )
    blocks.work(_BLOCKS, task, Text("Computing rainfall", "雨量の計算"), progress)
    blocks.tell_problems(_BLOCKS)

    sums = sum(block["sums"] for _, block in blocks.read(_BLOCKS, "sums"))
    assert isinstance(sums, np.ndarray)
    whole = np.zeros((len(sums), source.mesh.size))
    whole[:, slice(None) if cells is None else cells] = sums
    adjustment = calibration.adjustment
    totals = mesh_totals(
        whole, hours.count, adjustment.errors if adjustment else None, source.mesh.quantitative
    )

    def packed(kind: str) -> Iterator[bytes]:
        for _, block in blocks.read(_BLOCKS, f"{kind}_bytes", f"{kind}_ends"):
            yield from map(bytes, np.split(block[f"{kind}_bytes"], block[f"{kind}_ends"][:-1]))

    kinds = (
        ("rain", "standard")
        + ("spread",) * bool(adjustment)
        + ("filled",) * bool(calibration.fill_from)
    )
    series = blocks.joined(_BLOCKS, *BASIN_SERIES, "estimate_mm", "blank")
    estimate_mm, blank = series.pop("estimate_mm"), series.pop("blank")
    return Rainfall(totals, StoredFields(kinds * keep_fields, packed), series, estimate_mm, blank)
