"""A study's radar files, as one series of scans."""

import re

import numpy as np

from ...errors import InputError
from ...mesh import Mesh
from ...scans import RadarInfo
from ...text import Text, some_of
from ...zr import STANDARD, ZR
from ..archives import plain_files
from ..context import Context
from ..files import File, leave_out
from .alike import common_mesh
from .base import NotRadarError, NotRainError, RadarFile
from .forecasts import observed_frames
from .formats import CHECKED, open_file
from .grid.base import GridFile
from .grid.raster import SIDECARS
from .packing import tell_masked_is_idle
from .polar.sweeps import SweepFile, lowest_of_each_volume
from .series import FileSeries
from .timing import time_frames

__all__ = ["NotRadarError", "open_radar"]

_MOST_FILES_NAMED = 20
_UNITS = {"reflectivity": "dBZ", "rate": "mm/h", "amount": "mm"}


def open_radar(context: Context) -> FileSeries:
    """A bad file among good ones is a warning."""
    files = _open_files(plain_files(context.study.radar, context), context)
    mesh = common_mesh(files)
    if sweeps := [file for file in files if isinstance(file, SweepFile)]:
        files = list(lowest_of_each_volume(sweeps, context))
        mesh = files[0].mesh
    _tell_what_was_read(files, context)
    first = files[0]
    timing = time_frames(files, observed_frames(files, context), context)
    counts = [len(file.stamps.times) for file in files]
    frames = np.concatenate([np.arange(count) for count in counts])
    index = np.column_stack(
        [timing.scan_of_frame, np.repeat(np.arange(len(files)), counts), frames]
    )
    index = index[np.argsort(index[:, 0], kind="stable")]
    info = RadarInfo(
        format=first.format,
        quantity=first.quantity,
        step_s=timing.step_s,
        e0=first.e0,
        source_zr=_source_relation(first, context),
        gauge_adjusted=first.gauge_adjusted,
        synthetic=any(file.synthetic for file in files),
        variable=", ".join(dict.fromkeys(file.variable for file in files)),
    )
    return FileSeries(
        mesh=mesh,
        info=info,
        starts=timing.starts,
        durations_s=timing.durations_s,
        files=files,
        index=index[index[:, 0] >= 0],
        tz=context.study.tz,
        since=timing.since,
    )


def _open_files(found: list[File], context: Context) -> list[RadarFile]:
    files: list[RadarFile] = []
    faults: list[InputError] = []
    others: dict[str, InputError] = {}
    meshes: dict[Mesh, Mesh] = {}
    for done, file in enumerate(found):
        context.progress(Text("Opening radar files", "レーダファイルの確認"), done, len(found))
        try:
            opened = open_file(file, context)
            opened.mesh = meshes.setdefault(opened.mesh, opened.mesh)  # one copy for all files
            files.append(opened)
        except NotRainError as error:
            others[file.name] = error
        except InputError as error:
            is_sidecar = re.fullmatch(SIDECARS, file.last_name.lower()) and len(found) > 1
            if not (isinstance(error, NotRadarError) and is_sidecar):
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


def _tell_what_was_read(files: list[RadarFile], context: Context) -> None:
    first, study, notices = files[0], context.study, context.notices
    if isinstance(first, GridFile):
        names = ", ".join(dict.fromkeys(file.variable for file in files))
        unit = _UNITS[first.quantity]
        unit += f" (x {first.unit.factor:g})" if first.unit.factor != 1 else ""
        notices.info(
            f"Radar: {first.format}, the field {names}, read as {unit}.",
            f"レーダ: {first.format}、変数 {names} を {unit} として読みました。",
        )
    for format in dict.fromkeys(file.format for file in files if file.format not in CHECKED):
        notices.warn(
            f"zr-gis has not been checked on a real file of this format ({format}). Compare the "
            "result with another source.",
            f"この形式（{format}）は実際のファイルでは未確認です。結果を他の資料と照合してください。",
        )
    if not isinstance(first, GridFile) or first.self_describing:
        given = [
            f"--{name}" for name in ("units", "scale", "crs", "bounds") if getattr(study, name)
        ]
        if given:
            notices.warn(
                f"{first.format} says this itself, so {', '.join(given)} was not applied.",
                f"{first.format} はファイルの記録に従うため、{', '.join(given)} は適用しません。",
            )
        if not isinstance(first, SweepFile) and not getattr(first, "takes_masked", False):
            tell_masked_is_idle(context)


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
