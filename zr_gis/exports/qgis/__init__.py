"""layers.qlr and the folder qgis: a result as ordinary QGIS layers, which need no plugin."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...machine.paths import reachable
from ...present.view import Period
from ...present.view import View as Reader
from ...result.figures import Job
from ...result.naming import method_name, result_name, source_names
from ...views import CONTENTS, DEFINITION, LAYERS_FOLDER, View
from .definition import Group, Layer, facts_in, write_definition
from .maps import Maps
from .overlays import write_overlays


def write(job: Job, folder: Path) -> None:
    """Views that were added to the folder earlier are made again, so that none goes stale."""
    reader, out = Reader(job), job.analysis.study.out
    maps = Maps(reader, folder, job.is_in_folder)
    first = View("total" if job.scale.column == "total_mm" else "rate")
    usual = [first, View("hour"), *[View("basins")] * bool(reader.names)]
    rain = [_write_view(maps, view, checked=view == first) for view in usual]
    for view in dict.fromkeys([*maps.storm_views(), *(view for view, _ in _views_in(out))]):
        with suppress(InputError):  # such as an event that is no more
            if view not in usual:
                _write_view(maps, view)
    one_map = Group(key="rain", name=reader.t("Rain"), children=rain, one_at_a_time=True)
    children: list[Group | Layer] = [*write_overlays(reader, folder, job.is_in_folder), one_map]
    name = result_name(job.analysis).get(reader.lang)
    write_definition(
        folder, DEFINITION, Group(key="result", name=name, children=children), job.stamp
    )
    (folder / CONTENTS).write_text(json.dumps(_contents(maps, first), allow_nan=False), "ascii")


def write_view(job: Job, folder: Path, view: View) -> None:
    _write_view(Maps(Reader(job), folder, job.is_in_folder), view)


def _write_view(maps: Maps, view: View, checked: bool = True) -> Group | Layer:
    node = maps.make(view, checked)
    write_definition(maps.folder, f"{LAYERS_FOLDER}/{view.key}.qlr", node, maps.reader.job.stamp)
    return node


def _views_in(out: Path) -> list[tuple[View, Path]]:
    found = []
    for path in sorted(reachable(out / LAYERS_FOLDER, room=50).glob("*.qlr")):
        views = [View(**facts["view"]) for facts in facts_in(path) if "view" in facts]
        found += [(view, path) for view in views if view.key == path.stem]
    return found


def files_of_views(out: Path) -> list[Path]:
    """Those that zr-gis wrote. Users may keep files of their own among them."""
    suffixes = (".qlr", ".gpkg", ".nc", ".tif")
    files = (path.with_suffix(suffix) for _, path in _views_in(out) for suffix in suffixes)
    return [file for file in files if file.exists()]


def _contents(maps: Maps, first: View) -> dict[str, Any]:
    """What the plugin shows beside the layers, and could not work out from result.gpkg."""
    reader, job, out = maps.reader, maps.reader.job, maps.analysis.study.out
    result = job.stored_in or out / "result.gpkg"
    places = {out: result.name, out.parent: f"../{result.name}"}
    whole, *events = reader.periods
    return {
        "stamp": job.stamp,
        "result": places.get(result.parent, result.as_posix()),
        "first_mode": first.mode,
        "crs": maps.mesh.map_crs.definition,
        "wettest_hour": maps.wettest_step,
        "name": result_name(maps.analysis).get(reader.lang),
        "method": method_name(maps.analysis).to_json(),
        "sources": {key: text.to_json() for key, text in source_names(maps.analysis).items()},
        "periods": {"": _figures(whole), **{event.name: _figures(event) for event in events}},
    }


def _figures(period: Period) -> dict[str, Any]:
    def plain(values: np.ndarray) -> list[float | None]:
        return [None if np.isnan(value) else value for value in values.astype(float).tolist()]

    totals = period.totals
    return {
        "hours": [period.rows.start, period.rows.stop],
        "length_h": period.length_h,
        "thiessen_coverage": period.thiessen_coverage,
        "basins": {
            "total_mm": plain(totals.total_mm),
            "total_low_mm": plain(totals.low_mm),
            "total_high_mm": plain(totals.high_mm),
            "coverage": plain(totals.coverage),
            "standard_total_mm": plain(totals.standard_mm),
            "thiessen_mm": plain(period.thiessen_mm),
            "arithmetic_mm": plain(period.arithmetic_mm),
            "arithmetic_coverage": plain(period.arithmetic_coverage),
            **{f"most_{m}min_mm": plain(peak.rain_mm) for m, peak in period.fine_maxima.items()},
            **{
                f"most_{m}min_whole": peak.complete.tolist()
                for m, peak in period.fine_maxima.items()
            },
            **{f"most_{h}h_mm": plain(peak.rain_mm) for h, peak in period.maxima.items()},
            **{f"most_{h}h_whole": peak.complete.tolist() for h, peak in period.maxima.items()},
        },
    }
