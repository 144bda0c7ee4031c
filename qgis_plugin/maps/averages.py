"""Average an existing result over polygons. The engine does the sums, as it does for basins."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..engine.client import Reply
from .layer_input import write_geojson


def average_command(
    result: Path, polygons: Mapping[str, Any], crs: Any, context: Any, folder: Path
) -> list[str]:
    shapes = [(shape, {"basin": name}) for name, shape in polygons.items()]
    path = write_geojson(shapes, crs, context, folder / "polygons")
    return ["export", str(result), f"--basins={path}", "--basin-field=basin", "--print-basins"]


def averages_in(reply: Reply, names: Iterable[str]) -> list[dict[str, Any]]:
    """In the order of `names`; a polygon that the engine could not use has no values."""
    found = {event["basin"]: event for event in reply.of("basin")}
    nothing: dict[str, Any] = {
        "area_km2": None,
        "total_mm": None,
        "coverage": 0.0,
        "rain_mm": [],
        "hourly_coverage": [],
    }
    return [found.get(name) or {"basin": name, **nothing} for name in names]
