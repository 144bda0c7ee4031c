"""zrgis:run."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputFile,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
)

from ..engine.settings import ADVANCED, DEFAULT_OUTPUTS, INPUTS, MAIN, SETTINGS, Values, arguments
from ..text import tr
from .base import Algorithm, Inputs
from .loading import load_on_completion
from .replacing import replacing_outputs

_MAIN = (*INPUTS, *(setting for setting in MAIN if setting.name != "out"))
_ADVANCED = tuple(setting for group in ADVANCED.values() for setting in group)
_FILES = {
    "RESULT": "result.gpkg",
    "REPORT": "report.html",
    "WORD_REPORT": "report.docx",
    "BASIN_RAIN": "basin_rain.csv",
    "TOTAL": "total.tif",
    "BASIN_RAIN_FINE": "basin_rain_fine.csv",
    "DAD": "dad.csv",
    "ANNUAL_MAXIMA": "annual_maxima.csv",
}
_LAYERS = {"RESULT_MESHES": "meshes", "RESULT_GAUGES": "gauges", "RESULT_BASINS": "basins"}


class Run(Algorithm):
    key, icon_name = "run", "calibrate"
    title = tr("Calculate rainfall")
    help_text = tr(
        "Writes rainfall maps, basin rainfall and a report into a folder, from radar, gauges or "
        "both. Each parameter is the flag of "
        "zr-gis run of the same name, and one left empty keeps its default or the study's "
        "value.\nThe result's layers are added to the project."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        self.add_settings(_MAIN)
        study = tr("Start from a study.toml")
        self.addParameter(
            QgsProcessingParameterFile("STUDY", study, extension="toml", optional=True)
        )
        self.add_settings(_ADVANCED, advanced=True)
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", SETTINGS["out"].label))
        for name, file in _FILES.items():
            self.addOutput(QgsProcessingOutputFile(name, file))
        for name, layer in _LAYERS.items():
            self.addOutput(QgsProcessingOutputVectorLayer(name, layer))

    def work(self, inputs: Inputs) -> Values:
        out, study = (
            Path(inputs.get("FileOutput", "OUTPUT")).absolute(),
            inputs.get("File", "STUDY"),
        )
        values = inputs.values(_MAIN + _ADVANCED, out / "layers")
        studies = [str(Path(study).absolute())] if study else []
        if not (study or values["outputs"]):
            values["outputs"] = DEFAULT_OUTPUTS
        with replacing_outputs(out):
            reply = inputs.call(["run", *studies, *arguments(values), f"--out={out}"])
        outputs = {name: str(path) for name, file in _FILES.items() if (path := reply.file(file))}
        if "RESULT" in outputs:
            outputs |= {
                name: f"{outputs['RESULT']}|layername={layer}" for name, layer in _LAYERS.items()
            }
            load_on_completion(
                self.provider(), inputs.context, inputs.feedback, Path(outputs["RESULT"])
            )
        return {"OUTPUT": str(out), **outputs}
