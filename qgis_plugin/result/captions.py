"""The words that go with a map."""

from __future__ import annotations

from ..engine.settings import METHODS
from ..text import tr
from .file import Result
from .frames import View

SYNTHETIC = tr("SYNTHETIC DATA: not real rainfall", "合成データ：実際の降雨ではありません")
STATUSES = {
    "used": tr("used", "使用"),
    "qualitative": tr("qualitative zone, not fitted on", "定性域（同定に不使用）"),
    "outside": tr("outside the mesh", "メッシュ外"),
    "no_position": tr("no position", "位置不明"),
    "no_data": tr("no data", "データなし"),
    "daily": tr("daily totals only", "日雨量のみ"),
    "excluded": tr("left out by you", "手動で除外"),
    "no_radar": tr("no radar data in its mesh", "レーダデータなし"),
    "partly_screened": tr("some hours screened out", "一部の時間を自動で除外"),
    "screened": tr("screened out", "自動で除外"),
}


def marked(result: Result, name: str) -> str:
    """A layer's name, which is all that a legend or a copy of the layer carries."""
    return name + (tr(" [synthetic]", "［合成データ］") if result.synthetic else "")


def sources(result: Result) -> dict[str, str]:
    is_fixed = result.about["method"] == "fixed"  # then nothing was calibrated
    rain = tr("fixed Z–R", "指定定数") if is_fixed else tr("calibrated", "補正後")
    if "filled" in result.kinds:
        rain += tr(" with gaps filled from gauges", "・欠測を雨量計で補填")
    standard = tr("standard Z–R", "標準定数")
    return {"rain": rain, "standard": standard, "difference": f"{rain} − {standard}"}


def what_is_shown(result: Result, view: View) -> str:
    is_event = any(name == view.event for name, _ in result.events)
    quantity = {
        "total": tr("Total rain", "総雨量") + (f" {view.event}" if is_event else ""),
        "hour": tr("Hourly rain", "時間雨量"),
        "running": tr(f"{view.window_h}-hour rain", f"{view.window_h} 時間雨量"),
        "rate": tr("Mean rate of the scans present", "観測のあるスキャンの平均降雨強度"),
    }[view.mode]
    source = sources(result)[view.source]
    return tr(f"{quantity}, {source}", f"{quantity}（{source}）")


def when_is_shown(result: Result, view: View) -> str:
    hours = view.hours(result)
    period = result.clock.period(result.time_s(hours.start), result.time_s(hours.stop))
    if view.is_timed and (hours.stop <= 0 or hours.start >= result.hours):
        return period + tr(" (outside the result)", "（計算期間外）")
    return period


def period_and_method(result: Result) -> list[str]:
    method = result.about["method"]
    return [
        tr("Period: ", "計算期間：") + result.clock.period(result.start_s, result.end_s),
        tr("Method: ", "補正手法：") + METHODS.get(method, method),
    ]
