"""Choose files, a folder, a pattern or a layer of the project."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsSettings, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QUrl, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QFileDialog, QMenu, QToolButton, QWidget

from ..engine.settings import Setting
from ..maps import layer_input, layers
from ..maps.held_files import file_of
from ..text import Problem, tr
from .widgets import column, label, line_edit, row, tool_button

_LAST_FOLDER = "zr_gis/last_folder"
_POINT, _POLYGON = QgsWkbTypes.GeometryType.PointGeometry, QgsWkbTypes.GeometryType.PolygonGeometry
_RASTERS = ("dem", "directions")
_LAYER_KINDS = {"gauges": _POINT, "stations": _POINT, "outlets": _POINT, "basins": _POLYGON}


def ask(
    dialog: Callable[..., Any], parent: Any, title: str, name: str = "", *more: str
) -> list[Path]:
    """Run one of QFileDialog's functions from where the last one ended; empty if cancelled."""
    answer = dialog(parent, title, str(Path(QgsSettings().value(_LAST_FOLDER, ""), name)), *more)
    answer = answer[0] if isinstance(answer, tuple) else answer
    paths = [Path(path) for path in ([answer] if isinstance(answer, str) else answer) if path]
    if paths:
        QgsSettings().setValue(_LAST_FOLDER, str(paths[0].parent))
    return paths


def ask_to_save(parent: Any, title: str, name: str, kind: str) -> Path | None:
    suffix = Path(name).suffix
    paths = ask(QFileDialog.getSaveFileName, parent, title, name, f"{kind} (*{suffix})")
    if not paths or paths[0].suffix.lower() == suffix:
        return paths[0] if paths else None
    path = paths[0].with_name(paths[0].name + suffix)
    # The dialog has asked about replacing only the name as it was typed.
    return ask_to_save(parent, title, path.name, kind) if path.exists() else path


def _typed_path(text: str) -> str:
    """As pasted from Explorer's "Copy as path", or dropped from a file manager."""
    text = text.strip().strip('"')
    return QUrl(text).toLocalFile() if text.startswith("file:") else text


class PathEditor(QWidget):
    changed = pyqtSignal()

    def __init__(self, setting: Setting, with_layers: bool = True) -> None:
        super().__init__()
        self._setting = setting
        self._several: list[str] = []
        self.layer_id = ""
        self.line = line_edit(setting.hint)
        self.setFocusProxy(self.line)
        self.line.setClearButtonEnabled(True)
        self.line.textEdited.connect(self._typed)
        self.only_selected = QCheckBox(tr("Selected features only"))
        self.only_selected.toggled.connect(self.changed)
        self.only_selected.hide()
        self.preview = label()
        self.preview.setIndent(10)
        self.preview.hide()
        self.buttons: dict[str, QToolButton] = {}
        if setting.kind != "folder":
            self.buttons["files"] = tool_button(
                "mIconFile.svg", tr("Choose files"), self._choose_files
            )
        if setting.kind == "folder" or setting.name in ("radar", "gauges", "directions"):
            self.buttons["folder"] = tool_button(
                "mIconFolder.svg", tr("Choose a folder"), self._choose_folder
            )
        if with_layers and setting.name in (*_LAYER_KINDS, *_RASTERS, "background"):
            self._add_layer_button()
        self._row = row(self.line, *self.buttons.values())
        self._row.setSpacing(1)
        self.setLayout(column(self._row, self.only_selected))

    def add_button(self, name: str, widget: QToolButton) -> None:
        self.buttons[name] = widget
        self._row.addWidget(widget)

    def _add_layer_button(self) -> None:
        icons = {
            "basins": "mIconPolygonLayer.svg",
            **dict.fromkeys(_RASTERS, "mIconRaster.svg"),
            "background": "mIconLineLayer.svg",
        }
        icon = icons.get(self._setting.name, "mIconPointLayer.svg")
        widget = self.buttons["layer"] = tool_button(icon, tr("Use a layer of the project"), bool)
        self.menu = QMenu(self)
        self.menu.aboutToShow.connect(self._list_layers)
        widget.setMenu(self.menu)
        widget.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

    def _list_layers(self) -> None:
        self.menu.clear()
        for key, layer in QgsProject.instance().mapLayers().items():
            is_vector = isinstance(layer, QgsVectorLayer)
            if self._setting.name not in _LAYER_KINDS:
                self._offer_file_of(layer, is_vector)
                continue
            fits = is_vector and layer.geometryType() == _LAYER_KINDS[self._setting.name]
            if fits and layers.facts_of(layer).get("key") in (None, "basins"):
                action = self.menu.addAction(layer.name().replace("&", "&&"))
                action.triggered.connect(lambda _=False, key=key: self.set_layer(key))
        if self.menu.isEmpty():
            self.menu.addAction(tr("No such layer")).setEnabled(False)

    def _offer_file_of(self, layer: Any, is_vector: bool) -> None:
        """A raster or a background is read from the layer's own file."""
        fits = (
            layer.providerType() == "gdal"
            if self._setting.name in _RASTERS
            else is_vector and layer.geometryType() != _POINT
        )
        if fits and not layers.facts_of(layer) and (path := file_of(layer)) and path.is_file():
            action = self.menu.addAction(layer.name().replace("&", "&&"))
            action.triggered.connect(lambda _=False: self.set_value(path))

    def _choose_files(self) -> None:
        many = self._setting.kind == "paths"
        dialog = QFileDialog.getOpenFileNames if many else QFileDialog.getOpenFileName
        if paths := ask(dialog, self, self._setting.label):
            self.set_value(paths)

    def _choose_folder(self) -> None:
        if paths := ask(QFileDialog.getExistingDirectory, self, self._setting.label):
            self.set_value(paths)

    def _typed(self, text: str) -> None:
        # The line only describes a layer or several files, so editing it starts afresh.
        if self._several or self.layer_id:
            self.set_value(None)
        elif "\n" in text.strip():
            self.set_value([_typed_path(line) for line in text.strip().splitlines()])
        else:
            self.changed.emit()

    def value(self) -> Any:
        typed = "" if self.layer_id else _typed_path(self.line.text())
        if self._setting.kind != "paths":
            return typed
        return self._several or [typed] * bool(typed)

    def set_value(self, value: Any) -> None:
        paths = [value] if isinstance(value, (str, Path)) else value or []
        self._several = list(map(str, paths)) if len(paths) > 1 else []
        text = str(paths[0]) if paths else ""
        if self._several:
            text = tr("{count} files: ", count=len(paths)) + Path(text).name + ", …"
        self._show(text, "")

    def set_layer(self, layer_id: str) -> None:
        layer = QgsProject.instance().mapLayer(layer_id)
        self._several = []
        self.only_selected.setChecked(layer.selectedFeatureCount() > 0)
        self._show(tr("Layer: ") + layer.name(), layer_id)
        layer.selectionChanged.connect(self.changed)

    def _show(self, text: str, layer_id: str) -> None:
        if (earlier := QgsProject.instance().mapLayer(self.layer_id)) is not None:
            earlier.selectionChanged.disconnect(self.changed)
        self.layer_id = layer_id
        self.line.setText(text)
        if layer_id or self._several:
            self.line.setCursorPosition(0)
        self.only_selected.setVisible(bool(layer_id))
        self.changed.emit()

    def layer_as_file(self, folder: Path, warn: Callable[[str], None]) -> Path:
        project = QgsProject.instance()
        layer, selected = project.mapLayer(self.layer_id), self.only_selected.isChecked()
        if layer is None:
            raise Problem(
                tr(
                    "{label}: the layer has been removed. Choose another.",
                    label=self._setting.label,
                )
            )
        is_all_gauges = self._setting.name == "gauges" and not selected
        if is_all_gauges and (path := layer_input.untouched_file(layer)):
            return path
        features = layer.getSelectedFeatures() if selected else layer.getFeatures()
        stem = folder / self._setting.name
        return layer_input.write_features(
            features, layer.crs(), project.transformContext(), stem, warn
        )
