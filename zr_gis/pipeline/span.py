"""The work on one span, whatever its source: learn, make rain, and average it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..basin.exact import with_gauge_means
from ..basin.means import with_areal_spread
from ..calibrate.gauge_rain import InCells
from ..messages.notices import Notices
from ..messages.progress import Stages
from ..rainfall.shortfalls import tell_shortfalls
from ..rainfall.totals import CellSums
from ..record.parts import Part
from ..record.spans import RADAR, Span
from ..study.outputs import Needs
from .gauges_alone import learn_from_gauges
from .helpers import Crew
from .kept import PART, save
from .plan import Plan
from .rain_pass import BLOCK_NAME, RainPass
from .with_radar import learn_with_radar


def work_on(
    plan: Plan, span: Span, folder: Path, crew: Crew, stages: Stages, notices: Notices
) -> None:
    """It leaves its `Part` in the folder, with its maps if an output needs them."""
    inputs, mesh = plan.inputs, plan.inputs.mesh
    folder.mkdir(parents=True, exist_ok=True)
    learn = learn_with_radar if span.source == RADAR else learn_from_gauges
    source = learn(plan, span, folder, crew, stages, notices)
    gauges, cells, on_mesh = source.gauges, source.cells, source.gauges.cells >= 0
    task = RainPass(
        make=source.make,
        cells=cells,
        basin_shares=inputs.shares if cells is None else inputs.shares[:, cells],
        gauge_cells=gauges.cells[on_mesh]
        if cells is None
        else np.searchsorted(cells, gauges.cells[on_mesh]),
        keeps_maps=Needs.MAPS in plan.needs and not plan.is_brief(span),
    )
    rain, at_gauges_mm = task.run(source.blocks, crew, notices, stages.part(0.6, 1))
    estimate_mm = np.full(gauges.estimate_mm.shape, np.nan, np.float32)
    estimate_mm[:, on_mesh] = at_gauges_mm
    tell_shortfalls(replace(gauges, estimate_mm=estimate_mm), span.timeline.step_h, notices)

    learnt = source.learnt
    series = with_areal_spread(
        rain.basins, mesh, inputs.shares, learnt.errors, gauges.merged_xy(mesh)
    )
    series = with_gauge_means(
        replace(series, gauges_mm=source.by_gauges_mm),
        gauges.gauges,
        gauges.status,
        inputs.basins,
        mesh.plane,
        method=learnt.method,
        has_radar=bool(inputs.radars),
    )
    rain = replace(rain, basins=series)
    if cells is not None:  # the gauges' own cells would be specks on the map
        inside = np.isin(cells, inputs.shares.indices)
        rain = replace(rain, cells=cells[inside], sums=CellSums(*np.array(rain.sums)[:, inside]))
    in_cells = None
    if Needs.GAUGES in plan.needs:
        in_cells = InCells(
            estimate_mm=estimate_mm,
            standard_mm=gauges.standard_mm,
            mean_z=gauges.mean_z,
            k=gauges.k,
        )
    elif learnt.validation:
        learnt = replace(learnt, validation=learnt.validation.sums_alone())
    part = Part(learnt=learnt, rain=rain, in_cells=in_cells, notices=tuple(notices))
    save(folder / PART, part, compressed=len(plan.spans) > 1)
    for path in folder.iterdir():
        if path.name != PART and not (task.keeps_maps and path.name.startswith(BLOCK_NAME)):
            path.unlink()
