"""Radar files, recognised by their content. A new format is one more entry in FORMATS."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...mesh import GridMesh, Mesh, PolarMesh
from ...scans import RadarInfo
from ...text import Text, some_of
from ...zr import STANDARD, ZR
from ..context import Context
from ..files import File, leave_out, plain_files
from .base import NotRainError, RadarFile
from .cf_grid import open_cf_grid
from .counts import open_count_netcdf, open_count_table
from .geotiff import open_geotiff
from .jma_grib import open_jma_grib
from .odim import open_odim
from .series import FileSeries
from .sweeps import lowest_of_each_volume
from .timing import time_frames
from .xradar_formats import open_with_xradar

# Each returns None for a file that is not its own.
FORMATS = (
    open_jma_grib,
    open_geotiff,
    open_odim,
    open_count_netcdf,
    open_with_xradar,
    open_cf_grid,
    open_count_table,
)
_MOST_FILES_NAMED = 20


class NotRadarError(InputError):
    """The file is of no radar format at all, as against a radar file with a fault."""


def open_radar(context: Context) -> FileSeries:
    """The study's radar files as one series. A bad file among good ones is a warning."""
    files = _open_files(plain_files(context.study.radar, context), context)
    for file in files[1:]:
        _check_alike(files[0], file)
    if files[0].elevation_deg is not None:
        files = lowest_of_each_volume(files, context)
    first = files[0]
    timing = time_frames(np.concatenate([file.times for file in files]), first, context)
    counts = [len(file.times) for file in files]
    frames = np.concatenate([np.arange(count) for count in counts])
    index = np.column_stack(
        [timing.scan_of_frame, np.repeat(np.arange(len(files)), counts), frames]
    )
    index = index[np.argsort(index[:, 0], kind="stable")]
    info = RadarInfo(
        first.format,
        first.quantity,
        timing.step_s,
        first.e0,
        _source_relation(first, context),
        first.gauge_adjusted,
        any(file.synthetic for file in files),
    )
    return FileSeries(
        first.mesh,
        info,
        timing.starts,
        timing.durations_s,
        files,
        index[index[:, 0] >= 0],
        context.study.tz,
    )


def _open_files(found: list[File], context: Context) -> list[RadarFile]:
    files: list[RadarFile] = []
    faults: list[InputError] = []
    others: dict[str, InputError] = {}
    meshes: dict[Mesh, Mesh] = {}
    for done, file in enumerate(found):
        context.progress(Text("Opening radar files", "レーダファイルの確認"), done, len(found))
        try:
            opened = _open_file(file, context)
            opened.mesh = meshes.setdefault(opened.mesh, opened.mesh)  # one copy for all files
            files.append(opened)
        except NotRainError as error:
            others[file.name] = error
        except InputError as error:
            faults.append(error)
    if not files:
        telling = [error for error in faults if not isinstance(error, NotRadarError)]
        nothing = InputError("No radar files were found.", "レーダファイルがありません。")
        raise (*telling, *others.values(), *faults, nothing)[0]
    for fault in faults[:_MOST_FILES_NAMED]:
        leave_out(fault, context)
    if (more := len(faults) - _MOST_FILES_NAMED) > 0:
        context.notices.warn(
            f"{more} more radar files could not be read; `zr-gis inspect` names each.",
            f"ほかに {more} 個のレーダファイルを読めませんでした。zr-gis inspect で確認できます。",
        )
    if others:
        context.notices.info(
            f"Files of other quantities than rain were passed over: {some_of(list(others), 3)}.",
            f"雨量以外のファイルは使いません: {some_of(list(others), 3)}。",
        )
    return files


def _open_file(file: File, context: Context) -> RadarFile:
    try:
        opened = next(filter(None, (reader(file, context) for reader in FORMATS)), None)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own ways to fail on damaged bytes
        raise file.damaged(error) from None
    if opened is None:
        raise NotRadarError(
            f"{file.name}: is not a known radar format: counts (time,ring,sector,e), ODIM_H5, "
            "CfRadial, JMA GRIB2, CF NetCDF or GeoTIFF. XRAIN is not supported.",
            f"{file.name}: 対応するレーダ形式（カウント値 time,ring,sector,e、ODIM_H5、CfRadial、"
            "気象庁 GRIB2、CF NetCDF、GeoTIFF）ではありません。XRAIN には対応していません。",
        )
    if not len(opened.times):
        raise file.error("holds no scans.", "スキャンがありません。")
    return opened


def _check_alike(first: RadarFile, other: RadarFile) -> None:
    def product(file: RadarFile) -> tuple[object, ...]:
        return file.quantity, file.span_s, file.end_stamped, file.gauge_adjusted

    if product(first) != product(other) or not _same_place(first.mesh, other.mesh):
        raise InputError(
            f"{first.file.name} ({first.format}) and {other.file.name} ({other.format}) differ in "
            "product, grid or site. Give --radar the files of one only.",
            f"{first.file.name}（{first.format}）と {other.file.name}（{other.format}）は"
            "プロダクト、格子またはサイトが異なります。--radar には 1 種類だけを指定してください。",
        )


def _same_place(one: Mesh, other: Mesh) -> bool:
    if isinstance(one, PolarMesh) and isinstance(other, PolarMesh):
        return abs(one.site.lat - other.site.lat) + abs(one.site.lon - other.site.lon) < 0.003
    if isinstance(one, GridMesh) and isinstance(other, GridMesh):
        shift = abs(one.west - other.west) / one.dx + abs(one.north - other.north) / one.dy
        stretch = abs(other.dx / one.dx - 1) * one.columns + abs(other.dy / one.dy - 1) * one.rows
        moved = replace(other, west=one.west, north=one.north, dx=one.dx, dy=one.dy)
        return shift + stretch < 0.05 and moved == one
    return False


def _source_relation(first: RadarFile, context: Context) -> ZR | None:
    if first.quantity not in ("rate", "amount"):
        return None
    stated = context.study.source_zr
    relation = ZR(*stated) if stated else STANDARD
    context.notices.info(
        f"The radar gives rain, which was taken back to Z by {relation}"
        + ("." if stated else ", an assumption (see --source-zr)."),
        f"レーダの雨量を {relation} で Z に戻しました"
        + ("。" if stated else "（仮定。--source-zr で変更可）。"),
    )
    if first.quantity == "amount":
        context.notices.info(
            "The radar gives accumulations, which carry no variability within their interval; "
            "for hourly ones the paper's k is 1.",
            "レーダは積算雨量のため積算時間内の変動を含みません。1 時間積算では論文の k は 1 "
            "です。",
        )
    if first.gauge_adjusted:
        context.notices.warn(
            "This product is already adjusted to gauges, so checks against the same gauges flatter "
            "it.",
            "このプロダクトは雨量計で補正済みのため、同じ雨量計による検証は実際より良く見えます。",
        )
    return relation
