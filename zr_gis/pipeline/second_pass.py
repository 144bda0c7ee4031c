"""The second pass over the radar: rain on the mesh, in the basins and at the gauges."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..basin.means import block_means
from ..calibrate.best.uncertainty import ErrorModel
from ..calibrate.calibration import Calibration
from ..calibrate.gauge_rain import GaugeRain
from ..messages.progress import Progress
from ..messages.text import Text
from ..rainfall.fields import RainMaker
from ..rainfall.totals import MeshTotals, block_sums, mesh_totals
from ..result.analysis import StoredFields, pack
from ..timeline.averaging import HourlyScans
from ..timeline.hours import Hours
from ..timeline.scans import RadarSource
from .blocks import Blocks, pack_problems
from .cluster import Arrays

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
    errors: ErrorModel | None
    blank: np.ndarray  # hours for which the radar has no value anywhere


def make_rainfall(
    source: RadarSource,
    hours: Hours,
    calibration: Calibration,
    basin_shares: sparse.csr_array,
    gauges: GaugeRain,
    outputs: set[str],
    blocks: Blocks,
    progress: Progress,
) -> Rainfall:
    """It also fills in the estimates of `gauges`."""
    cells, gauge_cells = None, gauges.cells[gauges.cells >= 0]
    if (
        outputs == {"csv"}
        and basin_shares.nnz
        and not (calibration.adjustment or calibration.fill_from)
    ):
        cells = np.union1d(basin_shares.indices, gauge_cells)  # no map is wanted
        basin_shares, gauge_cells = basin_shares[:, cells], np.searchsorted(cells, gauge_cells)
    keep_fields = bool(outputs & {"gpkg", "nc", "rri", "qgis"})
    task = _Task(
        source,
        hours,
        RainMaker(source.mesh, calibration),
        cells,
        basin_shares,
        gauge_cells,
        keep_fields,
    )
    blocks.work(_BLOCKS, task, Text("Computing rainfall"), progress)
    blocks.tell_problems(_BLOCKS)

    sums = sum(block["sums"] for _, block in blocks.read(_BLOCKS, "sums"))
    assert isinstance(sums, np.ndarray)
    whole = np.zeros((len(sums), source.mesh.size))
    whole[:, slice(None) if cells is None else cells] = sums
    adjustment = calibration.adjustment
    errors = adjustment.errors if adjustment else None
    totals = mesh_totals(whole, hours.count, errors, source.mesh.quantitative)

    def packed(kind: str) -> Iterator[bytes]:
        for _, block in blocks.read(_BLOCKS, f"{kind}_bytes", f"{kind}_ends"):
            yield from map(bytes, np.split(block[f"{kind}_bytes"], block[f"{kind}_ends"][:-1]))

    kinds = (
        ("rain", "standard")
        + ("spread",) * bool(adjustment)
        + ("filled",) * bool(calibration.fill_from)
    )
    series = blocks.joined(_BLOCKS, *BASIN_SERIES, "estimate_mm", "blank")
    gauges.estimate_mm[:, gauges.cells >= 0], blank = series.pop("estimate_mm"), series.pop("blank")
    fields = StoredFields(kinds * keep_fields, packed)
    return Rainfall(totals=totals, fields=fields, basin_series=series, errors=errors, blank=blank)
