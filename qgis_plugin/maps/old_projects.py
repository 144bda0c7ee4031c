"""Projects saved by zr-gis 0.1 and 0.2, whose layers were scratch layers that it refilled."""

from __future__ import annotations

import json
from pathlib import Path

from qgis.core import QgsProject

from ..views import View
from .print_layout import fit_out
from .rain_map import RainMap
from .timeline import Timeline

_SCOPE, _ROLE = "zr_gis", "zr_gis/role"


def bring_up_to_date(rain_map: RainMap, timeline: Timeline) -> None:
    """The same map, from files. Nothing is removed until it is there."""
    project = QgsProject.instance()
    path, saved = (project.readEntry(_SCOPE, key)[0] for key in ("result", "view"))
    marked = [layer for layer in project.mapLayers().values() if layer.customProperty(_ROLE)]
    if not path or not marked:
        return
    # One that was made permanent is the user's own.
    scratch = {
        one.id(): one.customProperty(_ROLE) for one in marked if one.providerType() == "memory"
    }
    old, name, extent = json.loads(saved or "{}"), project.fileName(), rain_map.canvas.extent()

    def show() -> None:
        if project.fileName() != name:
            return
        contents = rain_map.contents
        source = old.get("source") if old.get("source") in contents.sources else "rain"
        event = old.get("event") if old.get("event") in contents.periods else ""
        view = View(old.get("mode", "total"), source, event, old.get("window_h", 3))
        rain_map.show(view, then=finish)

    def finish() -> None:
        if rain_map.view.is_timed:
            timeline.go_to(old.get("hour", 0))
        project.removeMapLayers([key for key in scratch if project.mapLayer(key)])
        for group in project.layerTreeRoot().findGroups(True):
            if group.customProperty(_ROLE) and not group.children():
                group.parent().removeChildNode(group)
        for key in ("result", "view"):
            project.removeEntry(_SCOPE, key)
        for layout in project.layoutManager().printLayouts():
            if layout.itemById("map") and layout.itemById("synthetic"):
                fit_out(layout, rain_map, timeline.hour)

    rain_map.open(Path(project.readPath(path)), show, zoom=extent.isEmpty())
