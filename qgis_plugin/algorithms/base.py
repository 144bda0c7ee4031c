"""What the algorithms share: parameters made from the engine's settings, and calling it."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
)
from qgis.PyQt.QtGui import QIcon

from .. import package
from ..engine.client import Client, Reply
from ..engine.process import Cancelled, Control
from ..engine.profile import environment_folder
from ..engine.settings import Setting, Values, name_the_fields, split_ids
from ..maps.layer_input import write_features
from ..text import Problem, tr
from .parameters import parameter_for

TYPES = QgsProcessing.SourceType
_LAYER_TYPES = {
    "gauges": TYPES.TypeVectorPoint,
    "stations": TYPES.TypeVectorPoint,
    "outlets": TYPES.TypeVectorPoint,
    "basins": TYPES.TypeVectorPolygon,
}


class Inputs:
    """One call of an algorithm."""

    def __init__(
        self, algorithm: Any, parameters: Values, context: Any, feedback: Any, scratch: Path
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.feedback, self.scratch = feedback, scratch

    def get(self, kind: str, name: str, *more: Any) -> Any:
        """`get("File", "X")` is Processing's parameterAsFile for X."""
        read = getattr(self.algorithm, f"parameterAs{kind}")
        return read(self.parameters, name, self.context, *more)

    def result_path(self) -> Path:
        return Path(self.get("File", "RESULT")).absolute()

    def values(self, settings: Iterable[Setting], layers_folder: Path) -> Values:
        values: Values = {}
        for setting in settings:
            name = setting.name.upper()
            if setting.kind == "paths":
                values[setting.name] = [path for path in self.get("FileList", name) if path]
            elif setting.kind == "flag":
                values[setting.name] = self.get("Boolean", name)
            elif setting.kind in ("ids", "some") and isinstance(self.parameters.get(name), list):
                values[setting.name] = self.parameters[name]
            else:
                text = self.get("String", name)
                values[setting.name] = split_ids(text) if setting.kind == "ids" else text
            if setting.name in _LAYER_TYPES and self.parameters.get(f"{name}_SOURCE") is not None:
                files = self._layer_file(setting.name, layers_folder)
                if setting.kind == "paths":
                    values[setting.name] += files
                elif files:
                    values[setting.name] = files[0]
        return values

    def _layer_file(self, name: str, folder: Path) -> list[str]:
        source = self.get("Source", f"{name.upper()}_SOURCE")
        if source is None:
            return []
        context, warn = self.context.transformContext(), self.feedback.pushWarning
        return [
            str(
                write_features(
                    all_features(source), source.sourceCrs(), context, folder / name, warn
                )
            )
        ]

    def call(self, arguments: Sequence[str]) -> Reply:
        feedback = self.feedback
        stages: set[str] = set()

        def progress(stage: str, fraction: float) -> None:
            feedback.setProgress(100 * max(fraction, 0))
            if stage not in stages:
                stages.add(stage)
                feedback.setProgressText(stage)

        def notice(level: str, message: str) -> None:
            (feedback.pushWarning if level == "warning" else feedback.pushInfo)(
                self.algorithm.labelled(message)
            )

        return Client(environment_folder()).call(
            arguments, Control(feedback.isCanceled, progress, notice)
        )


def all_features(source: Any) -> list[Any]:
    """Invalid polygons too: the engine repairs them and says so, where Processing would stop."""
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return list(source.getFeatures(QgsFeatureRequest(), unchecked))


def add_feature(sink: Any, feature: Any) -> None:
    if not sink.addFeature(feature):
        raise Problem(tr("Cannot write the output: ") + sink.lastError())


class Algorithm(QgsProcessingAlgorithm):
    key = title = icon_name = help_text = ""

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return self.help_text

    def icon(self) -> QIcon:
        return QIcon(package.icon_path(self.icon_name))

    def createInstance(self) -> Algorithm:
        return type(self)()

    def validateInputCrs(self, _parameters: Values, _context: Any) -> bool:
        """QGIS's own check opens every input file as a layer, and locks a NetCDF file so."""
        return True

    def add_settings(
        self, settings: Iterable[Setting], advanced: bool = False, required: Sequence[str] = ()
    ) -> None:
        for setting in settings:
            parameters = [parameter_for(setting, setting.name in required)]
            if setting.name in _LAYER_TYPES:
                name, label = (
                    f"{setting.name.upper()}_SOURCE",
                    setting.label + tr(" from a layer"),
                )
                parameters.append(
                    QgsProcessingParameterFeatureSource(
                        name, label, [_LAYER_TYPES[setting.name]], optional=True
                    )
                )
            for parameter in parameters:
                if advanced:
                    parameter.setFlags(
                        parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced
                    )
                self.addParameter(parameter)

    def add_result_parameter(self) -> None:
        label = tr("Result (result.gpkg)")
        self.addParameter(QgsProcessingParameterFile("RESULT", label, extension="gpkg"))

    def labelled(self, message: str) -> str:
        """A message of the engine, with this dialog's labels for its flags."""
        return name_the_fields(message, with_groups=False)

    def work(self, inputs: Inputs) -> Values:
        raise NotImplementedError

    def processAlgorithm(self, parameters: Values, context: Any, feedback: Any) -> Values:
        scratch = Path(tempfile.mkdtemp(prefix="zr-gis-"))
        try:
            return self.work(Inputs(self, parameters, context, feedback, scratch))
        except Cancelled:
            # Not an empty answer, which the next step of a model would take for a result.
            raise QgsProcessingException(tr("Cancelled.")) from None
        except Problem as problem:
            message = f"{self.labelled(str(problem))}\n{problem.detail}".strip()
            raise QgsProcessingException(message) from None
        finally:  # on Windows, QGIS may not yet have let go of a file there
            shutil.rmtree(scratch, ignore_errors=True)
