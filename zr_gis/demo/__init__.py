"""A synthetic storm about Miyama, written as ordinary input files."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..machine.paths import new_netcdf, reachable, shown
from ..mesh import PolarMesh
from ..messages.text import Text
from ..timeline.axis import to_local
from ..zr import MIYAMA_E0
from .rivers import River
from .storm import EVENTS, HOURS, Storm, make_storm

_TZ = "Asia/Tokyo"
_README = """SYNTHETIC data made by `zr-gis demo`. Nothing here was observed.
合成データです（zr-gis demo が作成）。観測値ではありません。

counts.nc       radar counts E on the Miyama mesh, every 5 minutes
gauges.csv      hourly gauge totals, stamped with the end of the hour; empty is missing
events.csv      three events, dated like the paper's F, T and D
basins.geojson  made-up basins, one inside another
rivers.geojson  their made-up rivers

The true relations, which the fits can be compared with:
"""
# Rough outlines in degrees, each from its mouth. They are drawn freely: none is a real catchment.
_OUTLINES = (
    [
        (135.3, 35.5),
        (135.1, 35.42),
        (135.02, 35.15),
        (135.3, 35.1),
        (135.62, 35.18),
        (135.72, 35.36),
    ],
    [
        (135.88, 34.92),
        (136.2, 34.88),
        (136.42, 35.12),
        (136.35, 35.5),
        (136.1, 35.58),
        (135.88, 35.3),
    ],
    [
        (135.4, 34.58),
        (135.45, 34.3),
        (135.75, 34.2),
        (136.1, 34.32),
        (136.12, 34.62),
        (135.8, 34.78),
    ],
    [
        (134.35, 34.76),
        (134.62, 34.95),
        (134.55, 35.25),
        (134.15, 35.3),
        (133.92, 35.1),
        (134.0, 34.88),
    ],
)
# Their rivers, and the share that each drains.
_BASINS = {
    Text("North (synthetic)"): (0, 1.0),
    Text("Lake (synthetic)"): (1, 1.0),
    Text("South (synthetic)"): (2, 1.0),
    Text("South dam (synthetic)"): (2, 0.16),
    Text("West (synthetic)"): (3, 1.0),
}


def write_demo_inputs(folder: Path, storm: Storm | None = None, lang: str = "en") -> dict[str, Any]:
    """Write the files, and give the settings that read them."""
    storm = storm or make_storm()
    folder = reachable(folder, room=20)
    folder.mkdir(parents=True, exist_ok=True)
    paths = {
        "radar": "counts.nc",
        "gauges": "gauges.csv",
        "events": "events.csv",
        "basins": "basins.geojson",
        "background": "rivers.geojson",
    }
    files = {setting: folder / name for setting, name in paths.items()}
    _write_counts(files["radar"], storm)

    def local(time: np.datetime64) -> str:
        return to_local(time, _TZ).isoformat(timespec="minutes")

    rows = [
        f"{name},{lat:.5f},{lon:.5f},{local(end)},{'' if np.isnan(value) else value}"
        for name, (lon, lat), rain_mm in zip(
            storm.gauge_ids, storm.gauge_lonlat, storm.gauge_mm.T, strict=True
        )
        for end, value in zip(HOURS.ends, rain_mm, strict=True)
    ]
    files["gauges"].write_text("\n".join(["gauge_id,lat,lon,time,rain_mm", *rows, ""]), "utf-8")
    events = [f"{event.name},{local(event.start)},{local(event.end)}" for event, _ in EVENTS]
    files["events"].write_text("\n".join(["event,start,end", *events, ""]), "utf-8")
    rivers = [River.draining(outline, seed) for seed, outline in enumerate(_OUTLINES)]
    _write_shapes(
        files["basins"],
        {name.get(lang): rivers[river].basin(share) for name, (river, share) in _BASINS.items()},
    )
    _write_shapes(
        files["background"], {f"synthetic {n}": river.lines() for n, river in enumerate(rivers, 1)}
    )
    truth = "".join(f"{event.name}: {relation}\n" for event, relation in EVENTS)
    (folder / "README.txt").write_text(_README + truth, "utf-8")
    return {setting: shown(path) for setting, path in files.items()}


def _write_shapes(path: Path, shapes: dict[str, shapely.Geometry]) -> None:
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": shapely.geometry.mapping(shapely.transform(shape, lambda xy: xy.round(5))),
        }
        for name, shape in shapes.items()
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")


def _write_counts(path: Path, storm: Storm) -> None:
    mesh = PolarMesh()
    with new_netcdf(path) as dataset:
        site = {
            "site_lat": mesh.site.lat,
            "site_lon": mesh.site.lon,
            "site_height_m": mesh.site.height_m,
        }
        dataset.setncatts(
            {"title": "SYNTHETIC radar counts", "synthetic": "true", "e0": MIYAMA_E0, **site}
        )
        dataset.createDimension("time", len(storm.counts))
        dataset.createDimension("mesh", mesh.size)
        time = dataset.createVariable("time", "i4", ("time",))
        time.units = f"minutes since {HOURS.start}Z"
        time[:] = 5 * np.arange(len(storm.counts))
        dataset.createVariable("ring", "i2", ("mesh",))[:] = mesh.ring
        dataset.createVariable("sector", "i2", ("mesh",))[:] = mesh.sector
        counts = dataset.createVariable(
            "e",
            "u1",
            ("time", "mesh"),
            zlib=True,
            complevel=1,
            chunksizes=(12, mesh.size),
            fill_value=False,
        )
        counts[:] = storm.counts
