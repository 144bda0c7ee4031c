"""zrgis:export."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterFolderDestination

from ..engine.settings import REPORT, SETTINGS, Values, arguments
from ..text import tr
from .base import Algorithm, Inputs
from .replacing import replacing_outputs

_SETTINGS = (*REPORT, *(SETTINGS[name] for name in ("basins", "basin_field", "events", "tz")))


class Export(Algorithm):
    key, icon_name = "export", "export"
    title = tr("Export reports and data", "報告書・データの出力")
    help_text = tr(
        "Writes reports (html, pdf, xlsx) and data (gpkg, csv, tif, nc, rri) from an existing "
        "result, with no radar files and no refit. "
        "Basins or events given here replace the result's.",
        "既存の結果から報告書（html、pdf、xlsx）とデータ（gpkg、csv、tif、nc、rri）を出力します。"
        "レーダのファイルも再計算も不要です。流域やイベントを指定すると、結果のものと置き換えます。",
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        self.add_result_parameter()
        self.add_settings(_SETTINGS)
        self.addParameter(
            QgsProcessingParameterFolderDestination("OUTPUT", tr("Folder", "出力先フォルダ"))
        )

    def work(self, inputs: Inputs) -> Values:
        out = Path(inputs.get("FileOutput", "OUTPUT")).absolute()
        flags = arguments(inputs.values(_SETTINGS, out / "layers"))
        with replacing_outputs(out):
            inputs.call(["export", str(inputs.result_path()), *flags, f"--out={out}"])
        return {"OUTPUT": str(out)}
