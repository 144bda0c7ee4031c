"""zrgis:mesh and zrgis:joingauges."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsMapLayerStyle,
    QgsProcessingParameterFeatureSink,
    QgsVectorLayer,
)

from ..engine.settings import BARE_MESH, MESH, SETTINGS, Values, arguments
from ..text import tr
from .base import TYPES, Algorithm, Inputs, add_feature
from .loading import AfterLoading


def _restyle(style: QgsMapLayerStyle, layer: Any) -> None:
    crs = layer.crs()
    style.writeToLayer(layer)
    layer.setCrs(crs)


def engine_layer(inputs: Inputs, command: list[str], name: str) -> Values:
    """Run a command that writes one layer, and copy that into OUTPUT with the engine's style."""
    path = inputs.scratch / "layer.gpkg"
    for headline in inputs.call([*command, f"--out={path}"]).of("headline"):
        inputs.feedback.pushInfo(headline["message"])
    layer, fields = QgsVectorLayer(f"{path}|layername={name}", name, "ogr"), QgsFields()
    for field in layer.fields():
        if field.name() != "fid":
            fields.append(field)
    sink, destination = inputs.get("Sink", "OUTPUT", fields, layer.wkbType(), layer.crs())
    for original in layer.getFeatures():
        feature = QgsFeature(fields)
        feature.setGeometry(original.geometry())
        feature.setAttributes([original[name] for name in fields.names()])
        add_feature(sink, feature)
    if inputs.context.willLoadLayerOnCompletion(destination):
        style = QgsMapLayerStyle()
        style.readFromLayer(layer)
        details = inputs.context.layerToLoadOnCompletionDetails(destination)
        details.setPostProcessor(AfterLoading(partial(_restyle, style)))
    return {"OUTPUT": destination}


class CreateMesh(Algorithm):
    key, icon_name = "mesh", "mesh"
    title = tr("Create radar mesh")
    help_text = tr(
        "The polar mesh of rings and sectors, each with its zone, area and beam height. With "
        "nothing filled in it is the Miyama radar's: 11,520 meshes out to 193 km."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        self.add_settings(BARE_MESH)
        name = tr("Radar mesh")
        self.addParameter(
            QgsProcessingParameterFeatureSink("OUTPUT", name, TYPES.TypeVectorPolygon)
        )

    def work(self, inputs: Inputs) -> Values:
        return engine_layer(
            inputs, ["mesh", *arguments(inputs.values(BARE_MESH, inputs.scratch))], "meshes"
        )


class JoinGauges(Algorithm):
    key, icon_name = "joingauges", "fit"
    title = tr("Join gauges to the mesh")
    help_text = tr(
        "Finds each gauge's mesh (ring and sector). Gauges outside the mesh or without a "
        "position are kept, and their status says so. Gauges are files or a point layer, as for "
        "a run."
    )
    _INPUTS = (SETTINGS["gauges"], SETTINGS["stations"], *MESH)
    _READING = tuple(SETTINGS[name] for name in ("tz", "gauge_step", "station_crs", "encoding"))

    def initAlgorithm(self, _config: Any = None) -> None:
        self.add_settings(self._INPUTS, required=["gauges"])
        self.add_settings(self._READING, advanced=True)
        name = tr("Gauges with their meshes")
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", name, TYPES.TypeVectorPoint))

    def work(self, inputs: Inputs) -> Values:
        values = inputs.values(self._INPUTS + self._READING, inputs.scratch)
        return engine_layer(inputs, ["join", *arguments(values)], "gauges")
