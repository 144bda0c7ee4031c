"""The one dock, with a page for each step of the job."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QEvent, Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QTabWidget, QWidget

from ..maps import tree
from ..result import captions
from ..text import tr
from .accuracy_page import AccuracyPage
from .app import App
from .basins_page import BasinsPage
from .calibrate_page import CalibratePage
from .fit_page import FitPage
from .inspect_page import InspectPage
from .map_page import MapPage
from .result_page import ResultPage
from .storm_bar import StormBar
from .table import Table
from .widgets import ALERT_STYLE, JobBar, column, label, say


class Dock(QgsDockWidget):
    def __init__(self, app: App) -> None:
        super().__init__("zr-gis", app.iface.mainWindow())
        self.setObjectName("ZrGisDock")
        self._app = app
        self.calibrate, self.map, self.inspect = CalibratePage(app), MapPage(app), InspectPage(app)
        self.fit, self.accuracy, self.basins = FitPage(app), AccuracyPage(app), BasinsPage(app)
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        for page, title in (
            (self.calibrate, tr("Study")),
            (self.map, tr("Map")),
            (self.inspect, tr("Series")),
            (self.fit, tr("Fit")),
            (self.accuracy, tr("Accuracy")),
            (self.basins, tr("Basins")),
        ):
            self.tabs.addTab(page, title)
        self.synthetic, self.job = label(), JobBar(app.worker)
        self.storms = StormBar(app)
        self.synthetic.setStyleSheet(ALERT_STYLE)
        content = QWidget()
        content.setLayout(column(self.synthetic, self.storms, self.tabs, self.job, margin=2))
        self.setWidget(content)
        app.map.result_changed.connect(self._follow_result)
        app.worker.busy_changed.connect(self._show_progress)
        app.calculated.connect(self._leave_the_form)
        app.page_wanted.connect(self.turn_to)
        self.fit.refitted.connect(self._carry_gauge_choices)
        self._follow_result()
        self._window, self._settle = app.iface.mainWindow(), QTimer(self)
        self._size = self._window.size()
        self._settle.setSingleShot(True)
        self._settle.timeout.connect(self._share_with_identify)
        self._window.installEventFilter(self)

    def eventFilter(self, _window: Any, event: Any) -> bool:
        """As it first opens under this dock, Identify asks for room that a small screen lacks."""
        if event.type() == QEvent.Type.Resize and self.isVisible():
            least = self._window.minimumHeight()
            if event.oldSize().height() < least == event.size().height():
                self._size = event.oldSize()
                self._settle.start(100)
        return False

    def _share_with_identify(self) -> None:
        identify = self._window.findChild(QDockWidget, "IdentifyResultsDock")
        if identify is not None and identify.isVisible():
            self._window.resize(self._size)
            self._window.resizeDocks([self, identify], [1, 1], Qt.Orientation.Vertical)

    def unload(self) -> None:
        self.calibrate.unload()
        for page in self.findChildren(ResultPage):
            page.outline.clear()
        for tool in (self.inspect.tool, self.basins.tool, self.calibrate.make_basins.tool):
            self._app.canvas.unsetMapTool(tool)
            tool.deleteLater()

    def turn_to(self, page: Any) -> None:
        if page is not self.calibrate:
            self._app.map.require()
        self.tabs.setCurrentWidget(page)
        self.setUserVisible(True)

    def _show_progress(self, busy: bool) -> None:
        if busy:
            self.setUserVisible(True)

    def _leave_the_form(self) -> None:
        if self.tabs.currentWidget() is self.calibrate:
            self.turn_to(self.map)

    def _follow_result(self) -> None:
        result = self._app.map.result
        say(self.synthetic, captions.SYNTHETIC if result and result.synthetic else "")
        for table in self.findChildren(Table):
            table.warning = self.synthetic.text()
        self.setWindowTitle(
            f"zr-gis: {tree.name_of(self._app.map.contents.folder)}" if result else "zr-gis"
        )
        if result is None:
            self.tabs.setCurrentWidget(self.calibrate)
        for index in range(1, self.tabs.count()):
            self.tabs.setTabEnabled(index, result is not None)

    def _carry_gauge_choices(self) -> None:
        """Or the next Run would quietly undo the refit."""
        result, editors = self._app.map.require(), self.calibrate.form.editors
        if result.path.parent in (Path(editors["out"].value()), self.calibrate.last_out):
            for name in ("exclude_gauges", "keep_gauges"):
                editors[name].set_value(result.study.get(name))
