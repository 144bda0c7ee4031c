"""Processing's widget for files. Its own opens them as layers, and drops those that are none.

Processing's newer widget factories cannot be written in Python: it loses their wrappers.
"""

from __future__ import annotations

from typing import Any

from processing.gui.wrappers import DIALOG_MODELER, WidgetWrapper
from qgis.core import QgsProcessingModelChildParameterSource
from qgis.PyQt.QtWidgets import QWidget

from ..engine.settings import SETTINGS, TRACING
from ..text import tr
from .path_editor import PathEditor
from .widgets import Choice, column

_INPUTS = ["multilayer", "file", "string", "layer", "raster", "vector", "source", "mesh"]
_OUTPUTS = [
    f"output{kind}"
    for kind in ("Multilayer", "File", "Folder", "String", "Layer", "Raster", "Vector")
]


class FilesWrapper(WidgetWrapper):
    def createWidget(self) -> QWidget:
        self.editor = PathEditor(
            (SETTINGS | TRACING)[self.parameterDefinition().name().lower()], with_layers=False
        )
        # In a model the files may come from one of its inputs or steps.
        self._origin = Choice({0: tr("These files")})
        self._sources: list[list[Any]] = [[]]
        self._origin.currentIndexChanged.connect(lambda index: self.editor.setEnabled(not index))
        if self.dialogType != DIALOG_MODELER:
            return self.editor
        for source in self.dialog.model.availableSourcesForChild(
            self.dialog.childId, _INPUTS, _OUTPUTS
        ):
            self._offer([source])
        widget = QWidget()
        widget.setLayout(column(self._origin, self.editor))
        return widget

    def createLabel(self) -> Any:
        if label := super().createLabel():
            label.setText(label.text().replace(" [optional]", tr(" [optional]")))
        return label

    def _offer(self, sources: list[Any]) -> None:
        self._sources.append(sources)
        self._origin.addItem(
            ", ".join(one.friendlyIdentifier(self.dialog.model) for one in sources)
        )

    def setValue(self, value: Any) -> None:
        kind = QgsProcessingModelChildParameterSource
        parts = value if isinstance(value, list) else [value] if value else []
        if any(isinstance(part, kind) for part in parts):
            sources = [
                part if isinstance(part, kind) else kind.fromStaticValue(part) for part in parts
            ]
            if sources not in self._sources:
                self._offer(sources)
            self._origin.setCurrentIndex(self._sources.index(sources))
        else:
            self.editor.set_value(parts)

    def value(self) -> Any:
        return self._sources[self._origin.currentIndex()] or self.editor.value() or None
