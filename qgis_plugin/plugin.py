"""The plugin's entry point: toolbar, menu, dock and Processing provider."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction

from .algorithms.provider import Provider
from .text import tr

_MENU = "zr-gis"
# Each name is that of the action's icon and of its method of Commands.
ACTIONS = {
    "mesh": (
        tr("Create mesh", "メッシュ作成"),
        tr(
            "The polar mesh about Miyama or another site",
            "深山または任意の位置の極座標メッシュを作ります",
        ),
    ),
    "calibrate": (
        tr("Calibrate", "補正計算"),
        tr(
            "Calculate rainfall from radar, gauges and basins",
            "レーダ・雨量計・流域から雨量を計算します",
        ),
    ),
    "map": (
        tr("Rainfall map", "雨量分布図"),
        tr("A total, an hour or a running sum", "総雨量・時間雨量・N 時間雨量を表示します"),
    ),
    "inspect": (
        tr("Inspect", "時系列を調べる"),
        tr(
            "Click a mesh, gauge or basin for its series",
            "メッシュ・雨量計・流域をクリックして時系列を見ます",
        ),
    ),
    "fit": (
        tr("Check the fit", "散布図と再計算"),
        tr(
            "Radar against gauges; leave out bad gauges",
            "レーダと雨量計を比べ、不良な雨量計を除きます",
        ),
    ),
    "basins": (
        tr("Basin totals", "流域平均雨量"),
        tr("Rain over basins, or over any polygon", "流域や任意の範囲の平均雨量を見ます"),
    ),
    "report": (
        tr("Open report", "報告書を開く"),
        tr(
            "The basin rainfall report, in your browser", "流域平均雨量の報告書をブラウザで開きます"
        ),
    ),
    "export": (
        tr("Export reports and data", "報告書・データの出力"),
        tr("PDF, Excel, CSV, GeoTIFF, NetCDF or RRI", "PDF・Excel・CSV・GeoTIFF・NetCDF・RRI"),
    ),
    "geopackage": (
        tr("Export GeoPackage", "GeoPackage の出力"),
        tr("The whole result in one file", "結果のすべてを 1 つのファイルに保存します"),
    ),
    "layout": (
        tr("Print layout", "印刷レイアウト"),
        tr("The map on an A4 page, ready for PDF", "地図を A4 に配置します（PDF 出力用）"),
    ),
    "open": (
        tr("Open result", "結果を開く"),
        tr("A result.gpkg of an earlier run", "以前の計算の result.gpkg を開きます"),
    ),
    "example": (
        tr("Load example", "サンプルを開く"),
        tr("A synthetic storm about Miyama", "深山周辺の合成データで試します"),
    ),
    "help": (tr("Help", "ヘルプ"), tr("The illustrated manual", "図入りの手引きを表示します")),
    "setup": (
        tr("Set up engine", "計算エンジンの設定"),
        tr("Install, test or repair the engine", "計算エンジンを導入・点検・修復します"),
    ),
}
_GROUPS_START_AT = ("map", "report", "open")


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.actions: dict[str, QAction] = {}

    def initProcessing(self) -> None:
        """All that `qgis_process` calls."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .app import App
        from .commands import Commands
        from .ui.caption import Caption
        from .ui.dock import Dock
        from .ui.widgets import icon

        self.initProcessing()
        self.app = App(self.iface)
        self.dock, self.caption = Dock(self.app), Caption(self.app)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.iface.mainWindow().resizeDocks([self.dock], [430], Qt.Orientation.Horizontal)
        self.dock.hide()
        self.commands = Commands(self.app, self.dock)
        self.toolbar = self.iface.addToolBar(_MENU)
        self.toolbar.setObjectName("ZrGisToolBar")
        for name, (text, tip) in ACTIONS.items():
            action = self.actions[name] = QAction(icon(name), text, self.toolbar)
            action.setObjectName(f"ZrGis{name.capitalize()}")
            action.setToolTip(f"<b>{text}</b><br>{tip}")
            action.setStatusTip(tip)
            action.triggered.connect(self.app.guarded(getattr(self.commands, name)))
            self.iface.addPluginToMenu(_MENU, action)
            if name in _GROUPS_START_AT:
                self.toolbar.addSeparator()
            if name != "setup":  # it offers itself when it is needed
                self.toolbar.addAction(action)
        start = self.toolbar.widgetForAction(self.actions["calibrate"])
        start.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.app.map.restore()

    def unload(self) -> None:
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = None
        if not self.actions:
            return
        self.commands.close_dialogs()
        self.app.unload()
        self.dock.unload()
        for action in self.actions.values():
            self.iface.removePluginMenu(_MENU, action)
        self.actions = {}
        self.iface.removeDockWidget(self.dock)
        self.iface.mainWindow().removeToolBar(self.toolbar)
        # At once, not later: a reload would otherwise meet the old ones under the same names.
        for part in (self.toolbar, self.caption, self.dock, self.app):
            sip.delete(part)
