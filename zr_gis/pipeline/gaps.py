"""Telling the user where totals are incomplete."""

import numpy as np

from ..basin.means import WHOLE, BasinRain, shown_share
from ..errors import InputError
from ..notices import Notices
from ..scans import RadarSource
from ..text import some_of
from ..times import Hours, show_time
from .second_pass import Rainfall


def tell_radar_gaps(
    rainfall: Rainfall, source: RadarSource, hours: Hours, tz: str, notices: Notices
) -> None:
    totals = rainfall.totals
    if np.isnan(totals.mean_rate_mm_h).all():
        causes = [notice.text for notice in notices if notice.level == "warning"][-1:]
        raise InputError(
            " ".join(
                [
                    "The radar has no usable value in this period and area.",
                    *(text.en for text in causes),
                ]
            ),
            "".join(
                ["この期間と範囲に使えるレーダの値がありません。", *(text.ja for text in causes)]
            ),
        )
    spans = np.minimum(source.ends, hours.end) - np.maximum(source.starts, hours.start)
    if (absent_s := 3600 * hours.count - int(spans.astype(int).clip(0).sum())) > 0:
        notices.info(
            f"{absent_s / 60:.0f} minutes of the period have no scan. An hour with at least 75% of "
            "its scans is the mean of those present.",
            f"期間のうち {absent_s / 60:.0f} 分はスキャンがありません。75% 以上そろう時間は、"
            "あるスキャンの平均を使います。",
        )
    if rainfall.blank.all():
        notices.warn(
            "No hour has 75% of its scans, so there are no radar totals, only the mean rate.",
            "スキャンが 75% 以上そろう時間がないため、"
            "レーダの総雨量はなく平均強度だけを求めました。",
        )
    elif rainfall.blank.any():
        ends = hours.ends[rainfall.blank]
        listed = some_of([show_time(end, tz) for end in ends[:5]], 4).replace("(+1)", "")
        notices.warn(
            f"The radar is missing for {len(ends)} of {hours.count} hours, ending {listed}.",
            f"全 {hours.count} 時間のうち {len(ends)} 時間はレーダが欠測です（終了時刻 {listed}）"
            "。",
        )
    if patchy := int(((totals.coverage > 0) & (totals.coverage < totals.coverage.max())).sum()):
        notices.warn(
            f"{patchy} mesh(es) lack hours that others have; their totals are incomplete (see "
            "coverage).",
            f"{patchy} 個のメッシュは他より欠測が多く、総雨量が不完全です（coverage を参照）。",
        )


def tell_basin_gaps(rain: BasinRain, notices: Notices) -> None:
    def listed(shares: np.ndarray, chosen: np.ndarray) -> str:
        return some_of(
            [
                f"{rain.basins.names[i]} ({shown_share(shares[i]):.1%})"
                for i in np.flatnonzero(chosen)
            ],
            5,
        )

    coverage = rain.coverage.mean(axis=0, dtype=float)
    if names := listed(coverage, coverage < WHOLE):
        notices.warn(
            f"Basin totals are incomplete; the share of area and time with data: {names}.",
            f"流域の総雨量が不完全です。データのある面積・時間の割合: {names}。",
        )
    if names := listed(rain.outside_share, rain.outside_share > 0):
        notices.warn(
            "Basins reach beyond the radar; their rain is that of the rest. Share outside: "
            f"{names}.",
            f"流域がレーダの範囲外にかかります。雨量は範囲内の平均です。範囲外の割合: {names}。",
        )
    if names := listed(rain.qualitative_share, rain.qualitative_share > 1e-6):
        notices.warn(
            f"Basins reach into the qualitative zone, where the radar is less reliable than "
            f"any interval shows: {names}.",
            "流域が定性域にかかります。レーダの精度が劣り、その誤差は区間に含まれません: "
            f"{names}。",
        )
    filled = (
        np.zeros(len(coverage)) if rain.filled_share is None else rain.filled_share.mean(axis=0)
    )
    if names := listed(filled, filled > 0):
        notices.warn(
            f"Basin rain was partly filled in from gauges: {names}.",
            f"流域の雨量の一部は雨量計で補填しました: {names}。",
        )
