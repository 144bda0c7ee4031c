"""Editors made of QGIS's own pickers. Each keeps a value that its picker could not show."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
)
from qgis.gui import QgsDateTimeEdit, QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import QDateTime, QEvent, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QMessageBox, QSizePolicy, QWidget
from qgis.utils import iface

from ..engine.settings import Setting, as_text
from ..maps.layer_input import WGS84
from ..maps.layers import crs_named
from ..text import tr
from .widgets import column, line_edit, row, tool_button

_TIME = "yyyy-MM-dd HH:mm"


class CrsEditor(QWidget):
    changed = pyqtSignal()

    def __init__(self, _setting: Setting) -> None:
        super().__init__()
        self._text, self.picker = "", QgsProjectionSelectionWidget()
        self.picker.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.picker.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.ProjectCrs, True)
        self.picker.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.picker.crsChanged.connect(self._picked)
        self.setFocusProxy(self.picker)
        self.setLayout(column(self.picker))
        self.set_value(None)

    def _picked(self, crs: Any) -> None:
        is_named = crs.authid().startswith(("EPSG:", "ESRI:"))
        wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
        self._text = crs.authid() if is_named else wkt
        self.picker.setNotSetText(tr("as in the file"))
        self.changed.emit()

    def value(self) -> str:
        return self._text

    def set_value(self, value: Any) -> None:
        text = as_text(value)
        crs = crs_named(text) if text else QgsCoordinateReferenceSystem()
        self.picker.setCrs(crs)
        self.picker.setNotSetText(text if text and not crs.isValid() else tr("as in the file"))
        self._text = text
        self.changed.emit()


class TimeEditor(QWidget):
    """A time of the study's zone. One with a zone of its own, from a study.toml, stays as text."""

    changed = pyqtSignal()

    def __init__(self, _setting: Setting) -> None:
        super().__init__()
        self._text, self.picker = "", QgsDateTimeEdit()
        self.suggested: datetime | None = None  # the data's, which the picker then starts from
        self.picker.setTimeSpec(Qt.TimeSpec.UTC)  # which has no hour that is skipped
        self.picker.setDisplayFormat(_TIME)
        self.picker.setCalendarPopup(True)
        self.picker.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.picker.installEventFilter(self)
        self.picker.valueChanged.connect(self._picked)
        self.setFocusProxy(self.picker)
        self.setLayout(column(self.picker))
        self.set_value(None)

    def eventFilter(self, _picker: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.Wheel:  # the page is being scrolled
            event.ignore()
            return True
        if event.type() == QEvent.Type.MouseButtonPress and self.suggested and not self._text:
            self.set_value(f"{self.suggested:%Y-%m-%d %H:%M}")
        return False

    def _picked(self, time: QDateTime) -> None:
        self._text = time.toString(_TIME) if time.isValid() else ""
        self.picker.setNullRepresentation(tr("as the data"))
        self.changed.emit()

    def value(self) -> str:
        return self._text

    def set_value(self, value: Any) -> None:
        text = as_text(value)
        time = QDateTime.fromString(text.replace(" ", "T") + "Z", Qt.DateFormat.ISODate)
        is_plain = time.isValid() and time.toString(_TIME) == text.replace("T", " ")[:16]
        self.picker.setDateTime(time)
        if not is_plain:
            self.picker.clear()
        self.picker.setNullRepresentation(text if text and not is_plain else tr("as the data"))
        self._text = text
        self.changed.emit()


class ExtentEditor(QWidget):
    changed = pyqtSignal()

    def __init__(self, setting: Setting, crs_text: Callable[[], str]) -> None:
        super().__init__()
        self._crs_text, self.line = crs_text, line_edit(setting.hint)
        self.line.textChanged.connect(self.changed)
        self.from_map = tool_button(
            "mActionMapIdentification.svg", tr("Use the map's extent"), self._take_extent
        )
        self.setFocusProxy(self.line)
        self.setLayout(column(row(self.line, self.from_map)))

    def _take_extent(self) -> None:
        canvas, crs = iface.mapCanvas(), crs_named(self._crs_text() or WGS84)
        own = canvas.mapSettings().destinationCrs()
        try:
            box = QgsCoordinateTransform(own, crs, QgsProject.instance()).transformBoundingBox(
                canvas.extent()
            )
        except QgsCsException:
            box = None
        if box is None or not (own.isValid() and crs.isValid()):
            QMessageBox.warning(
                self, "zr-gis", tr("That is no place on the earth: check the project's CRS.")
            )
            return
        edges = (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
        self.set_value([round(edge, 6 if crs.isGeographic() else 3) for edge in edges])

    def value(self) -> str:
        return self.line.text().strip()

    def set_value(self, value: Any) -> None:
        self.line.setText(as_text(value))
