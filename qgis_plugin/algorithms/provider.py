"""The provider `zrgis`. Its algorithms' ids and parameter names are part of the interface."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import package
from .basin_averages import BasinAverages
from .catchments import TraceBasins
from .design import DesignRainfall
from .export import Export
from .meshes import CreateMesh, JoinGauges
from .run import Run


class Provider(QgsProcessingProvider):
    open_result: Callable[[Path], None] | None = None  # set where there is a window

    def id(self) -> str:
        return "zrgis"

    def name(self) -> str:
        return "zr-gis"

    def icon(self) -> QIcon:
        return QIcon(package.icon_path("calibrate"))

    def loadAlgorithms(self) -> None:
        for algorithm in (
            CreateMesh,
            JoinGauges,
            TraceBasins,
            Run,
            BasinAverages,
            Export,
            DesignRainfall,
        ):
            self.addAlgorithm(algorithm())
