"""Polar sweeps of any format: choosing them, and averaging them onto the mesh."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...limits import MAX_SWEEP_BINS
from ...mesh import Mesh, PolarMesh, Site
from ...mesh.sweep import Sweep, onto_mesh, without_clutter
from ...scans import Scans
from ...times import SECOND
from ..context import Context
from ..files import File
from .base import NotRainError, RadarFile
from .site import site_mesh

# Corrected fields first; the last ones still hold their clutter.
REFLECTIVITY = (
    *("DBZH", "DBZ", "DBZHC", "corrected_reflectivity", "reflectivity", "REF", "ZH", "DZ", "CZ"),
    *("reflectivity_horizontal", "DBZV", "TH", "DBTH", "DBT", "total_power", "TV"),
)
SAME_ELEVATION_DEG = 0.1
_HIGHEST_USABLE_DEG, _HIGH_DEG = 45.0, 3.0


@dataclass(frozen=True)
class SweepHeader:
    key: str  # where the file keeps it
    elevation_deg: float
    time: np.datetime64
    fields: tuple[str, ...]
    bins: int
    is_ppi: bool = True


@dataclass(kw_only=True, eq=False)
class SweepFile(RadarFile):
    keys: tuple[str, ...]
    clutter_filter: bool

    @abstractmethod
    def sweeps(self, keys: list[str]) -> Iterable[Sweep]: ...

    def read(self, frames: np.ndarray, mesh: Mesh, cells: np.ndarray | None) -> Scans:
        assert isinstance(mesh, PolarMesh)
        sweeps = self.sweeps([self.keys[frame] for frame in frames])
        cleaned = map(without_clutter, sweeps) if self.clutter_filter else sweeps
        z = np.array([onto_mesh(sweep, mesh) for sweep in cleaned], np.float32)
        return Scans(z if cells is None else z[:, cells])


def describe_sweeps(
    headers: list[SweepHeader], site: Site, file: File, context: Context
) -> dict[str, Any]:
    """The fields of a SweepFile for the lowest usable sweep, each time it occurs."""
    study = context.study
    wanted = (study.variable,) if study.variable else REFLECTIVITY
    if study.sweep is not None:
        if not 0 <= study.sweep < len(headers):
            raise file.error(
                f"has sweeps 0 to {len(headers) - 1}; correct --sweep.",
                f"スイープは 0〜{len(headers) - 1} です。--sweep を直してください。",
            )
        headers = [headers[study.sweep]]
    usable = [header for header in headers if set(wanted) & set(header.fields)]
    if not usable:
        fields = ", ".join(dict.fromkeys(name for header in headers for name in header.fields))
        raise NotRainError(
            f"{file.name}: holds no {study.variable or 'reflectivity'}, only: {fields}. "
            "Name a field in dBZ with --variable.",
            f"{file.name}: {study.variable or '反射強度'} がありません（内容: {fields}）。"
            "dBZ の変数を --variable で指定してください。",
        )
    usable = [
        one for one in usable if one.is_ppi and -3 <= one.elevation_deg <= _HIGHEST_USABLE_DEG
    ]
    if not usable:
        raise NotRainError(
            f"{file.name}: has no sweep round the horizon that could measure rain.",
            f"{file.name}: 雨量の算定に使える低仰角の PPI がありません。",
        )
    lowest = min(usable, key=lambda header: header.elevation_deg)
    variable = next(name for name in wanted if name in lowest.fields)
    if variable.upper().startswith(("VRAD", "WRAD", "RHO", "PHI", "KDP", "ZDR", "RATE", "ACRR")):
        raise file.error(
            f"'{variable}' is not a reflectivity.", f"{variable} は反射強度ではありません。"
        )
    chosen = [
        header
        for header in usable
        if header.elevation_deg < lowest.elevation_deg + SAME_ELEVATION_DEG
        and variable in header.fields
    ]
    if any(header.bins > MAX_SWEEP_BINS for header in chosen):
        raise file.error(
            f"a sweep passes the limit of {MAX_SWEEP_BINS:,} bins.",
            f"スイープが上限 {MAX_SWEEP_BINS:,} ビンを超えています。",
        )
    elevation_deg = round(lowest.elevation_deg, 2)
    return {
        "file": file,
        "mesh": site_mesh(site, file, context, elevation_deg=elevation_deg),
        "quantity": "reflectivity",
        "times": np.array([header.time for header in chosen], "datetime64[s]"),
        "variable": variable,
        "elevation_deg": elevation_deg,
        "keys": tuple(header.key for header in chosen),
        "clutter_filter": study.clutter_filter,
    }


def lowest_of_each_volume(files: list[RadarFile], context: Context) -> list[RadarFile]:
    """Where each sweep is a file, drop those that have a lower one within a quarter of an hour."""
    files = sorted(files, key=lambda file: file.times[0])
    times = np.array([file.times[0] for file in files])
    elevations = np.array([file.elevation_deg for file in files], float)
    lone = np.array([isinstance(file, SweepFile) and len(file.keys) == 1 for file in files])
    firsts, stops = np.searchsorted(times, [times - 899 * SECOND, times + 900 * SECOND])
    lowest = np.array([elevations[a:b].min() for a, b in zip(firsts, stops, strict=True)])
    keep = ~lone | (elevations < lowest + SAME_ELEVATION_DEG)
    kept = [file for file, wanted in zip(files, keep, strict=True) if wanted]
    angles = ", ".join(f"{angle:g}°" for angle in np.unique(elevations[keep]))
    fields = sorted({file.variable for file in kept})
    higher = len(files) - len(kept)
    tell = context.notices.warn if elevations[keep].max() > _HIGH_DEG else context.notices.info
    tell(
        f"Radar: {', '.join(fields)} at an elevation of {angles}, averaged by area as linear Z"
        + (f"; {higher} file(s) of higher sweeps were not used." if higher else "."),
        f"レーダ: 仰角 {angles} の {', '.join(fields)} を真数 Z で面積平均しました。"
        + (f"より高い仰角の {higher} ファイルは使いません。" if higher else ""),
    )
    if context.study.clutter_filter:
        context.notices.info(
            "Clutter and speckle were filtered.", "クラッタと孤立エコーを除去しました。"
        )
    elif set(fields) & set(REFLECTIVITY[REFLECTIVITY.index("TH") :]):
        context.notices.warn(
            "This reflectivity has not been cleared of ground clutter; see --clutter-filter.",
            "この反射強度はグランドクラッタが未除去です（--clutter-filter を参照）。",
        )
    return kept
