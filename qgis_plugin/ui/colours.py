"""The dock's breaks, palette and opacity. They set the style of the layer that is seen."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFormLayout, QLabel, QSlider

from ..engine.settings import as_text
from ..maps import symbology
from ..maps.symbology import PALETTES
from ..text import tr
from .app import App
from .widgets import Choice, line_edit, row, tool_button


class Colours:
    def __init__(self, app: App, form: QFormLayout) -> None:
        self._map = app.map
        self.breaks, self.palette = line_edit("10, 20, 50"), Choice()
        self.palette.offer(
            {"": tr("as in the layer"), **{key: name for key, (name, _) in PALETTES.items()}}
        )
        self.reset = tool_button("mActionUndo.svg", tr("Default breaks and colours"), self._reset)
        self.opacity = QSlider(Qt.Orientation.Horizontal)
        self.opacity.setRange(10, 100)
        self._unit = QLabel()
        form.addRow(self._unit, row(self.breaks, self.reset))
        form.addRow(tr("Colours"), self.palette)
        form.addRow(tr("Opacity"), self.opacity)
        self.breaks.editingFinished.connect(app.guarded(self._typed))
        self.palette.activated.connect(app.guarded(self._palette_chosen))
        self.opacity.valueChanged.connect(self._fade)
        app.map.restyled.connect(self.mirror)

    def mirror(self) -> None:
        layer = self._map.layer
        for widget in (self.breaks, self.palette, self.reset, self.opacity):
            widget.setEnabled(layer is not None)
        unit = "mm" if layer is None else symbology.unit_of(layer)
        self._unit.setText(tr("Breaks ({unit})", unit=unit))
        if layer is not None:
            breaks, colours = symbology.breaks_and_colours(layer)
            self.breaks.setText(", ".join(map(as_text, breaks)))
            alike = (
                key
                for key, (_, own) in PALETTES.items()
                if symbology.spread(own, len(colours)) == colours
            )
            self.palette.select(next(alike, "") if colours else "")
            self.opacity.blockSignals(True)
            self.opacity.setValue(round(100 * layer.opacity()))
            self.opacity.blockSignals(False)

    def _typed(self) -> None:
        if self.breaks.isModified():
            self.breaks.setModified(False)
            self._restyle()

    def _palette_chosen(self) -> None:
        if self.palette.currentData():
            self._restyle()

    def _restyle(self) -> None:
        layer, chosen = self._map.layer, self.palette.currentData()
        palette = PALETTES[chosen][1] if chosen else symbology.breaks_and_colours(layer)[1]
        symbology.restyle(
            layer, symbology.typed_breaks(self.breaks.text()), palette or PALETTES["blues"][1]
        )
        self.mirror()

    def _reset(self) -> None:
        symbology.set_classes(self._map.layer, symbology.default_classes(self._map.layer))
        self.mirror()

    def _fade(self, percent: int) -> None:
        self._map.layer.setOpacity(percent / 100)
        self._map.layer.triggerRepaint()
