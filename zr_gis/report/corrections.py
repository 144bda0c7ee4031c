"""What each correction of the sweeps changed."""

import numpy as np

from ..correct.record import STAGE_NAMES
from ..mesh import PolarMesh
from ..present.document import Block, Cell, Fold, Heading, Number, Paragraph, Table, amount
from ..present.view import View
from ..timeline.averaging import total
from .pictures import picture

_BAND_KM, _FEW_GAUGES = 20, 70


def corrections(view: View) -> list[Block]:
    columns, t = view.analysis.corrections, view.t
    if not columns:
        return []
    blocks: list[Block] = [Heading(t("Corrections of the radar"))]
    blocks += [picture(view, "corrections")] if view.job.mapped_corrections else []
    if stages := {
        view.say(name): columns[f"{stage}_mm"]
        for stage, name in STAGE_NAMES.items()
        if f"{stage}_mm" in columns
    }:
        note = t(
            "Rain by the standard Z–R over the scans present, before calibration. Each column adds "
            "its correction to those on its left."
        )
        blocks += [Paragraph(note, "note"), _by_range(view, stages)]
        if count := int((view.analysis.gauges.cells >= 0).sum()):
            blocks.append(
                Fold(t("At the gauges (mm)"), [_at_gauges(view, stages)], count <= _FEW_GAUGES)
            )
    return blocks


def _by_range(view: View, stages: dict[str, np.ndarray]) -> Table:
    mesh, totals = view.analysis.mesh, np.array(list(stages.values()))
    range_km = (
        mesh.range_km if isinstance(mesh, PolarMesh) else view.analysis.corrections["range_km"]
    )
    bands, known = range_km // _BAND_KM * _BAND_KM, np.isfinite(totals)
    rows: list[list[Cell]] = []
    for band in np.unique(bands[known[0] & np.isfinite(bands)]):
        within = bands == band
        compared = within & known.all(axis=0)
        means = (
            totals[:, compared]
            @ mesh.area_km2[compared]
            / (mesh.area_km2[compared].sum() or np.nan)
        )
        changes = means[1:] / np.where(means[:-1] > 0, means[:-1], np.nan) - 1
        lost = Number(int((within & known[0] & ~known[-1]).sum()), 0)
        cells = ["–" if np.isnan(one) else f"{one:+z.1%}" for one in changes]
        rows.append(
            [
                f"{band:.0f}–{band + _BAND_KM:.0f} km",
                Number(means[0], 2),
                *cells,
                Number(means[-1], 2),
                lost,
            ]
        )
    first, *others = stages
    header = [
        view.t("Range"),
        f"{first} (mm)",
        *others,
        view.t("Corrected (mm)"),
        view.t("Meshes made missing"),
    ]
    return Table(header, rows, view.t("Mean depth of rain over the scans present, by range"))


def _at_gauges(view: View, stages: dict[str, np.ndarray]) -> Table:
    rain = view.analysis.gauges
    gauge_mm, reported = total(rain.gauges.rain_mm), np.isfinite(rain.gauges.rain_mm).mean(axis=0)
    scanned = np.nan_to_num(view.analysis.totals.coverage)
    rows: list[list[Cell]] = [
        [
            name,
            amount(gauge_mm[gauge], reported[gauge]),
            *(amount(of[cell], scanned[cell]) for of in stages.values()),
        ]
        for gauge, (name, cell) in enumerate(zip(rain.gauges.names, rain.cells, strict=True))
        if cell >= 0
    ]
    return Table(
        [view.t("Gauge"), view.t("Gauge (mm)"), *stages],
        rows,
        view.t("Each correction at the gauges"),
    )
