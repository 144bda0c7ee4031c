"""The back of the report: calibration, validation, data quality and provenance."""

import numpy as np

from ..calibrate.fits import ALL
from ..calibrate.paper import approximation_ratio, shape_of_variability
from ..calibrate.scores import FOLDS, wet_hours
from ..machine.columns import column_groups
from ..messages.text import Text
from ..present.document import Block, Bullets, Fold, Heading, Paragraph, Table
from ..present.view import View
from ..result.naming import format_name, product_name
from ..version import __version__
from . import basin_tables, shortfalls
from . import check_tables as tables
from .basins import FEW_BASINS
from .notes import Notes
from .pictures import picture

_MOST_FILES, _FEW_ROWS, _MOST_PRINTED_ROWS = 20, 70, 250
_OF_GAUGES = {
    "kriging": Text(
        "There is no radar. The gauges were screened by their neighbours, and kriged onto a 1 km "
        "grid so that each gauge's cell has its rain. Each storm's bands, motion and rise with the "
        "ground were learnt from its own gauges; light rain was kriged plainly. Basin rain is "
        "weighted by exact area."
    ),
    "thiessen": Text(
        "Thiessen's method: each place has the rain of the nearest gauge that reported, as it "
        "reported. Basin rain is weighted by the exact areas of the polygons, which are drawn anew "
        "for each choice of gauges that reported. Their weights are in the appendix."
    ),
    "idw": Text(
        "Each mesh has the mean of the four nearest gauges that reported, as they reported, "
        "weighted by the inverse square of their distance. Basin rain is weighted by exact area."
    ),
}


def calibration(view: View) -> list[Block]:
    t, analysis = view.t, view.analysis
    if analysis.method in _OF_GAUGES:
        return _method_of_gauges(view)
    blocks: list[Block] = [Heading(t("Calibration")), Paragraph(_method_explained(view))]
    if not product_name(analysis):
        applied = (fit for fit in analysis.fits if fit.applied)
        blocks.append(tables.fit_list(view, applied, t("Relations Z = B R^β that were applied")))
    if not any(fit.method == "paper" for fit in analysis.fits):
        return blocks
    others = [
        fit
        for fit in analysis.fits
        if fit.event == ALL
        and fit.mesh == ALL
        and fit.method in ("paper", "reverse", "uncorrected")
    ]
    numbering = t("The paper, and the numbers of equations, are Tomosugi's (see Provenance).")
    blocks.append(Paragraph(numbering, "note"))
    blocks += [picture(view, "time_series"), picture(view, "regression")]
    blocks.append(
        tables.fit_list(
            view,
            others,
            t("The pooled fit, beside the reverse regression and the one that ignores variability"),
        )
    )
    return blocks + _error_bound(view)


def _method_of_gauges(view: View) -> list[Block]:
    t, analysis = view.t, view.analysis
    blocks: list[Block] = [Heading(t("Method"))]
    learnt = Notes.of(view).learnt
    if analysis.method == "kriging" and not learnt:  # a result of 0.3.1 or before
        text = t(
            "There is no radar. Each time step's gauge totals were kriged onto a 1 km grid, with "
            "the range and nugget that best predict each gauge from the others. Basin rain is "
            "weighted by exact area; the arithmetic mean is of the gauges within the basin."
        )
        return [*blocks, Paragraph(text)]
    blocks.append(Paragraph(view.say(_OF_GAUGES[analysis.method])))
    if learnt:
        blocks.append(Bullets(learnt))
    if not analysis.radar.is_radar and view.names:
        blocks.append(
            Paragraph(t("The arithmetic mean is of the gauges within the basin."), "note")
        )
    return blocks


def _method_explained(view: View) -> str:
    t, analysis = view.t, view.analysis
    if analysis.errors:
        text = t(
            "The gauges were screened, and the radar was smoothed and aligned to them. The root "
            "of the rain was then fitted to the radar, and what was left at the gauges was kriged "
            "hour by hour. B and β, fitted so as to keep volume, give the rain far from gauges and "
            "in hours without any. The paper's fit is shown for comparison."
        )
    elif analysis.method == "paper":
        text = t(
            "B and β were fitted by Tomosugi's method: ln(k Rg) is regressed on ln(k Zt), where "
            "k = 1 + cv² allows for the echo's variability within the window. A regression in "
            "logarithms does not keep volume: see the bias under Validation."
        )
    elif analysis.method == "best":
        text = t("The standard relation was scaled, day by day, to the daily gauges.")
    elif product_name(analysis):
        return t(
            "The radar product's own rain is used as it is; basin rain is weighted by exact area."
        )
    else:
        text = t("B and β were fixed, not fitted to gauges.")
    if view.timeline.step_h > 1:
        return text
    text += t(
        " An hour's rain is the mean of its scans' rates; basin rain is weighted by exact area."
    )
    if relation := analysis.radar.source_zr:
        text += t(
            " The radar's own rain was first taken back to Z by {relation}.", relation=relation
        )
    return text


def _error_bound(view: View) -> list[Block]:
    groups = (
        view.fitted_cells[some]
        for some in column_groups(view.timeline.count, len(view.fitted_cells))
    )
    parts = (view.mesh_windows(1, cells)[0] for cells in groups)
    k = np.concatenate([one.k[(one.mean_z > 0) & (one.gauge_mm_h > 0)] for one in parts])
    fit = next(
        fit
        for fit in view.analysis.fits
        if (fit.event, fit.mesh, fit.method) == (ALL, ALL, "paper")
    )
    if fit.flag or not len(k):
        return []
    middle, most = (
        f"{approximation_ratio(shape_of_variability(value), fit.beta):.3f} (k = {value:.2f})"
        for value in (np.median(k), k.max())
    )
    return [
        Paragraph(
            view.t(
                "Error of equation (10), by (15): at β = {beta:.2f} the true B over the "
                "approximate one is {middle} for the median hour and {most} for the most "
                "variable.",
                beta=fit.beta,
                middle=middle,
                most=most,
            ),
            "note",
        )
    ]


def validation(view: View) -> list[Block]:
    t, analysis = view.t, view.analysis
    if not analysis.validation or not analysis.validation.scores:
        return []  # as the first page has said
    scores = analysis.validation.scores
    note = t(
        "The gauges were split into up to {folds} groups, and each group was estimated without "
        "it. Values count where the gauge or {other} had at least 0.1 mm, unless screening "
        "rejected them.",
        folds=FOLDS,
        other=Text("the uncalibrated radar")
        if analysis.radar.is_radar
        else Text("the nearest other gauge"),
    )
    if view.is_validated_by_sample:
        note += t(
            " The record is long, so this is a sample: in each of its spans, one group in the "
            "wettest storm. Errors in mm are therefore greater than those of all rain."
        )
    overall = (one for one in scores if one.scope == "all")
    blocks: list[Block] = [
        Heading(t("Validation")),
        Paragraph(note + _interval_checked(view)),
        tables.score_table(view, overall, caption=t("Errors at gauges left out, by method")),
        picture(view, "agreement"),
    ]
    if by_range := sorted(
        (one for one in scores if one.scope == "range"), key=lambda one: int(one.name.split("–")[0])
    ):
        blocks.append(tables.score_table(view, by_range, t("Range"), t("By range from the radar")))
    return blocks


def _interval_checked(view: View) -> str:
    checked, gauge_mm = view.analysis.validation, view.analysis.gauges.gauges.rain_mm
    assert checked
    gauge_mm = gauge_mm[checked.steps]
    wet = wet_hours(checked.estimates_mm, gauge_mm) & np.isfinite(checked.low_mm)
    if not view.analysis.errors or not wet.any():
        return ""
    held = ((gauge_mm >= checked.low_mm - 1e-6) & (gauge_mm <= checked.high_mm + 1e-6))[wet].mean()
    return view.t(" The 90% intervals held {held:.0%} of them.", held=held)


def quality(view: View) -> list[Block]:
    t, notes = view.t, Notes.of(view)
    blocks: list[Block] = [Heading(t("Data quality"))]
    blocks += [Bullets(notes.warnings, warning=True)] * bool(notes.warnings)
    blocks += [Bullets(notes.choices)] * bool(notes.choices) + shortfalls.table(view)
    if view.rain.filled_share is not None and view.names:
        blocks.append(basin_tables.sources(view))
    advice = Fold(t("Settings that bear on these"), [Bullets(notes.in_full)], False, on_paper=False)
    return blocks + [advice] * bool(notes.in_full)


def appendix(view: View) -> list[Block]:
    """The long tables, of each gauge and mesh."""
    t, analysis, basins = view.t, view.analysis, range(len(view.names))
    if not len(analysis.gauges.gauges):
        return []

    def fold(title: str, inside: list[Table], on_paper: bool = True) -> Fold:
        rows = sum(len(table.rows) for table in inside)
        on_paper &= rows <= _MOST_PRINTED_ROWS
        return Fold(title, [*inside], on_paper and rows <= _FEW_ROWS, on_paper)

    folds = [fold(t("List of gauges"), [tables.gauges_in_brief(view)])]
    if by_gauge := tables.scores_by_gauge(view):
        table = tables.score_table(view, by_gauge.values(), t("Gauge"))
        folds.append(fold(t("Validation by gauge"), [table], on_paper=False))
    if analysis.gauges.gauges.daily:
        folds.append(fold(t("Daily gauges"), [tables.daily_check_table(view)]))
    if view.job.thiessen and basins:
        weights = (
            [basin_tables.thiessen_coefficients(view, basin) for basin in basins]
            if len(basins) <= FEW_BASINS
            else [basin_tables.usual_thiessen_coefficients(view)]
        )
        folds.append(fold(t("Thiessen coefficients"), weights))
    if any(fit.method == "paper" for fit in analysis.fits):
        by_mesh = tables.tables_like_the_papers(view)
        folds.append(fold(t("The paper's fit by mesh"), by_mesh, analysis.method == "paper"))
    if by_basin := [fit for fit in analysis.fits if fit.method == "basin" and fit.event == ALL]:
        title = t("Basin-scale fits: k over space and time, against Thiessen rain")
        folds.append(fold(title, [tables.fit_list(view, by_basin)], analysis.method == "paper"))
    note = Paragraph(t("The Excel report has these and further tables in full."), "note")
    return [Heading(t("Appendix")), note, *folds]


def provenance(view: View) -> list[Block]:
    t, radar = view.t, view.analysis.radar
    read = format_name(radar.format, view.lang) + f" ({radar.variable})" * bool(radar.variable)
    about = t(
        "Made with zr-gis {version}. Radar: {read}, every {minutes:g} minutes, on {size:,} meshes.",
        version=__version__,
        read=read,
        minutes=radar.step_s / 60,
        size=view.analysis.mesh.size,
    )
    source = t(
        "Method: K. Tomosugi, A study on improvement of consistency between rainfalls estimated "
        "by radar and by rain gauges."
    ) * any(fit.method == "paper" for fit in view.analysis.fits)
    if not radar.is_radar:
        about = t("Made with zr-gis {version}, from gauges alone.", version=__version__)
    return [
        Heading(t("Provenance")),
        Paragraph(f"{about} {source}"),
        Paragraph(t("Settings: ") + tables.settings_text(view), "note"),
        tables.input_table(view, _MOST_FILES),
    ]
