"""A storm's hours as captioned images, drawn one by one so that the window stays alive."""

from __future__ import annotations

from datetime import datetime

from qgis.core import QgsLayoutExporter
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QProgressDialog

from ..maps.print_layout import new_layout, set_hour
from ..text import Problem, tr
from .app import App

TITLE = tr("Save hourly maps")
_DPI = 120


class HourlyImages(QProgressDialog):
    def __init__(self, app: App, hours: range) -> None:
        self._layout = new_layout(app.map, hours.start)
        self._folder = app.map.contents.folder / f"maps-{datetime.now():%Y%m%d-%H%M%S}"
        self._folder.mkdir(exist_ok=True)
        super().__init__(TITLE, tr("Cancel"), 0, len(hours), app.iface.mainWindow())
        self._app, self._hours, self._done = app, hours, 0
        self._showing = app.map.result, app.map.view
        self.setWindowTitle("zr-gis")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAutoReset(False)
        self._timer = QTimer(self)
        self._timer.timeout.connect(app.guarded(self._save_next))
        self._timer.setSingleShot(True)
        self._timer.start(0)
        self.show()

    def _save_next(self) -> None:
        app = self._app
        if (
            not self.isVisible()
            or self._showing != (app.map.result, app.map.view)
            or app.worker.busy
        ):
            self.close()
            app.messages.info(tr("Cancelled."))
            return
        result, hour = app.map.require(), self._hours[self._done]
        set_hour(self._layout, app.map, hour)
        # Numbered, since a local hour can occur twice.
        path = (
            self._folder
            / f"{self._done + 1:04}_{result.clock.local(result.time_s(hour + 1)):%Y%m%d-%H%M}.png"
        )
        if not QgsLayoutExporter(self._layout).renderPageToImage(0, dpi=_DPI).save(str(path)):
            self.close()
            raise Problem(tr("Cannot write the output: ") + str(path))
        self._done += 1
        self.setValue(self._done)
        if self._done < len(self._hours):
            self._timer.start(10)
        else:
            self.close()
            app.messages.written(self._folder)
