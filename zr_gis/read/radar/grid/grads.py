"""GrADS binaries, described by a control file; and GSMaP's, which are known by name."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from ....errors import InputError
from ....mesh import GridMesh
from ....timeline.axis import HOUR, SECOND
from ...context import Context
from ...files import File
from ...files.grads_control import (
    Control,
    DataNames,
    Layout,
    NotUnderstoodError,
    parse_control,
    text_of,
)
from ...units import RainUnit, unit_in
from ..base import RadarFile, Stamps
from ..packing import Packing
from .base import GridFile, flipped
from .evidence import Evidence, with_span
from .fields import Field, rain_field

_DAY_S = 86_400
_TINY = 1e-36  # what round numbers come to with their bytes in the wrong order
_GSMAP_NAME = re.compile(
    r"(gsmap_\w+\.)\d{8}(?:(\.\d{4})|(\.0\.1d\.daily\.(?:00Z-23Z|p12Z-11Z)))"
    r"((?:\.v[\d.]+)?\.dat)(?:\.gz)?"
)
_GSMAP_CONTROL = """options yrev little_endian template
xdef 3600 linear 0.05 0.1
ydef 1200 linear -59.95 0.1
tdef 1 linear 1jan1998 {step}
vars 1
precip 0 99 rain [mm/hr]
endvars"""


@dataclass(kw_only=True, eq=False)
class _Grads(GridFile):
    layout: Layout
    grids_before: int  # of other variables, at each time
    north_first: bool

    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        layout, width = self.layout, self.mesh.columns
        rows = rows if self.north_first else flipped(rows, self.mesh.rows)
        row_bytes = width * np.dtype(layout.number_type).itemsize
        first = layout.first_grid + self.grids_before * layout.grid_to_grid + rows.start * row_bytes
        strips = []
        with self.file.path.open("rb") as stream:
            for frame in frames.tolist():
                stream.seek(first + frame * layout.time_to_time)
                strip = stream.read((rows.stop - rows.start) * row_bytes)
                strips.append(
                    np.frombuffer(strip, layout.number_type).reshape(-1, width)[:, columns]
                )
        stored = np.array(strips, layout.number_type[1:])
        if ((stored != 0) & (np.abs(stored) < _TINY)).sum() > 0.5 * np.count_nonzero(stored):
            raise self.file.error(
                "its bytes seem to be in the other order. Put big_endian or little_endian among "
                "the OPTIONS of its control file."
            )
        return stored if self.north_first else stored[:, ::-1]


def take_controls(files: list[File]) -> tuple[list[Control], list[File], list[InputError]]:
    """The control files among some, the other files, and the faults of the former."""
    controls, others, faults = [], [], []
    for file in files:
        text = text_of(file.path) if file.last_name.lower().endswith(".ctl") else ""
        if not (names := DataNames.in_text(text)):
            others.append(file)
        elif not any(names.matches(one.last_name) for one in files):
            faults.append(
                file.error(
                    "describes {data}, but no such file is beside it. Give that to --radar too.",
                    data=names.last,
                )
            )
        else:
            try:
                controls.append(parse_control(text, names))
            except NotUnderstoodError as error:
                faults.append(_not_understood(file, error))
    return controls, others, faults


def _not_understood(file: File, error: ValueError) -> InputError:
    return file.error(
        "'{entry}' is not understood. Of GrADS, plain binary grids in even steps of longitude and "
        "latitude are read; convert others to NetCDF.",
        entry=str(error),
    )


def open_grads(controls: list[Control], file: File, context: Context) -> RadarFile | None:
    described = (one for one in controls if one.names.matches(file.last_name))
    if not (control := next(described, None) or _gsmap_control(file.last_name)):
        return None
    fields = [
        Field(one.name, one.units or unit_in(one.description), long_name=one.description)
        for one in control.variables
    ]
    field = rain_field(fields, file, context)
    *before, variable = control.variables[: fields.index(field) + 1]
    if variable.levels > 1:
        raise file.error("holds '{field}' on several levels or grids. Keep one.", field=field.name)
    evidence, is_gsmap = Evidence(file, context), file.last_name.lower().startswith("gsmap")
    unit, times = evidence.unit(field.units), _times(control, file)
    packing = Packing(missing=(control.undefined,))
    if is_gsmap:
        # Its other negative codes say why a cell is missing.
        stamps, packing = _gsmap_stamps(times, control, file), replace(packing, valid=(0, np.inf))
    else:
        stamps = _stamps(times, control, unit, field.words, context)
    crs, x, y = evidence.degrees(), control.x, control.y
    evidence.settle(stamps)
    west, north = x.first - x.step / 2, y.first + (y.count - 0.5) * y.step
    return _Grads(
        file=file,
        format="GSMaP (binary)" if is_gsmap else "GrADS binary",
        mesh=GridMesh(
            crs.to_wkt(), west - 360 * (west >= 180), north, x.step, y.step, y.count, x.count
        ),
        unit=unit,
        packing=evidence.packing(packing, unit),
        stamps=stamps,
        variable=field.name,
        self_describing=False,
        words=field.words,
        gauge_adjusted=is_gsmap and "gauge" in file.last_name.lower(),
        layout=control.layout,
        grids_before=sum(one.levels for one in before),
        north_first=control.north_first,
    )


def _times(control: Control, file: File) -> np.ndarray:
    """As the control file counts them, for as many as the file holds."""
    first, most, step = control.start, control.steps, timedelta(seconds=control.step_s)
    if control.names.is_template:
        try:
            start, end = control.names.period_of(file.last_name)
        except ValueError as error:
            raise _not_understood(file, error) from None
        if end - start < step and not start <= first < end:  # the name tells the time in full
            first = start + (first - start) % (end - start)
        elif not start <= first < end:
            first = start + (first - start) % step
        most = -((first - end) // step)
    layout = control.layout
    count, rest = divmod(file.path.stat().st_size - layout.file_header, layout.time_to_time or 1)
    if rest or not 0 < count <= most:
        raise file.damaged("its size is not what its control file says")
    return np.datetime64(first, "s") + np.arange(count) * control.step_s * SECOND


def _stamps(
    times: np.ndarray, control: Control, unit: RainUnit, words: str, context: Context
) -> Stamps:
    is_jst = bool(re.search(r"\bJST\b|日本(標準)?時", control.text))
    context.notices.warn(
        "The times of a GrADS control file are read as UTC, or as JST if it has that word. Here "
        "they are {zone}.",
        zone="JST" if is_jst else "UTC",
    )
    are_dates = control.step_s == _DAY_S and not times[0].astype(int) % _DAY_S
    stamps = with_span(
        Stamps(times - 9 * is_jst * HOUR, dates_alone=are_dates), unit, words, context
    )
    # The increment of a single time means nothing.
    has_step = (control.steps > 1 or control.names.is_template) and not context.settings.step
    return replace(stamps, span_s=control.step_s) if has_step and not stamps.span_s else stamps


def _gsmap_control(name: str) -> Control | None:
    if not (parts := _GSMAP_NAME.fullmatch(name)):
        return None
    names = DataNames(f"{parts[1]}%y4%m2%d2{parts[3] or '.%h2%n2'}{parts[4]}")
    return parse_control(_GSMAP_CONTROL.format(step="1dy" if parts[3] else "1hr"), names)


def _gsmap_stamps(times: np.ndarray, control: Control, file: File) -> Stamps:
    """Each is the mean from its time on, except the days that begin at noon of the day before."""
    is_from_noon = "p12z" in file.last_name.lower() and not times[0].astype(int) % _DAY_S
    # GSMaP_NOW comes every half hour, and still covers an hour.
    return Stamps(times - 12 * is_from_noon * HOUR, max(control.step_s, 3600), "start")
