"""Shows a run's result where Processing loads outputs: from its dialog, but not from a script."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingLayerPostProcessorInterface, QgsProject
from qgis.PyQt.QtCore import QTimer

from ..text import tr

# Processing does not keep a post-processor's Python half alive.
_kept: list[Any] = []


class AfterLoading(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, action: Callable[[Any], None]) -> None:
        super().__init__()
        self._action = action
        _kept.append(self)

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        self._action(layer)


def load_on_completion(provider: Any, context: Any, result: Path) -> None:
    """Processing can load only single layers, so one stands in until the whole tree is there."""

    def open_whole(stand_in: Any) -> None:
        key = stand_in.id()
        provider.open_result(result)
        QTimer.singleShot(0, lambda: QgsProject.instance().removeMapLayer(key))

    if getattr(provider, "open_result", None) and context.project() is not None:
        details = QgsProcessingContext.LayerDetails(
            tr("Basins"), context.project(), "RESULT_BASINS"
        )
        details.setPostProcessor(AfterLoading(open_whole))
        context.addLayerToLoadOnCompletion(f"{result}|layername=basins", details)
