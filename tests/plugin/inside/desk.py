"""A user's hands and eyes, for checks that run inside the QGIS desktop."""

import importlib
import math
import os
import shutil
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

import pyplugin_installer
from qgis import utils
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsIdentifyContext,
    QgsPointXY,
    QgsProject,
    QgsSettings,
    QgsTemporalNavigationObject,
)
from qgis.gui import QgsMapToolIdentify
from qgis.PyQt.QtCore import QEvent, QEventLoop, QPoint, Qt, QTimer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialog, QFileDialog, QLineEdit, QToolBar

NAME = "zr_gis_qgis"
LAT, LON = 35.0419, 135.3773
HOME, INPUTS = Path(os.environ["DESK"]), Path(os.environ["DESK_INPUTS"])
STORED = Path(os.environ["DESK_CODE"]).parents[1] / "result" / "stored"
# Places in degrees north and east of the radar, clear of gauges, labels and lines.
EAST, WEST, NO_DATA = (0.75, 0.25), (0.75, -0.25), (-1.1, -1.3)
EAST_TOTAL_MM, WEST_TOTAL_MM = 335 / 1.7, 24 / 1.7
WHITE, GREY = "#ffffff", "#b4b4b4"
# JMA's, for 10, 30, 0, 60, 7.06 and 90 mm/h. The first two lie on a break, and belong above it.
EAST_COLOURS = ["#0041ff", "#ff9900", WHITE, "#ff2800", "#218cff", "#b40068"]
FIXED = {"radar": "counts.nc", "basins": "basins.geojson", "method": "fixed", "zr": "200,2"}


def same(got, wanted):
    assert got == wanted, f"{got!r} != {wanted!r}"


def near(got, wanted, tolerance=1e-4):
    assert math.isclose(got, wanted, rel_tol=tolerance, abs_tol=1e-9), f"{got!r} != {wanted!r}"


def within(part, whole):
    assert part in whole, f"{part!r} is not in {whole!r}"


def module(name):
    return importlib.import_module(f"{NAME}.{name}")


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


def cells(table):
    """A table's rows as the user reads them, by their first column."""
    columns = range(table.columnCount())
    rows = ([table.item(r, c).text() for c in columns] for r in range(table.rowCount()))
    return {row[0]: row[1:] for row in rows}


def pause(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def until(condition, timeout_s=120):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        pause(0.02)


def choose(combo, key):
    assert combo.isEnabled() and combo.findData(key) >= 0, f"{key} is not on offer"
    combo.setCurrentIndex(combo.findData(key))
    combo.activated.emit(combo.currentIndex())


class Desk:
    """Each check starts with an empty project, an empty form and a folder of its own."""

    def __init__(self, name):
        self.iface, self.project = utils.iface, QgsProject.instance()
        self.window, self.canvas = self.iface.mainWindow(), self.iface.mapCanvas()
        self.folder = HOME / "work 雨 #1" / name
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.out = self.folder / "out"
        if NAME not in utils.plugins:
            QgsApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
            self.window.setGeometry(QApplication.primaryScreen().geometry().adjusted(0, 0, 0, -70))
            pyplugin_installer.instance().installFromZipFile(str(HOME / "plugin.zip"))
        self.app.worker.cancel()
        self.finish()
        self.plugin.commands.close_dialogs()
        self.iface.newProject(False)
        self.iface.messageBar().clearWidgets()
        self.canvas.temporalController().setNavigationMode(
            QgsTemporalNavigationObject.NavigationMode.NavigationOff
        )
        QgsSettings().remove("zr_gis/last_folder")
        pause(0)

    @property
    def plugin(self):
        return utils.plugins[NAME]

    @property
    def app(self):
        return self.plugin.app

    @property
    def dock(self):
        return self.plugin.dock

    @property
    def editors(self):
        return self.dock.calibrate.form.editors

    def press(self, name, path=None):
        """An action of the toolbar or the menu; `path` answers the file dialog that it opens."""
        self.with_file(self.plugin.actions[name].trigger, path)

    def with_file(self, action, path):
        def answer():
            dialog = QApplication.activeModalWidget()
            assert isinstance(dialog, QFileDialog)
            name = dialog.findChild(QLineEdit, "fileNameEdit")
            name.setText(str(path))
            QTest.keyClick(name, Qt.Key.Key_Return)

        timer = QTimer()
        timer.timeout.connect(answer)
        if path:
            timer.start(150)
        action()
        timer.stop()

    def dialog(self, kind):
        def shown():
            dialogs = self.window.findChildren(QDialog)
            return [d for d in dialogs if type(d).__name__ == kind and d.isVisible()]

        until(shown, 30)
        return shown()[0]

    def toolbars(self):
        return self.window.findChildren(QToolBar, "ZrGisToolBar")

    def finish(self, timeout_s=120):
        until(lambda: not self.app.worker.busy, timeout_s)
        pause(0.02)

    def messages(self, level=None):
        items = self.iface.messageBar().items()
        return " | ".join(item.text() for item in items if level in (None, item.level()))

    def fill(self, **values):
        self.press("calibrate")
        for name, value in {"out": self.out, "outputs": ["gpkg", "qgis"], **values}.items():
            is_file = name in ("radar", "gauges", "basins", "events")
            self.editors[name].set_value(INPUTS / value if is_file else value)

    def run(self, **values):
        self.fill(**values)
        self.dock.calibrate.run_button.click()
        self.finish()
        same(self.messages(Qgis.MessageLevel.Critical), "")

    def open(self, name, out=None):
        """A copy of one of the results that the tests' set-up has made with the command."""
        out = out or self.out
        shutil.copytree(INPUTS / name, out, dirs_exist_ok=True)
        for path in filter(Path.is_file, INPUTS.iterdir()):  # where its study.toml expects them
            shutil.copy(path, self.folder)
        self.press("open", out / "result.gpkg")
        self.finish()
        assert self.app.map.result, self.messages()
        pause(0.05)
        self.iface.messageBar().clearWidgets()
        self.drawn()

    def layer(self, key):
        """One of the open result's layers; "rain" is the one that is seen."""
        if key == "rain":
            return self.app.map.layer
        node = self.node(key)
        return None if node is None else node.layer()

    def node(self, key):
        return module("maps.layers").node_of(self.app.map.contents.folder, key)

    def show(self, **choices):
        """As on the Map page. Waits for a map that the engine has to make."""
        self.press("map")
        for name, key in choices.items():
            choose(getattr(self.dock.map, name), key)
            self.finish()

    def point(self, place):
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        to_map = QgsCoordinateTransform(degrees, self.project.crs(), self.project)
        return to_map.transform(QgsPointXY(LON + place[1], LAT + place[0]))

    def identify(self, place, layer=None):
        """The rain that QGIS's own Identify tool reads there; None where it has no value."""
        self.drawn()
        tool, at = QgsMapToolIdentify(self.canvas), self.pixel_of(place)
        layer = self.layer("rain") if layer is None else layer
        context = QgsIdentifyContext()
        context.setTemporalRange(self.canvas.temporalRange())
        for found in tool.identify(at.x(), at.y(), [layer], tool.TopDownAll, context):
            texts = [text for text in found.mAttributes.values() if found.mLabel != "Geometry"]
            if found.mFeature.isValid() and not texts:
                names = {"total_mm", "difference_mm"} & set(found.mFeature.fields().names())
                texts = [str(found.mFeature[name]) for name in names]
            for text in texts:
                with suppress(ValueError):
                    return float(text)
        return None

    def drawn(self):
        pause(0.05)
        until(lambda: not self.canvas.isDrawing())

    def pixel_of(self, place):
        pixel = self.canvas.getCoordinateTransform().transform(self.point(place))
        return QPoint(round(pixel.x()), round(pixel.y()))

    def colours(self, place, size=9):
        """The colours on the screen around a place, the commonest first."""
        self.drawn()
        image, at = self.canvas.grab().toImage(), self.pixel_of(place)
        around = range(-(size // 2), size // 2 + 1)
        names = [image.pixelColor(at + QPoint(x, y)).name() for x in around for y in around]
        return sorted(set(names), key=names.count, reverse=True)

    def is_marked(self, place):
        """Whether dots or hatching lie over the rain there."""
        lightness = [QColor(name).lightness() for name in self.colours(place)]
        return max(lightness) - min(lightness) > 20

    def colour(self, place):
        return self.colours(place)[0]

    def click(self, place, button=Qt.MouseButton.LeftButton):
        self.drawn()
        QTest.mouseClick(self.canvas.viewport(), button, pos=self.pixel_of(place))

    def caption(self):
        return self.plugin.caption.title.text()
