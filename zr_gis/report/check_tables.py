"""Tables of the calibration, its validation, the gauges and the inputs."""

from collections.abc import Iterable

import numpy as np

from ..calibrate.fits import ALL, FLAGS, Fit
from ..calibrate.scores import SCORED, Score
from ..messages.text import Text
from ..pair.join import STATUS
from ..present.document import Cell, Number, Table, amount, share, significant
from ..present.view import View
from ..study.file import PATH_SETTINGS, plain_settings
from ..study.settings import SETTINGS
from ..timeline.averaging import total

_FIT_METHODS = {
    "paper": Text("equation (25)"),
    "reverse": Text("reverse, (26)"),
    "uncorrected": Text("without k"),
    "basin": Text("basin scale"),
    "fixed": Text("fixed"),
    "best": Text("equation (7), merging"),
}
_MESHES_PER_TABLE, _MOST_MESHES = 5, 14
_OF_THE_REPORT = ("outputs", "lang", "title")


def fit_list(view: View, fits: Iterable[Fit], caption: str = "") -> Table:
    t, fits = view.t, list(fits)
    bounded = any(np.isfinite(fit.b_low) for fit in fits)
    header = [t("Event"), t("Mesh"), "T (h)", t("Method"), "B", "β", "ρ", "n", t("Zeros left out")]
    header += [t("B, 90%"), t("β, 90%")] * bounded + [t("Remark")]
    rows: list[list[Cell]] = []
    for fit in fits:
        intervals = (
            [f"{fit.b_low:.0f}–{fit.b_high:.0f}", f"{fit.beta_low:.2f}–{fit.beta_high:.2f}"]
            if np.isfinite(fit.b_low)
            else ["", ""]
        )
        remarks = [t("applied")] * bool(fit.applied) + (
            [view.say(FLAGS[fit.flag])] if fit.flag else []
        )
        rows.append(
            [
                view.event_name(fit.event),
                view.event_name(fit.mesh),
                Number(fit.window_h, 0),
                view.say(_FIT_METHODS[fit.method]),
                significant(fit.b),
                Number(fit.beta, 2),
                Number(fit.rho, 3),
                Number(fit.n, 0),
                Number(fit.n_zero, 0),
                *intervals * bounded,
                ", ".join(remarks),
            ]
        )
    return Table(header, rows, caption)


def tables_like_the_papers(view: View) -> list[Table]:
    """Table 1's layout: events down, meshes and windows across, the pooled ones last."""
    fits = {
        (fit.event, fit.mesh, fit.window_h): fit
        for fit in view.analysis.fits
        if fit.method == "paper"
    }
    events = [*dict.fromkeys(event for event, _, _ in fits if event != ALL), ALL]
    windows = sorted({hours for _, _, hours in fits})
    meshes = sorted(
        {mesh for _, mesh, _ in fits} - {ALL}, key=lambda mesh: (-fits[ALL, mesh, 1].n, mesh)
    )
    shown = [
        *sorted(meshes[:_MOST_MESHES], key=lambda label: tuple(map(int, label[1:-1].split(",")))),
        ALL,
    ]
    caption = view.t(
        "The paper's fit by event and mesh, laid out like its Table 1. † too few pairs, or "
        "unphysical."
    )
    if len(meshes) > _MOST_MESHES:
        caption += view.t(
            " These are the {most_meshes} of {count} meshes with the most pairs; result.gpkg has "
            "all.",
            most_meshes=_MOST_MESHES,
            count=len(meshes),
        )
    tables = []
    for first in range(0, len(shown), _MESHES_PER_TABLE):
        part = shown[first : first + _MESHES_PER_TABLE]
        rows: list[list[Cell]] = []
        for event in events:
            found = [fits[event, mesh, hours] for mesh in part for hours in windows]
            rows += [
                [
                    view.event_name(event),
                    "B",
                    *(
                        f"{significant(fit.b)}†" if fit.flag else significant(fit.b)
                        for fit in found
                    ),
                ],
                ["", "β", *(Number(fit.beta, 2) for fit in found)],
                ["", "ρ", *(Number(fit.rho, 3) for fit in found)],
                ["", "n", *(Number(fit.n, 0) for fit in found)],
            ]
        groups = [("", 2), *((view.event_name(mesh), len(windows)) for mesh in part)]
        header = [view.t("Event"), "T", *[f"{hours} h" for hours in windows] * len(part)]
        tables.append(Table(header, rows, caption * (not first), groups=groups))
    return tables


def score_table(
    view: View, scores: Iterable[Score], first_column: str = "", caption: str = ""
) -> Table:
    t, gauges = view.t, view.analysis.gauges.gauges
    names = dict(zip(gauges.ids, gauges.names, strict=True))
    header = [first_column] * bool(first_column) + [
        t("Method"),
        "n",
        "RMSE (mm)",
        "MAE (mm)",
        t("Bias"),
        t("Correlation"),
        t("Within ×2"),
        t("Within ×3"),
    ]
    rows: list[list[Cell]] = [
        [
            *[names[score.name] if score.scope == "gauge" else view.event_name(score.name)]
            * bool(first_column),
            view.say(SCORED[score.method]),
            Number(score.n, 0),
            Number(score.rmse_mm, 2),
            Number(score.mae_mm, 2),
            Number(score.bias, 1, percent=True),
            Number(score.correlation, 2),
            Number(score.within_2, 0, percent=True),
            Number(score.within_3, 0, percent=True),
        ]
        for score in scores
    ]
    return Table(header, rows, caption)


def gauge_table(view: View) -> Table:
    t, rain, count = view.t, view.analysis.gauges, view.timeline.count
    gauges = rain.gauges
    has_radar = view.analysis.radar.is_radar
    series = (view.gauge_mm, rain.estimate_mm, *[rain.standard_mm] * has_radar)
    totals, shares = (
        [total(values) for values in series],
        [np.isfinite(values).sum(axis=0) / count for values in series],
    )
    header = [
        "ID",
        t("Name"),
        t("Mesh"),
        t("Gauge (mm)"),
        t("Result (mm)"),
        *[t("Uncalibrated (mm)")] * has_radar,
        t("Hours reported") if view.timeline.step_h == 1 else t("Days reported"),
        t("Status"),
    ]
    rows: list[list[Cell]] = []
    for gauge, cell in enumerate(rain.cells):
        status = [STATUS[rain.status[gauge]], *filter(None, [rain.reasons.get(gauge)])]
        rows.append(
            [
                gauges.ids[gauge],
                gauges.names[gauge],
                view.analysis.mesh.label(cell) if cell >= 0 else "",
                *(
                    amount(sums[gauge], parts[gauge])
                    for sums, parts in zip(totals, shares, strict=True)
                ),
                share(shares[0][gauge]),
                ": ".join(map(view.say, status)),
            ]
        )
    return Table(header, rows)


def scores_by_gauge(view: View) -> dict[str, Score]:
    """Of the method that was applied, by the gauge's id."""
    analysis = view.analysis
    scores = analysis.validation.scores if analysis.validation else ()
    shown = analysis.method if any(one.method == analysis.method for one in scores) else "standard"
    return {one.name: one for one in scores if (one.scope, one.method) == ("gauge", shown)}


def gauges_in_brief(view: View) -> Table:
    """Less those off the map, and with how well each was estimated without it."""
    t, whole, scores = view.t, gauge_table(view), scores_by_gauge(view)
    rain, rows = view.analysis.gauges, list[list[Cell]]()
    has_meshes = any(fit.method == "paper" for fit in view.analysis.fits)
    for (key, name, mesh, *figures, status), place in zip(whole.rows, rain.status, strict=True):
        score = scores.get(str(key))
        rmse, bias = (score.rmse_mm, score.bias) if score else (np.nan, np.nan)
        errors = [Number(rmse, 2), Number(bias, 1, percent=True)] * bool(scores)
        if place != "outside":
            rows.append([key, name, *[mesh] * has_meshes, *figures, *errors, status])
    key, name, mesh, *titles, status = whole.header
    titles += ["RMSE (mm)", t("Bias")] * bool(scores)
    caption = t("Totals at the gauges")
    caption += t(", and the errors when each was left out") * bool(scores)
    if far := len(whole.rows) - len(rows):
        caption += t(" ({count} beyond the map are not listed)", count=far)
    return Table([key, name, *[mesh] * has_meshes, *titles, status], rows, caption)


def daily_check_table(view: View) -> Table:
    t, gauges, estimates_mm = view.t, view.analysis.gauges.gauges, view.job.daily_estimates_mm
    assert gauges.daily
    rows: list[list[Cell]] = []
    for name, observed, estimated in zip(
        gauges.names, gauges.daily.rain_mm.T, estimates_mm.T, strict=True
    ):
        if (paired := np.isfinite(observed + estimated)).any():
            gauge_mm, result_mm = observed[paired].sum(), estimated[paired].sum()
            ratio = result_mm / gauge_mm if gauge_mm else np.nan
            rows.append(
                [
                    name,
                    Number(paired.sum(), 0),
                    amount(gauge_mm),
                    amount(result_mm),
                    Number(ratio, 2),
                ]
            )
    header = [t("Gauge"), t("Days"), t("Gauge (mm)"), t("Result (mm)"), t("Ratio")]
    return Table(header, rows, t("The result against daily gauges"))


def input_table(view: View, most: int | None = None) -> Table:
    t, files = view.t, view.analysis.inputs
    roles = dict.fromkeys(file.role for file in files)
    shown = [file for role in roles for file in [one for one in files if one.role == role][:most]]
    caption = t("Inputs")
    if len(shown) < len(files):
        caption += t(
            " ({shown} of {count:,} files; result.gpkg lists all)",
            shown=len(shown),
            count=len(files),
        )
    rows: list[list[Cell]] = [
        [view.say(SETTINGS[file.role].label), file.name, Number(file.bytes, 0), file.sha256]
        for file in shown
    ]
    return Table([t("Role"), t("File"), t("Bytes"), "SHA-256"], rows, caption, dense=True)


def settings_text(view: View) -> str:
    """The clock, and what was changed of the defaults; less paths and the choice of outputs."""
    parts, study = [], view.analysis.study
    for name, value in plain_settings(vars(study)).items():
        setting, items = SETTINGS[name], value if isinstance(value, list) else [value]
        is_changed = getattr(study, name) != setting.default and name not in _OF_THE_REPORT
        if name in ("tz", "day_end") or (is_changed and name not in PATH_SETTINGS):
            words = (
                setting.kind.choices.get(str(item)) or Text.worded(str(item)) for item in items
            )
            shown = "" if value is True else f" = {', '.join(map(view.say, words))}"
            parts.append(view.say(setting.label) + shown)
    return "; ".join(parts)
