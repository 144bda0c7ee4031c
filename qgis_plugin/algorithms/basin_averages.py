"""zrgis:basinaverages."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
)

from ..engine.settings import Values
from ..maps.averages import average_command, averages_in
from ..maps.layer_input import distinct_names, guess_name_field
from ..maps.layers import memory_layer
from ..result.captions import SYNTHETIC
from ..result.file import Result
from ..text import Problem, tr
from .base import TYPES, Algorithm, Inputs, add_feature, all_features

_TOTALS = (
    "basin:string area_km2:double total_mm:double "
    "total_low_mm:double total_high_mm:double coverage:double"
)
_SERIES = "basin:string time_end:string rain_mm:double coverage:double"


def _feature(fields: Any, attributes: list[Any]) -> QgsFeature:
    feature = QgsFeature(fields)
    feature.setAttributes(attributes)
    return feature


class BasinAverages(Algorithm):
    key, icon_name = "basinaverages", "basins"
    title = tr("Average rainfall over polygons")
    help_text = tr(
        "Averages an existing result over each polygon by exact area overlap, with no refit. A "
        "total whose coverage is below 1 is incomplete: part of the polygon or of the period has "
        "no data. Times mark the end of the hour and carry their offset from UTC."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        self.add_result_parameter()
        polygons = TYPES.TypeVectorPolygon
        for parameter in (
            QgsProcessingParameterFeatureSource("INPUT", tr("Polygons"), [polygons]),
            QgsProcessingParameterField(
                "NAME_FIELD", tr("Name field"), None, "INPUT", optional=True
            ),
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Rainfall totals"), polygons),
            QgsProcessingParameterFeatureSink(
                "SERIES", tr("Hourly rainfall"), TYPES.TypeVector, None, True, False
            ),
        ):
            self.addParameter(parameter)

    def work(self, inputs: Inputs) -> Values:
        result, source = Result(inputs.result_path()), inputs.get("Source", "INPUT")
        if source is None:
            raise Problem(self.invalidSourceError(inputs.parameters, "INPUT"))
        if result.synthetic:
            inputs.feedback.pushWarning(SYNTHETIC)
        features, field = all_features(source), inputs.get("String", "NAME_FIELD")
        if field and field not in source.fields().names():
            raise Problem(tr("The polygons have no field “{field}”.", field=field))
        names = distinct_names(
            features, field or guess_name_field(source.fields().names()), source.sourceName()
        )
        polygons = {name: feature.geometry() for name, feature in zip(names, features)}
        context = inputs.context.transformContext()
        command = average_command(
            result.path, polygons, source.sourceCrs(), context, inputs.scratch
        )
        averages = averages_in(inputs.call(command), names)

        fields = memory_layer("None", _TOTALS).fields()
        sink, totals = inputs.get("Sink", "OUTPUT", fields, source.wkbType(), source.sourceCrs())
        for average, shape in zip(averages, polygons.values()):
            feature = _feature(fields, [average.get(name) for name in fields.names()])
            feature.setGeometry(shape)
            add_feature(sink, feature)
        return {"OUTPUT": totals, **self._write_series(inputs, result, averages)}

    @staticmethod
    def _write_series(inputs: Inputs, result: Result, averages: list[Values]) -> Values:
        table = memory_layer("None", _SERIES)
        fields, no_crs = table.fields(), QgsCoordinateReferenceSystem()
        sink, series = inputs.get("Sink", "SERIES", fields, table.wkbType(), no_crs)
        if sink is None:
            return {}
        ends = [result.clock.local(result.time_s(h + 1)).isoformat() for h in range(result.hours)]
        for average in averages:
            for hour in zip(ends, average["rain_mm"], average["hourly_coverage"]):
                add_feature(sink, _feature(fields, [average["basin"], *hour]))
        return {"SERIES": series}
