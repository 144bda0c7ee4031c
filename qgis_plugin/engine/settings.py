"""Every setting of `zr-gis run`. The dock's form and the Processing parameters are made from it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..text import tr

Values = dict[str, Any]


@dataclass(frozen=True)
class Setting:
    """An empty value leaves the engine's default, which `hint` describes."""

    name: str
    label: str
    hint: str = ""
    # text, paths, path, folder, ids, flag, choice (one of `choices`) or some (several of them)
    kind: str = "text"
    choices: Mapping[str, str] = field(default_factory=dict)

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    def is_default(self, value: Any) -> bool:
        if self.kind == "some":
            return not value or set(value) == set(DEFAULT_OUTPUTS)
        text = "" if value is False else as_text(value)
        return text == "" or self.choices.get(text, text) == self.hint


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def _choice(name: str, label: str, default: str, choices: Mapping[str, str]) -> Setting:
    return Setting(name, label, default, "choice", choices)


def _plain(*values: str) -> dict[str, str]:
    return {value: value for value in values}


_FROM_FILE = tr("as in the file", "ファイルのとおり")
_AUTOMATIC = tr("automatic", "自動")
_CRS = tr("if the file has none: EPSG:6674", "ファイルにないとき。例 EPSG:6674")
_IDS = tr("gauge IDs, separated by ;", "雨量計 ID を ; で区切る")
_RADARS_PERIOD = tr("as the radar; or 2023-08-15 09:00", "レーダと同じ。例 2023-08-15 09:00")
_TOTALS = {
    "interval": tr("rain per interval", "時間ごとの雨量"),
    "running": tr("running totals", "累加雨量"),
}
_PRESETS = [
    f"paper-{event}-{mesh}-{window}"
    for event in ("FTD", "F", "T", "D")
    for mesh in ("all", "U", "K", "GY", "HO")
    for window in ("1h", "2h")
]
METHODS = {
    "best": tr("best (radar merged with gauges)", "best（レーダと雨量計を合成）"),
    "paper": tr("paper (B and β by regression)", "paper（論文の回帰で B・β を同定）"),
    "fixed": tr("fixed (given B and β)", "fixed（B・β を指定）"),
}
OUTPUTS = {
    "gpkg": "GeoPackage",
    "html": tr("HTML report", "HTML 報告書"),
    "pdf": tr("PDF report", "PDF 報告書"),
    "xlsx": tr("Excel report", "Excel 報告書"),
    "csv": tr("Basin CSV", "流域雨量 CSV"),
    "tif": tr("Total GeoTIFF", "総雨量 GeoTIFF"),
    "nc": tr("Hourly NetCDF", "時間雨量 NetCDF"),
    "rri": tr("RRI rain file", "RRI 降雨ファイル"),
}
DEFAULT_OUTPUTS = ("gpkg", "html", "csv", "tif")

INPUTS = (
    Setting(
        "radar",
        tr("Radar", "レーダ"),
        tr("files, folder or *.nc", "ファイル・フォルダ・*.nc"),
        "paths",
    ),
    Setting("gauges", tr("Rain gauges", "雨量計"), tr("optional", "省略可"), "paths"),
    Setting(
        "stations",
        tr("Gauge positions", "観測所の位置"),
        tr("if the gauge files have none", "雨量データに位置がないとき"),
        "paths",
    ),
    Setting("basins", tr("Basins", "流域"), tr("optional", "省略可"), "paths"),
    Setting(
        "events",
        tr("Events", "降雨イベント"),
        tr("optional: event,start,end", "省略可：event,start,end"),
        "path",
    ),
)
MAIN = (
    Setting("basin_field", tr("Basin name field", "流域名の属性"), _AUTOMATIC),
    Setting("start", tr("From", "開始"), _RADARS_PERIOD),
    Setting("end", tr("To", "終了"), _RADARS_PERIOD),
    Setting(
        "tz", tr("Time zone", "タイムゾーン"), "Asia/Tokyo", choices=_plain("Asia/Tokyo", "UTC")
    ),
    _choice(
        "method",
        tr("Method", "補正手法"),
        tr("best with gauges, else fixed", "雨量計があれば best、なければ fixed"),
        METHODS,
    ),
    Setting(
        "out",
        tr("Result folder", "出力フォルダ"),
        tr("a new folder in Documents", "ドキュメント内の新しいフォルダ"),
        "folder",
    ),
)
MESH = (
    Setting("site", tr("Radar site", "レーダ位置"), tr("lat,lon[,height m]", "緯度,経度[,標高 m]")),
    Setting("max_range_km", tr("Range (km)", "観測範囲 (km)"), "193"),
    Setting("quantitative_range_km", tr("Quantitative zone (km)", "定量観測範囲 (km)"), "120"),
    Setting("ring_width_km", tr("Ring width (km)", "距離間隔 (km)"), "3"),
    Setting("sectors", tr("Sectors", "方位分割数"), "128"),
)
CALIBRATION = (
    Setting(
        "zr", tr("B,β for fixed", "fixed の B,β"), "200,1.6", choices=_plain("standard", *_PRESETS)
    ),
    Setting("window", tr("Window for paper", "paper の時間幅"), "1h", choices=_plain("1h", "2h")),
    Setting("apply_fit", tr("Fit to apply", "適用する同定結果"), "EVENT/MESH[/METHOD]"),
    _choice(
        "fit_zone",
        tr("Gauges to fit on", "同定に使う雨量計"),
        tr("quantitative zone", "定量観測範囲"),
        {"quantitative": tr("quantitative zone", "定量観測範囲"), "all": tr("all", "すべて")},
    ),
    Setting("exclude_gauges", tr("Gauges to leave out", "除外する雨量計"), _IDS, "ids"),
    Setting("keep_gauges", tr("Gauges never screened", "自動除外しない雨量計"), _IDS, "ids"),
    Setting(
        "fill_gaps", tr("Fill radar gaps from gauges", "レーダ欠測を雨量計で補填"), kind="flag"
    ),
)
RADAR_FILES = (
    Setting("variable", tr("Radar field", "レーダの変数名"), _AUTOMATIC),
    _choice("units", tr("Radar units", "レーダの単位"), _FROM_FILE, _plain("dBZ", "mm/h", "mm")),
    Setting(
        "scale",
        tr("Gain,offset", "換算係数,オフセット"),
        tr("as in the file; or 0.1", "ファイルのとおり。例 0.1"),
    ),
    _choice("radar_values", tr("Radar amounts are", "レーダ雨量の種類"), _AUTOMATIC, _TOTALS),
    Setting("step", tr("Scan interval", "観測間隔"), tr("automatic; or 5min", "自動。例 5min")),
    _choice(
        "stamp",
        tr("Radar times mark", "レーダ時刻の意味"),
        _AUTOMATIC,
        {"start": tr("the start", "開始時刻"), "end": tr("the end", "終了時刻")},
    ),
    Setting("crs", tr("Radar CRS", "レーダの座標系"), _CRS),
    Setting(
        "bounds",
        tr("Edges of a bare matrix", "位置のない行列の範囲"),
        tr("west,south,east,north", "西,南,東,北"),
    ),
    Setting("source_zr", tr("B,β of the source", "元データの B,β"), "200,1.6"),
    _choice(
        "mesh",
        tr("Cells for grids", "格子データのメッシュ"),
        tr("their own", "元の格子"),
        {"native": tr("their own", "元の格子"), "polar": tr("polar mesh", "極座標メッシュ")},
    ),
    Setting("sweep", tr("Sweep (from 0)", "仰角番号（0 から）"), tr("the lowest", "最低仰角")),
    _choice(
        "masked",
        tr("Masked bins", "マスクされた値"),
        _AUTOMATIC,
        {"missing": tr("missing", "欠測"), "dry": tr("dry", "無降雨")},
    ),
    Setting("clutter_filter", tr("Remove clutter", "クラッタを除去"), kind="flag"),
)
GAUGE_FILES = (
    Setting(
        "gauge_step",
        tr("Gauge interval", "雨量計の記録間隔"),
        tr("automatic; or 10min", "自動。例 10min"),
    ),
    _choice(
        "gauge_values",
        tr("Gauge values are", "雨量計の値の種類"),
        _AUTOMATIC,
        {**_TOTALS, "tips": tr("a log of tips", "転倒ますの転倒記録")},
    ),
    Setting(
        "gauge_shift",
        tr("Shift gauge times", "雨量計の時刻補正"),
        tr("none; or -9h", "なし。例 -9h"),
    ),
    Setting("station_crs", tr("CRS of positions", "観測所位置の座標系"), _CRS),
    Setting(
        "encoding", tr("Text encoding", "文字コード"), _AUTOMATIC, choices=_plain("cp932", "utf-8")
    ),
)
BASIN_FILES = (
    Setting(
        "basin_layer",
        tr("Layer in basin file", "流域ファイル内のレイヤ"),
        tr("if it has several", "複数あるとき"),
    ),
    Setting("basin_crs", tr("CRS of basins", "流域の座標系"), _CRS),
)
REPORT = (
    Setting("outputs", tr("Files to write", "出力ファイル"), kind="some", choices=OUTPUTS),
    Setting("title", tr("Report title", "報告書の表題")),
    _choice(
        "lang",
        tr("Report language", "報告書の言語"),
        tr("as QGIS", "QGIS と同じ"),
        {"en": "English", "ja": "日本語"},
    ),
    _choice("day_end", tr("Days end at", "日界"), "24:00", {"24": "24:00", "9": "09:00"}),
)
# Flags of a run that are no part of a study.
COMPUTING = (
    Setting("workers", tr("Processes", "プロセス数"), "1"),
    Setting("scheduler", tr("Dask scheduler", "Dask スケジューラ"), tr("none", "なし")),
)
ADVANCED = {
    tr("Report and exports", "報告書と出力"): REPORT,
    tr("Calibration", "補正の詳細"): CALIBRATION,
    tr("Reading radar files", "レーダの読み込み"): RADAR_FILES,
    tr("Reading gauge and basin files", "雨量計・流域の読み込み"): GAUGE_FILES + BASIN_FILES,
    tr("Polar mesh", "極座標メッシュ"): MESH,
    tr("Computing", "計算資源"): COMPUTING,
}
SETTINGS = {s.name: s for group in (INPUTS, MAIN, *ADVANCED.values()) for s in group}


def as_text(value: Any) -> str:
    """A value as it is typed; a site or a relation comes from the engine as a list."""
    if isinstance(value, (list, tuple)):
        return ",".join(map(as_text, value))
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def split_ids(text: str) -> list[str]:
    return [part.strip() for part in re.split("[;；]", text) if part.strip()]


def arguments(values: Mapping[str, Any]) -> list[str]:
    """Flags as `--flag=value`, so that no value can be taken for a flag."""
    flags = []
    for name, value in values.items():
        if value is True:
            flags.append(flag_of(name))
        elif name in SETTINGS and SETTINGS[name].kind in ("paths", "ids"):
            flags += [f"{flag_of(name)}={item}" for item in value or ()]
        elif value is not False and as_text(value):
            flags.append(f"{flag_of(name)}={as_text(value)}")
    return flags


def name_the_fields(message: str, with_groups: bool = True) -> str:
    """The engine's messages name flags; the user sees labels, some of them in closed groups."""

    def labelled(match: re.Match) -> str:
        setting = SETTINGS.get(match[1].replace("-", "_"))
        if setting is None:
            return match[0]
        groups = [title for title, group in ADVANCED.items() if with_groups and setting in group]
        place = " > ".join([*groups, setting.label])
        return tr(f"“{place}”", f"［{place}］")

    return re.sub(r"(?<![A-Za-z0-9/\\-])--([a-z]+(?:-[a-z]+)*)", labelled, message)
