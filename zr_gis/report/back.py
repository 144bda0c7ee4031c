"""The back of the report: calibration, validation, data quality and provenance."""

import numpy as np

from ..calibrate.fits import ALL
from ..calibrate.paper import approximation_ratio, shape_of_variability
from ..calibrate.scores import FOLDS
from ..conventions import WET_MM
from ..result.naming import product_name
from ..version import __version__
from . import check_tables as tables
from .document import Block, Bullets, Fold, Heading, Paragraph
from .pictures import picture
from .view import View

_MOST_RADAR_FILES, _FEW_ROWS = 20, 70


def calibration(view: View) -> list[Block]:
    t, analysis = view.t, view.analysis
    blocks: list[Block] = [
        Heading(t("Calibration"), new_page=True),
        Paragraph(_method_explained(view)),
        tables.fit_list(
            view,
            (fit for fit in analysis.fits if fit.applied),
            t("Relations Z = B R^β that were applied"),
        ),
    ]
    if not any(fit.method == "paper" for fit in analysis.fits):
        return blocks
    others = [
        fit
        for fit in analysis.fits
        if fit.event == ALL
        and fit.mesh == ALL
        and fit.method in ("paper", "reverse", "uncorrected")
    ]
    blocks += [
        picture(view, "time_series"),
        picture(view, "regression"),
        *tables.tables_like_the_papers(view),
    ]
    blocks.append(
        tables.fit_list(
            view,
            others,
            t("The pooled fit, beside the reverse regression and the one that ignores variability"),
        )
    )
    blocks += _error_bound(view)
    if by_basin := [fit for fit in analysis.fits if fit.method == "basin" and fit.event == ALL]:
        title = t("Basin-scale fits: k over space and time, against Thiessen rain")
        blocks.append(Fold(title, [tables.fit_list(view, by_basin)], len(by_basin) <= _FEW_ROWS))
    return blocks


def _method_explained(view: View) -> str:
    t, analysis = view.t, view.analysis
    if analysis.errors:
        text = t(
            "The gauges were screened, the radar was aligned to them, and B and β were fitted so "
            "as to keep volume. What was left at the gauges was kriged hour by hour and added. "
            "The paper's fit is shown for comparison."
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
    text += t(
        " An hour's rain is the mean of its scans' rates; basin rain is weighted by exact area."
    )
    if relation := analysis.radar.source_zr:
        text += t(
            " The radar's own rain was first taken back to Z by {relation}.", relation=relation
        )
    return text


def _error_bound(view: View) -> list[Block]:
    windows, _ = view.mesh_windows(1)
    k = windows.k[(windows.mean_z > 0) & (windows.gauge_mm_h > 0)]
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
    blocks: list[Block] = [Heading(t("Validation")), Paragraph(view.say(analysis.verdict))]
    if analysis.gauges.gauges.daily:
        blocks.append(tables.daily_check_table(view))
    if not analysis.validation or not analysis.validation.scores:
        return blocks
    scores = analysis.validation.scores
    shown = (
        analysis.method if any(score.method == analysis.method for score in scores) else "standard"
    )
    note = t(
        "The gauges were split into up to {folds} groups, and each group was estimated without "
        "it. Hours count where the gauge or the uncalibrated radar had at least 0.1 mm; values "
        "that screening rejected do not.",
        folds=FOLDS,
    )
    blocks += [
        Paragraph(note + _interval_checked(view), "note"),
        tables.score_table(view, (one for one in scores if one.scope == "all")),
    ]
    blocks.append(picture(view, "agreement"))
    if by_range := sorted(
        (one for one in scores if one.scope == "range"), key=lambda one: int(one.name.split("–")[0])
    ):
        blocks.append(tables.score_table(view, by_range, t("Range"), t("By range from the radar")))
    by_gauge = [one for one in scores if (one.scope, one.method) == ("gauge", shown)]
    return [
        *blocks,
        Fold(
            t("By gauge"),
            [tables.score_table(view, by_gauge, t("Gauge"))],
            len(by_gauge) <= _FEW_ROWS,
        ),
    ]


def _interval_checked(view: View) -> str:
    checked, gauge_mm = view.analysis.validation, view.analysis.gauges.gauges.rain_mm
    assert checked
    wet = ((gauge_mm >= WET_MM) | (checked.estimates_mm["standard"] >= WET_MM)) & np.isfinite(
        checked.low_mm
    )
    if not view.analysis.errors or not wet.any():
        return ""
    held = ((gauge_mm >= checked.low_mm - 1e-6) & (gauge_mm <= checked.high_mm + 1e-6))[wet].mean()
    return view.t(" The 90% intervals held {held:.0%} of the wet hours.", held=held)


def quality(view: View) -> list[Block]:
    t, notices = view.t, view.job.all_notices
    blocks: list[Block] = [Heading(t("Data quality"))]
    for level in ("warning", "info"):
        if texts := [view.tell(notice) for notice in notices if notice.level == level]:
            blocks.append(Bullets(texts, warning=level == "warning"))
    if count := len(view.analysis.gauges.gauges):
        blocks.append(Fold(t("List of gauges"), [tables.gauge_table(view)], count <= _FEW_ROWS))
    return blocks


def provenance(view: View) -> list[Block]:
    t, radar = view.t, view.analysis.radar
    read = f"{radar.format} ({radar.variable})" if radar.variable else radar.format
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
    )
    return [
        Heading(t("Provenance")),
        Paragraph(f"{about} {source}"),
        Paragraph(t("Settings: ") + tables.settings_text(view), "note"),
        tables.input_table(view, _MOST_RADAR_FILES),
    ]
