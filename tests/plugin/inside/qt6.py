"""Walks through the plugin's windows on real PyQt6, with mocks where QGIS would be.

Usage: qt6.py PLUGINS_FOLDER RESULT...
"""

import importlib
import pkgutil
import sys
import types
from pathlib import Path
from unittest.mock import MagicMock

from PyQt6 import QtCore, QtGui, QtNetwork, QtTest, QtWidgets, sip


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
    setUserVisible = QtWidgets.QDockWidget.setVisible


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
    QtWidgets.QAction, qt.sip = QtGui.QAction, sip  # as QGIS's own PyQt package has them
    sys.modules |= {"qgis": types.ModuleType("qgis"), **{m.__name__: m for m in (core, gui, qt)}}
    for module in (QtCore, QtGui, QtNetwork, QtWidgets):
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
    plugin.app.map.show = plugin.app.map.to_canvas = MagicMock()
    for path in results:
        plugin.app.map.result = Result(Path(path))
        plugin.app.map.result_changed.emit()
        plugin.app.map.view_changed.emit()
        for page in range(plugin.dock.tabs.count()):
            plugin.dock.tabs.setCurrentIndex(page)
            handle(window)
    for name in ("mesh", "export", "setup", "help"):
        plugin.actions[name].trigger()
        (dialog,) = filter(QtWidgets.QWidget.isVisible, window.findChildren(QtWidgets.QDialog))
        handle(dialog)
        dialog.reject()


if __name__ == "__main__":
    sys.path[0] = sys.argv[1]
    application = QtWidgets.QApplication(["qt6", "-platform", "offscreen"])
    stand_in_for_qgis(sys.argv[1])
    walk(sys.argv[2:])  # PyQt6 aborts on an exception in a slot or an event
