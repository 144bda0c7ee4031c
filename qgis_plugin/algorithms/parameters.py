"""A Processing parameter for each kind of setting. The engine is the judge of their values."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
)

from ..engine.settings import Setting

_FILES_WIDGET = f"{__name__.split('.')[0]}.ui.files_parameter.FilesWrapper"


class _Words(QgsProcessingParameterEnum):
    """A list of the command's own words, never an index, so that saved values cannot shift."""

    def __init__(self, setting: Setting) -> None:
        words, several = list(setting.choices), setting.kind == "some"
        super().__init__(setting.name.upper(), setting.label, words, several, None, True, True)
        self._setting = setting
        meanings = (f"{word}: {meaning}" for word, meaning in setting.choices.items())
        self.setHelp("<br>".join(meanings))

    def clone(self) -> _Words:
        copy = _Words(self._setting)
        copy.setFlags(self.flags())
        return copy

    def checkValueIsAcceptable(self, _value: Any, _context: Any = None) -> bool:
        return True  # also 9 for "9", "gpkg,csv" and "all"


class _Files(QgsProcessingParameterMultipleLayers):
    """One that is required may still be left out where a study or a layer gives it."""

    def __init__(self, setting: Setting, required: bool) -> None:
        kind = QgsProcessing.SourceType.TypeFile
        super().__init__(setting.name.upper(), setting.label, kind, None, not required)
        self._made_of = setting, required
        self.setMetadata({"widget_wrapper": {"class": _FILES_WIDGET}})

    def clone(self) -> _Files:
        copy = _Files(*self._made_of)
        copy.setFlags(self.flags())
        return copy

    def checkValueIsAcceptable(self, _value: Any, _context: Any = None) -> bool:
        return True


def parameter_for(setting: Setting, required: bool) -> Any:
    name = setting.name.upper()
    if setting.kind == "paths":
        return _Files(setting, required)
    if setting.kind == "path":
        return QgsProcessingParameterFile(name, setting.label, optional=True)
    if setting.kind == "flag":
        return QgsProcessingParameterBoolean(name, setting.label, False, optional=True)
    if setting.kind in ("choice", "some"):
        return _Words(setting)
    label = f"{setting.label} ({setting.hint})" if setting.hint else setting.label
    return QgsProcessingParameterString(name, label, optional=True)
