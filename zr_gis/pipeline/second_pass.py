"""The last pass: rain on the mesh, in the basins and at the gauges."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

from ..basin.means import block_means
from ..calibrate.best.uncertainty import ErrorModel
from ..calibrate.calibration import Calibration
from ..calibrate.gauge_rain import GaugeRain
from ..correct.record import add_to
from ..mesh import Mesh
from ..messages.progress import Progress
from ..messages.text import Text
from ..rainfall.fields import Block, RainMaker
from ..rainfall.fine import tell_how_it_was_spread
from ..rainfall.totals import MeshTotals, block_sums, mesh_totals
from ..result.analysis import StoredFields, pack
from ..timeline.averaging import HourlyScans
from ..timeline.hours import Hours
from ..timeline.scans import RadarSource
from .blocks import Blocks, pack_problems, read_blocks
from .cluster import Arrays

_BLOCKS = "rain"
BASIN_SERIES = (
    "rain_mm",
    "coverage",
    "standard_mm",
    "spread_mm",
    "filled_share",
    "fine_mm",
    "fine_coverage",
)
_WITHOUT_HOURLY_FIELDS = {"csv", "tif", "xlsx", "maxima", "swmm"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """Where the rain comes from."""

    mesh: Mesh
    make: Callable[[slice], Block]  # it can be pickled
    kinds: tuple[str, ...]  # of the fields to store
    errors: ErrorModel | None
    cells: np.ndarray | None = None  # those worked on, if not all


def radar_source(
    source: RadarSource,
    hours: Hours,
    calibration: Calibration,
    parts: int,
    needed: np.ndarray | None,
) -> Source:
    """`needed` are the only cells wanted, if no map is."""
    adjustment = calibration.adjustment
    cells = None if calibration.needs_whole_mesh else needed
    kinds = [
        "rain",
        "standard",
        *["spread"] * bool(adjustment),
        *["filled"] * bool(calibration.fill_from),
    ]
    return Source(
        mesh=source.mesh,
        make=partial(_from_radar, source, hours, RainMaker(source.mesh, calibration, parts), cells),
        kinds=(*kinds, *("fine", "fine_scanned") * (parts > 1)),
        errors=adjustment.errors if adjustment else None,
        cells=cells,
    )


def _from_radar(
    source: RadarSource, hours: Hours, maker: RainMaker, cells: np.ndarray | None, rows: slice
) -> Block:
    scans = HourlyScans.read(source, hours.part(rows), cells, maker.calibration.lag_s)
    return maker(scans, rows.start)


@dataclass(frozen=True, eq=False)
class _Task:
    make: Callable[[slice], Block]
    basin_shares: sparse.csr_array
    gauge_cells: np.ndarray
    kinds: tuple[str, ...]

    def __call__(self, rows: slice) -> Arrays:
        block = self.make(rows)
        fields = block.fields
        arrays = block_means(self.basin_shares, fields) | {
            **_distinct(block_sums(block)),
            "estimate_mm": fields["rain"][:, self.gauge_cells],
            "blank": np.isnan(fields.get("standard", fields["rain"])).all(axis=1),
            "problems": pack_problems(block.problems),
        }
        if block.tallies:
            arrays |= {
                "tally_names": np.array([*block.tallies]),
                "tallies": np.array([*block.tallies.values()], np.float32),
            }
        if "even" in fields:
            weights = self.basin_shares.sum(axis=0) if self.basin_shares.nnz else 1
            arrays["even"] = np.column_stack(
                [np.nansum(fields[of] * weights, axis=1) for of in ("even", "rain")]
            )
        for kind in self.kinds:
            packed = [pack(field) for field in fields[kind]]
            arrays[f"{kind}_bytes"] = np.frombuffer(b"".join(packed), np.uint8)
            arrays[f"{kind}_ends"] = np.cumsum([len(field) for field in packed])
        return arrays


def _distinct(sums: np.ndarray) -> Arrays:
    """They are most of a block's bytes, and without gauges most terms equal another."""
    firsts = [
        next((at for at in range(row) if (sums[at] == own).all()), row)
        for row, own in enumerate(sums)
    ]
    kept, of_term = np.unique(firsts, return_inverse=True)
    return {"sums": sums[kept], "of_term": of_term}


@dataclass(frozen=True, eq=False)
class Rainfall:
    totals: MeshTotals
    fields: StoredFields
    basin_series: Arrays
    at_gauges_mm: np.ndarray
    errors: ErrorModel | None
    blank: np.ndarray  # hours for which the radar has no value anywhere
    tallies: Arrays  # of corrections


def make_rainfall(
    source: Source,
    basin_shares: sparse.csr_array,
    gauges: GaugeRain,
    outputs: set[str],
    blocks: Blocks,
    progress: Progress,
) -> Rainfall:
    mesh, cells, gauge_cells = source.mesh, source.cells, gauges.cells[gauges.cells >= 0]
    if cells is not None:
        basin_shares, gauge_cells = basin_shares[:, cells], np.searchsorted(cells, gauge_cells)
    kinds = source.kinds * bool(outputs - _WITHOUT_HOURLY_FIELDS)
    blocks.work(
        _BLOCKS,
        _Task(source.make, basin_shares, gauge_cells, kinds),
        Text("Computing rainfall"),
        progress,
    )
    blocks.tell_problems(_BLOCKS)

    sums = sum(
        block["sums"][block["of_term"]] for _, block in blocks.read(_BLOCKS, "sums", "of_term")
    )
    assert isinstance(sums, np.ndarray)
    whole = np.zeros((len(sums), mesh.size))
    whole[:, slice(None) if cells is None else cells] = sums
    totals = mesh_totals(whole, blocks.rows[-1].stop, source.errors, mesh.quantitative)
    estimate_mm = np.full(gauges.estimate_mm.shape, np.nan, np.float32)
    for rows, block in blocks.read(_BLOCKS, "estimate_mm") if estimate_mm.size else ():
        estimate_mm[rows, gauges.cells >= 0] = block["estimate_mm"]
    series = blocks.joined(_BLOCKS, *BASIN_SERIES, "blank", "even")
    blank = series.pop("blank")
    if "even" in series:
        even_mm, rain_mm = series.pop("even").sum(axis=0)
        tell_how_it_was_spread(even_mm, rain_mm, series["fine_mm"].shape[1], blocks.notices)
    tallies: Arrays = {}
    for _, block in blocks.read(_BLOCKS, "tally_names", "tallies"):
        add_to(
            tallies, dict(zip(block.get("tally_names", ()), block.get("tallies", ()), strict=True))
        )
    fields = StoredFields(kinds, partial(_packed, blocks.folder, blocks.rows))
    return Rainfall(
        totals=totals,
        fields=fields,
        basin_series=series,
        at_gauges_mm=estimate_mm,
        errors=source.errors,
        blank=blank,
        tallies=tallies,
    )


def _packed(folder: Path, rows: list[slice], kind: str) -> Iterator[bytes]:
    for _, block in read_blocks(folder, rows, _BLOCKS, f"{kind}_bytes", f"{kind}_ends"):
        yield from map(bytes, np.split(block[f"{kind}_bytes"], block[f"{kind}_ends"][:-1]))
