"""zrgis:basins."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterFeatureSink

from ..engine.settings import TRACING, Values, arguments, with_labels
from ..text import tr
from .base import TYPES, Algorithm, Inputs
from .meshes import engine_layer


class TraceBasins(Algorithm):
    key, icon_name = "basins", "catchments"
    title = tr("Basins from outlets")
    help_text = tr(
        "Moves each outlet to its river on a raster of D8 flow directions, and gives its whole "
        "catchment with its name and area; or the parts between the outlets. The log says how far "
        "each was moved."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        self.add_settings(TRACING.values(), required=["directions"])
        self.addParameter(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Basins"), TYPES.TypeVectorPolygon)
        )

    def labelled(self, message: str) -> str:
        return with_labels(TRACING, message)

    def work(self, inputs: Inputs) -> Values:
        values = inputs.values(TRACING.values(), inputs.scratch)
        return engine_layer(inputs, ["basins", *arguments(values)], "basins")
