"""zrgis:export."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterFolderDestination

from ..engine.settings import EXPORT, SETTINGS, Values, arguments
from ..text import tr
from .base import Algorithm, Inputs
from .replacing import replacing_outputs

_SETTINGS = (*EXPORT, *(SETTINGS[name] for name in ("basins", "basin_field", "events", "tz")))


class Export(Algorithm):
    key, icon_name = "export", "export"
    title = tr("Export reports and data")
    help_text = tr(
        "Writes reports (docx, html, pdf, xlsx) and data (gpkg, csv, tif, nc, rri, qgis) from an "
        "existing result, with no radar files and no refit. Basins or events given here replace "
        "the result's."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        self.add_result_parameter()
        self.add_settings(_SETTINGS)
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", tr("Folder")))

    def work(self, inputs: Inputs) -> Values:
        out = Path(inputs.get("FileOutput", "OUTPUT")).absolute()
        flags = arguments(inputs.values(_SETTINGS, out / "layers"))
        with replacing_outputs(out):
            inputs.call(["export", str(inputs.result_path()), *flags, f"--out={out}"])
        return {"OUTPUT": str(out)}
