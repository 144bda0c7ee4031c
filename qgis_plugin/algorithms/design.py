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

from ..conventions import rename_flags
from ..described import DESCRIPTION
from ..engine.settings import SETTINGS, Setting, Values, arguments, as_text
from ..text import tr, translated
from .base import Algorithm, Inputs
from .replacing import replacing_outputs


def _setting(described: dict[str, Any]) -> Setting:
    words = {key: tr(described[key]) for key in ("label", "help", "hint")}
    words["hint"] = words["hint"] or as_text(described["default"])
    return Setting(**{**described, **words, "choices": translated(described["choices"])})


_SETTINGS = {
    name: _setting(described)
    for name, described in DESCRIPTION["design"].items()
    if name not in ("input", "out")
}
_MAIN = (
    *("duration", "plan_period", "reference_basin", "climate_factor"),
    *("exclude_years", "intensity", "shape", "outputs"),
)
_INPUTS = {"RESULT": tr("Result (result.gpkg)"), "MAXIMA": tr("Table of annual maxima")}
_FILES = {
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
        def label(name: str, _word: str) -> tuple[str, bool] | None:
            setting = _SETTINGS.get(name)
            return (tr("“{place}”", place=setting.label), False) if setting else None

        return rename_flags(message, label)

    def work(self, inputs: Inputs) -> Values:
        out = Path(inputs.get("FileOutput", "OUTPUT")).absolute()
        values = inputs.values(_SETTINGS.values(), inputs.scratch)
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
