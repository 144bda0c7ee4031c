"""Walks through the plugin's windows on real PyQt6, with mocks where QGIS would be.

Usage: qt6.py PLUGINS_FOLDER RESULT...
"""

import importlib
import pkgutil
import sys
import types
from pathlib import Path
from unittest.mock import MagicMock

from PyQt6 import QtCore, QtGui, QtNetwork, QtTest, QtWidgets, QtXml, sip


class Anything(type):
    def __getattr__(cls, name):
        if name.startswith("_"):
            raise AttributeError(name)
        setattr(cls, name, MagicMock())
        return getattr(cls, name)


class Stand(metaclass=Anything):
    def __init__(self, *_):
        pass

    def __getattr__(self, name):
        return MagicMock()


class MapTool(QtCore.QObject):
    activated, deactivated = QtCore.pyqtSignal(), QtCore.pyqtSignal()
    canvas = setCursor = isActive = MagicMock()


class Canvas(QtWidgets.QWidget):
    __getattr__ = Stand.__getattr__


class Group(QtWidgets.QGroupBox):
    setCollapsed = MagicMock()


class Dock(QtWidgets.QDockWidget):
    def setUserVisible(self, is_visible):
        self.setVisible(is_visible)


class TimePicker(QtWidgets.QDateTimeEdit):
    valueChanged = QtCore.pyqtSignal(QtCore.QDateTime)
    setNullRepresentation = MagicMock()


class CrsPicker(QtWidgets.QWidget):
    crsChanged = QtCore.pyqtSignal(object)
    CrsOption = setOptionVisible = setNotSetText = setCrs = MagicMock()


def stand_in_for_qgis(profile):
    core, gui, qt = map(types.ModuleType, ["qgis.core", "qgis.gui", "qgis.PyQt"])
    core.__getattr__ = gui.__getattr__ = lambda name: Anything(name, (Stand,), {})
    core.QgsCsException, core.QgsProject, core.QgsApplication = ValueError, MagicMock(), MagicMock()
    core.QgsProject.instance().readEntry.return_value = "", False
    core.QgsApplication.getThemeIcon = lambda name: QtGui.QIcon()
    core.QgsApplication.qgisSettingsDirPath = lambda: profile
    core.QgsApplication.locale = lambda: "en"
    core.QgsApplication.instance = QtWidgets.QApplication.instance
    core.QgsSettings = lambda: QtCore.QSettings(f"{profile}/a.ini", QtCore.QSettings.Format(1))
    gui.QgsMapTool, gui.QgsCollapsibleGroupBoxBasic, gui.QgsDockWidget = MapTool, Group, Dock
    gui.QgsDateTimeEdit, gui.QgsProjectionSelectionWidget = TimePicker, CrsPicker
    core.QgsProject.instance().mapLayer.return_value = None
    sys.modules["qgis.utils"] = MagicMock()
    sys.modules["processing.gui.wrappers"] = MagicMock(WidgetWrapper=Stand)
    QtWidgets.QAction, qt.sip = QtGui.QAction, sip  # as QGIS's own PyQt package has them
    sys.modules |= {"qgis": types.ModuleType("qgis"), **{m.__name__: m for m in (core, gui, qt)}}
    for module in (QtCore, QtGui, QtNetwork, QtWidgets, QtXml):
        sys.modules[module.__name__.replace("PyQt6", "qgis.PyQt")] = module


def handle(window):
    """Draws it, and points at and clicks in each chart and table."""
    from zr_gis_qgis.ui.chart import Chart

    QtWidgets.QApplication.processEvents()
    assert not window.grab().isNull()
    tables = [view.viewport() for view in window.findChildren(QtWidgets.QTableView)]
    for widget in filter(QtWidgets.QWidget.isVisible, [*window.findChildren(Chart), *tables]):
        for point in (widget.rect().center(), QtCore.QPoint(60, 10)):
            QtTest.QTest.mouseMove(widget, point)
            QtTest.QTest.mouseClick(widget, QtCore.Qt.MouseButton.LeftButton, pos=point)
        widget.grab()


def walk(results):
    import zr_gis_qgis
    from zr_gis_qgis.result.contents import Contents
    from zr_gis_qgis.result.file import Result

    for found in pkgutil.walk_packages(zr_gis_qgis.__path__, "zr_gis_qgis."):
        importlib.import_module(found.name)
    window, iface, canvas = QtWidgets.QMainWindow(), MagicMock(), Canvas()
    window.setCentralWidget(canvas)
    iface.mainWindow, iface.mapCanvas = lambda: window, lambda: canvas
    iface.addDockWidget, iface.addToolBar = window.addDockWidget, window.addToolBar
    plugin = zr_gis_qgis.classFactory(iface)
    plugin.initGui()
    plugin.dock.show()
    window.resize(1200, 800)
    window.show()
    rain_map = plugin.app.map
    rain_map.unload()  # it would find no layers, and close the result
    rain_map.show = rain_map.zoom_to = MagicMock()
    canvas.temporalRange = MagicMock(**{"return_value.begin.return_value": QtCore.QDateTime()})
    for path in results:
        rain_map._adopt(Result(Path(path)), Contents(Path(path).parent))
        rain_map.view_changed.emit()
        for page in range(plugin.dock.tabs.count()):
            plugin.dock.tabs.setCurrentIndex(page)
            handle(window)
    for name in ("mesh", "catchments", "export", "setup", "help"):
        plugin.actions[name].trigger()
        (dialog,) = filter(QtWidgets.QWidget.isVisible, window.findChildren(QtWidgets.QDialog))
        handle(dialog)
        dialog.reject()


if __name__ == "__main__":
    sys.path[0] = sys.argv[1]
    application = QtWidgets.QApplication(["qt6", "-platform", "offscreen"])
    stand_in_for_qgis(sys.argv[1])
    walk(sys.argv[2:])  # PyQt6 aborts on an exception in a slot or an event
