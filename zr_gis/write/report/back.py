"""The back of the report: calibration, validation, data quality and provenance."""

import numpy as np

from ...calibrate.fits import ALL
from ...calibrate.paper import approximation_ratio, shape_of_variability
from ...calibrate.scores import FOLDS
from ...version import __version__
from . import check_tables as tables
from . import plots
from .document import Block, Bullets, Fold, Heading, Paragraph
from .view import View

_MOST_RADAR_FILES, _FEW_ROWS = 20, 70


def calibration(view: View) -> list[Block]:
    t, analysis = view.t, view.analysis
    blocks: list[Block] = [
        Heading(t("Calibration", "較正"), new_page=True),
        Paragraph(_method_explained(view)),
        tables.fit_list(
            view,
            (fit for fit in analysis.fits if fit.applied),
            t("Relations Z = B R^β that were applied", "適用した関係式 Z = B R^β"),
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
        plots.time_series(view),
        plots.regression(view),
        *tables.tables_like_the_papers(view),
    ]
    blocks.append(
        tables.fit_list(
            view,
            others,
            t(
                "The pooled fit, beside the reverse regression and the one that ignores "
                "variability",
                "全体の同定結果と、逆回帰および変動を考慮しない回帰",
            ),
        )
    )
    blocks += _error_bound(view)
    if by_basin := [fit for fit in analysis.fits if fit.method == "basin" and fit.event == ALL]:
        title = t(
            "Basin-scale fits: k over space and time, against Thiessen rain",
            "流域単位の同定（時空間の k、ティーセン法の雨量に対して）",
        )
        blocks.append(Fold(title, [tables.fit_list(view, by_basin)], len(by_basin) <= _FEW_ROWS))
    return blocks


def _method_explained(view: View) -> str:
    t, analysis = view.t, view.analysis
    if analysis.errors:
        text = t(
            "The gauges were screened, the radar was aligned to them, and B and β were fitted so "
            "as to keep volume. What was "
            "left at the gauges was kriged hour by hour and added. The paper's fit is shown for "
            "comparison.",
            "雨量計を点検し、レーダの位置ずれを補正したうえで、総量が合うように B、β を同定した。"
            "雨量計地点の残差は"
            "時間ごとにクリギングで内挿して加えた。論文の方法による同定結果は比較のために示す。",
        )
    elif analysis.method == "paper":
        text = t(
            "B and β were fitted by Tomosugi's method: ln(k Rg) is regressed on ln(k Zt), where k "
            "= 1 + cv² allows for the "
            "echo's variability within the window. A regression in logarithms does not keep "
            "volume: see the bias under Validation.",
            "友杉の方法で B、β を同定した。時間内のエコーの変動を表す k = 1 + cv² を用い、ln(k Rg) "
            "を ln(k Zt) に回帰する。"
            "対数の回帰は総量を保存しないため、「検証」の総量の差を確認すること。",
        )
    elif analysis.method == "best":
        text = t(
            "The standard relation was scaled, day by day, to the daily gauges.",
            "標準値による雨量を、日ごとに日雨量へ合わせて補正した。",
        )
    else:
        text = t(
            "B and β were fixed, not fitted to gauges.",
            "B、β は固定値で、雨量計による同定はしていない。",
        )
    text += t(
        " An hour's rain is the mean of its scans' rates; basin rain is weighted by exact area.",
        "時間雨量は各スキャンの降雨強度の平均、流域平均雨量はメッシュとの重なりの面積による加重平均である。",
    )
    if relation := analysis.radar.source_zr:
        text += t(
            f" The radar's own rain was first taken back to Z by {relation}.",
            f"レーダの雨量はまず {relation} で Z に戻した。",
        )
    return text


def _error_bound(view: View) -> list[Block]:
    windows, _ = plots.mesh_windows(view, 1)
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
                f"Error of equation (10), by (15): at β = {fit.beta:.2f} the true B over the "
                f"approximate one is {middle} for the median hour and {most} for the most "
                "variable.",
                f"式 (10) の近似誤差（式 (15)）: β = {fit.beta:.2f} のとき、真の B と近似値の比は、"
                f"中央値の時間で {middle}、変動が最大の時間で {most}。",
            ),
            "note",
        )
    ]


def validation(view: View) -> list[Block]:
    t, analysis = view.t, view.analysis
    blocks: list[Block] = [Heading(t("Validation", "検証")), Paragraph(view.say(analysis.verdict))]
    if analysis.gauges.gauges.daily:
        blocks.append(tables.daily_check_table(view))
    if not analysis.validation or not analysis.validation.scores:
        return blocks
    scores = analysis.validation.scores
    shown = (
        analysis.method if any(score.method == analysis.method for score in scores) else "standard"
    )
    note = t(
        f"The gauges were split into up to {FOLDS} groups, and each group was estimated without "
        "it. Hours count where the gauge or the "
        "uncalibrated radar had at least 0.1 mm; values that screening rejected do not.",
        f"雨量計を最大 {FOLDS} 組に分け、各組を除いて計算した値と比べた。雨量計か未補正レーダが "
        "0.1 mm 以上の時間が対象で、"
        "自動除外した値は含めない。",
    )
    blocks += [
        Paragraph(note + _interval_checked(view), "note"),
        tables.score_table(view, (one for one in scores if one.scope == "all")),
    ]
    blocks.append(plots.agreement(view))
    if by_range := sorted(
        (one for one in scores if one.scope == "range"), key=lambda one: int(one.name.split("–")[0])
    ):
        blocks.append(
            tables.score_table(
                view,
                by_range,
                t("Range", "距離"),
                t("By range from the radar", "レーダからの距離別"),
            )
        )
    by_gauge = [one for one in scores if (one.scope, one.method) == ("gauge", shown)]
    return [
        *blocks,
        Fold(
            t("By gauge", "雨量計別"),
            [tables.score_table(view, by_gauge, t("Gauge", "観測所"))],
            len(by_gauge) <= _FEW_ROWS,
        ),
    ]


def _interval_checked(view: View) -> str:
    checked, gauge_mm = view.analysis.validation, view.analysis.gauges.gauges.rain_mm
    assert checked
    wet = ((gauge_mm >= 0.1) | (checked.estimates_mm["standard"] >= 0.1)) & np.isfinite(
        checked.low_mm
    )
    if not view.analysis.errors or not wet.any():
        return ""
    held = ((gauge_mm >= checked.low_mm - 1e-6) & (gauge_mm <= checked.high_mm + 1e-6))[wet].mean()
    return view.t(
        f" The 90% intervals held {held:.0%} of the wet hours.",
        f"90% 区間は降雨時の {held:.0%} を含んだ。",
    )


def quality(view: View) -> list[Block]:
    t, notices = view.t, view.job.all_notices
    blocks: list[Block] = [Heading(t("Data quality", "データの品質"))]
    for level in ("warning", "info"):
        if texts := [view.say(notice.text) for notice in notices if notice.level == level]:
            blocks.append(Bullets(texts, warning=level == "warning"))
    if count := len(view.analysis.gauges.gauges):
        blocks.append(
            Fold(t("Gauges", "雨量計の一覧"), [tables.gauge_table(view)], count <= _FEW_ROWS)
        )
    return blocks


def provenance(view: View) -> list[Block]:
    t, radar = view.t, view.analysis.radar
    read = f"{radar.format} ({radar.variable})" if radar.variable else radar.format
    about = t(
        f"Made with zr-gis {__version__}. Radar: {read}, every {radar.step_s / 60:g} "
        f"minutes, on {view.analysis.mesh.size:,} meshes.",
        f"zr-gis {__version__} で作成。レーダ: {read}、{radar.step_s / 60:g} 分間隔、"
        f"{view.analysis.mesh.size:,} メッシュ。",
    )
    source = t(
        "Method: K. Tomosugi, A study on improvement of consistency between rainfalls estimated by "
        "radar and by rain gauges.",
        "方法の出典: 友杉邦雄「レーダ雨量と地上雨量の一致性向上に関する一考察」。",
    )
    return [
        Heading(t("Provenance", "計算条件と入力")),
        Paragraph(f"{about} {source}"),
        Paragraph(t("Settings: ", "設定: ") + tables.settings_text(view), "note"),
        tables.input_table(view, _MOST_RADAR_FILES),
    ]
