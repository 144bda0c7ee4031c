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
    "calibrate": (
        tr("Calculate rainfall"),
        tr("Maps and basin rainfall from gauges, radar or both"),
    ),
    "open": (tr("Open result"), tr("A result.gpkg of an earlier run")),
    "example": (tr("Load example"), tr("A synthetic storm about Miyama")),
    "map": (tr("Rainfall map"), tr("A total, an hour or a running sum")),
    "inspect": (tr("Inspect"), tr("Click a mesh, gauge or basin for its series")),
    "fit": (tr("Check the fit"), tr("Radar against gauges; leave out bad gauges")),
    "basins": (tr("Basin totals"), tr("Rain over basins, or over any polygon")),
    "report": (tr("Open report"), tr("The basin rainfall report, in Word")),
    "browser": (tr("Open report in the browser"), tr("The same report as a web page")),
    "export": (tr("Export"), tr("Word, PDF, Excel, GIS files or rain for a runoff model")),
    "geopackage": (tr("Export GeoPackage"), tr("The whole result in one file")),
    "layout": (tr("Print layout"), tr("The map on an A4 page, ready for PDF")),
    "design": (tr("Design rainfall"), tr("T-year rain, design storms and scaled storms")),
    "catchments": (tr("Basins from outlets"), tr("The catchment above a dam or a station")),
    "mesh": (tr("Create mesh"), tr("The polar mesh about Miyama or another site")),
    "help": (tr("Help"), tr("The illustrated manual")),
    "setup": (tr("Set up engine"), tr("Install, test or repair the engine")),
}
_NEED_A_RESULT = (
    "map",
    "inspect",
    "fit",
    "basins",
    "report",
    "browser",
    "export",
    "geopackage",
    "layout",
)
_GROUPS_START_AT = ("map", "report", "design", "help")
_ON_THE_TOOLBAR = ("calibrate", "open", "report", "export", "help")


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.actions: dict[str, QAction] = {}
        self._in_menu: list[QAction] = []

    def initProcessing(self) -> None:
        """All that `qgis_process` calls."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .commands import Commands
        from .ui.app import App
        from .ui.caption import Caption, UtcNote
        from .ui.dock import Dock
        from .ui.widgets import icon

        self.initProcessing()
        self.app = App(self.iface)
        self.dock, self.caption = Dock(self.app), Caption(self.app)
        self.utc_note = UtcNote(self.app)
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
            if name in _GROUPS_START_AT:
                self._in_menu.append(line := QAction(self.toolbar))
                line.setSeparator(True)
            self._in_menu.append(action)
        for action in self._in_menu:
            self.iface.addPluginToMenu(_MENU, action)
        for name in _ON_THE_TOOLBAR:
            self.toolbar.addAction(self.actions[name])
            button = self.toolbar.widgetForAction(self.actions[name])
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.app.map.result_changed.connect(self._enable_actions)
        self._enable_actions()
        assert self.provider
        self.provider.open_result = self.commands.open_result
        self.app.reopen()

    def _enable_actions(self) -> None:
        for name in _NEED_A_RESULT:
            self.actions[name].setEnabled(self.app.map.result is not None)

    def unload(self) -> None:
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = None
        if not self.actions:
            return
        self.commands.close_dialogs()
        self.app.unload()
        self.dock.unload()
        for action in self._in_menu:
            self.iface.removePluginMenu(_MENU, action)
        self.actions, self._in_menu = {}, []
        self.iface.removeDockWidget(self.dock)
        self.iface.mainWindow().removeToolBar(self.toolbar)
        # At once, not later: a reload would otherwise meet the old ones under the same names.
        for part in (self.toolbar, self.caption, self.utc_note, self.dock, self.app):
            sip.delete(part)
