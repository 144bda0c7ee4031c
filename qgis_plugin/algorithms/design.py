"""zrgis:design."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
)

from ..engine.settings import SETTINGS, Values, arguments, settings_of, with_labels
from ..text import tr
from .base import Algorithm, Inputs
from .replacing import replacing_outputs

_SETTINGS = {
    name: one for name, one in settings_of("design").items() if name not in ("input", "out")
}
_MAIN = (
    *("duration", "plan_period", "reference_basin", "climate_factor"),
    *("exclude_years", "intensity", "shape", "match_design_rain", "outputs"),
)
_DEFAULT_OUTPUTS = (*_SETTINGS["outputs"].default, "docx")
_INPUTS = {"RESULT": tr("Result (result.gpkg)"), "MAXIMA": tr("Table of annual maxima")}
_FILES = {
    "WORD_REPORT": "design.docx",
    "WORKBOOK": "design.xlsx",
    "FREQUENCY": "frequency.csv",
    "DESIGN_STORM": "design_storm.csv",
    "SCALED_STORMS": "scaled_storms.csv",
}


class DesignRainfall(Algorithm):
    key, icon_name = "design", "design"
    title = tr("Design rainfall")
    help_text = tr(
        "Fits distributions to annual maxima, and gives T-year rain, intensity formulas and a "
        "design storm. From a result it also scales the ranked storms to the design rain.\nGive a "
        "result.gpkg of 10 years or more, a table of annual maxima, or both. For a design storm "
        "from a formula of your own, give only that formula.\nA field left empty keeps its "
        "default. The report opens from the Results Viewer."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        for name, label in _INPUTS.items():
            self.addParameter(QgsProcessingParameterFile(name, label, optional=True))
        self.add_settings(_SETTINGS[name] for name in _MAIN)
        self.add_settings(
            (one for one in _SETTINGS.values() if one.name not in _MAIN), advanced=True
        )
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", SETTINGS["out"].label))
        self.addOutput(QgsProcessingOutputHtml("REPORT", tr("Design rainfall report")))
        for name, file in _FILES.items():
            self.addOutput(QgsProcessingOutputFile(name, file))

    def labelled(self, message: str) -> str:
        return with_labels(_SETTINGS, message)

    def work(self, inputs: Inputs) -> Values:
        out = Path(inputs.get("FileOutput", "OUTPUT")).absolute()
        values = inputs.values(_SETTINGS.values(), inputs.scratch)
        values["outputs"] = values["outputs"] or _DEFAULT_OUTPUTS
        files = [
            str(Path(path).absolute()) for name in _INPUTS if (path := inputs.get("File", name))
        ]
        with replacing_outputs(out):
            reply = inputs.call(["design", *files, *arguments(values), f"--out={out}"])
        for headline in reply.of("headline"):
            inputs.feedback.pushInfo(headline["message"])
        written = {
            name: reply.file(file) for name, file in {"REPORT": "design.html", **_FILES}.items()
        }
        return {"OUTPUT": str(out), **{name: str(path) for name, path in written.items() if path}}
