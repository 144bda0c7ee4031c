"""Keeps the study's form in the project, with paths that follow when the project is moved."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from ..engine.settings import SETTINGS, Values
from .editors import Form

_ENTRY = ("zr_gis", "form")


def _with_paths(values: Values, convert: Callable[[str], str]) -> Values:
    def converted(name: str, value: Any) -> Any:
        kind = SETTINGS[name].kind if name in SETTINGS else ""
        if kind == "paths":
            return list(map(convert, value))
        return convert(value) if value and kind in ("path", "folder") else value

    return {name: converted(name, value) for name, value in values.items()}


class ProjectForm:
    def __init__(self, form: Form, fill: Callable[[Values], None]) -> None:
        self._form, self._fill, self._filling = form, fill, False
        project = QgsProject.instance()
        self._links = [
            (project.writeProject, self._store),
            (project.readProject, self._recall),
            (project.cleared, self._recall),
        ]
        for signal, slot in self._links:
            signal.connect(slot)
        self._recall()

    def unload(self) -> None:
        self._store()
        for signal, slot in self._links:
            signal.disconnect(slot)

    def touch(self) -> None:
        if not self._filling:
            QgsProject.instance().setDirty(True)

    def _store(self, *_: Any) -> None:
        def relative(path: str) -> str:
            return project.writePath(Path(path).as_posix()) if Path(path).is_absolute() else path

        project, editors = QgsProject.instance(), self._form.layer_editors()
        given = {n: v for n, v in self._form.values().items() if not SETTINGS[n].is_default(v)}
        layers = {n: (e.layer_id, e.only_selected.isChecked()) for n, e in editors.items()}
        if given or layers:
            project.writeEntry(*_ENTRY, json.dumps([_with_paths(given, relative), layers]))
        elif project.readEntry(*_ENTRY)[1]:
            project.removeEntry(*_ENTRY)

    def _recall(self, *_: Any) -> None:
        project, self._filling = QgsProject.instance(), True
        values, layers = json.loads(project.readEntry(*_ENTRY)[0] or "[{}, {}]")
        self._fill(_with_paths(values, project.readPath))
        for name, (layer_id, only_selected) in layers.items():
            if project.mapLayer(layer_id) is not None:
                self._form.editors[name].set_layer(layer_id)
                self._form.editors[name].only_selected.setChecked(only_selected)
        self._filling = False
