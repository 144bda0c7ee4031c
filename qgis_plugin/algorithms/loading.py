"""Shows a run's result where Processing loads outputs: from its dialog, but not from a script."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingLayerPostProcessorInterface, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QCheckBox

from ..text import tr

# Processing does not keep a post-processor's Python half alive.
_kept: list[Any] = []
_BATCH_BOX = "checkLoadLayersOnCompletion"


class AfterLoading(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, action: Callable[[Any], None]) -> None:
        super().__init__()
        self._action = action
        _kept.append(self)

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        self._action(layer)


def _is_unticked_in_batch() -> bool:
    """The batch dialog heeds its own box only for outputs that are single layers."""
    windows = QApplication.topLevelWidgets()
    boxes = (box for one in windows for box in one.findChildren(QCheckBox, _BATCH_BOX))
    return any(box.window().isVisible() and not box.isChecked() for box in boxes)


def load_on_completion(provider: Any, context: Any, feedback: Any, result: Path) -> None:
    """Processing can load only single layers, so one stands in until the whole tree is there."""

    def open_whole(stand_in: Any) -> None:
        key = stand_in.id()
        if not (is_one_of_many and _is_unticked_in_batch()):
            provider.open_result(result)
        QTimer.singleShot(0, lambda: QgsProject.instance().removeMapLayer(key))

    # By name, since in QGIS 3.40 Python sees a batch's feedback as one of the base class.
    is_one_of_many = feedback.inherits("QgsProcessingMultiStepFeedback")
    if getattr(provider, "open_result", None) and context.project() is not None:
        details = QgsProcessingContext.LayerDetails(
            tr("Basins"), context.project(), "RESULT_BASINS"
        )
        details.setPostProcessor(AfterLoading(open_whole))
        context.addLayerToLoadOnCompletion(f"{result}|layername=basins", details)
