"""What files hold, as `zr-gis inspect` and the plugin's preview tell it."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from ..errors import InputError
from ..machine.paths import reachable
from ..mesh import GridMesh, PolarMesh
from ..mesh.plane import geodesic_area_km2
from ..messages.notices import Notices
from ..messages.text import Text, clauses, sentences, some_of
from ..timeline.axis import clock_phase_s, show_period
from ..timeline.scans import RadarSource
from .context import Context
from .events import find_event_header, read_events
from .files import File
from .files.archives import plain_files
from .files.netcdf import is_netcdf
from .gauges import NotGaugesError, period_of, read_series, read_station_tables, to_gauges
from .gauges.jma import is_amedas_json
from .gauges.preview import Preview, preview
from .places.basins import read_basins
from .places.vector import is_vector, read_layers
from .radar import NotRadarError, open_radars
from .radar.formats import unknown_format
from .radar.sense import with_sense_checked
from .tables import could_be_table, load_tables

_QUANTITIES = {"counts": "0-255", "reflectivity": "dBZ", "rate": "mm/h", "amount": "mm"}
_STEP, _UNITS, _GAPS, _NAMES = (Text("step"), Text("units"), Text("gaps"), Text("names"))


@dataclass(frozen=True)
class Summary:
    kind: str
    format: str
    facts: list[tuple[Text, Text | str]]
    period: tuple[np.datetime64, np.datetime64] | None = None
    lonlat: np.ndarray | None = None  # points that span it
    preview: Preview | None = None

    @property
    def bounds(self) -> list[float] | None:
        if self.lonlat is None or not np.isfinite(self.lonlat).any():
            return None
        return [*np.nanmin(self.lonlat, axis=0).tolist(), *np.nanmax(self.lonlat, axis=0).tolist()]


def describe(paths: list[Path], kind: str | None, context: Context) -> Summary:
    """The paths read together, as a run would; `kind` is told from the content if not given."""
    kind = kind or _kind_of(paths, replace(context, notices=Notices()))
    if kind == "table":
        shown = preview(replace(context, settings=replace(context.settings, gauges=tuple(paths))))
        return Summary("gauges", shown.format, [], preview=shown)
    settings = replace(context.settings, **{kind: paths[0] if kind == "events" else paths})  # type: ignore[arg-type]
    return KINDS[kind](replace(context, settings=settings))


def _kind_of(paths: list[Path], context: Context) -> str:
    files = plain_files(paths, context)
    if vector := next(filter(is_vector, files), None):
        layers = read_layers(vector, context)
        if any((shapely.get_dimensions(layer.geometries) == 2).any() for layer in layers):
            return "basins"
    # GrADS data is told only by its .ctl.
    for file in sorted(files, key=lambda file: file.path.suffix.lower() != ".ctl")[:5]:
        if (
            is_netcdf(file.head())
            and b"rainfall_amount" in file.head(2**20)
            and _reads(read_series, "gauges", file, context)
        ):
            return "gauges"
        try:
            open_radars(replace(context, settings=replace(context.settings, radar=(file.path,))))
        except NotRadarError:
            continue
        except InputError:
            pass
        return "radar"
    file = vector or files[0]
    if is_amedas_json(file):
        return "gauges"
    if file.head().lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{") and not vector:
        return "stations"
    if not could_be_table(file):
        raise unknown_format(file)
    if any(map(find_event_header, load_tables(file, context))):
        return "events"
    try:
        read_series(replace(context, settings=replace(context.settings, gauges=(file.path,))))
    except NotGaugesError as error:
        if _reads(read_station_tables, "stations", file, context):
            return "stations"
        unknown = file.error(
            "is not a radar, gauge, station, basin or event file of any known layout."
        )
        raise InputError(sentences(unknown.text, error.text)) from None
    except InputError:
        pass  # a gauge file with a fault, which reading it properly will name
    return "gauges"


def _reads(reader: Callable[[Context], object], setting: str, file: File, context: Context) -> bool:
    try:
        reader(replace(context, settings=replace(context.settings, **{setting: file.path})))  # type: ignore[arg-type]
    except InputError:
        return False
    return True


def _radar(context: Context) -> Summary:
    radars = open_radars(context)
    with closing(radars[0]) as series:
        mesh, info = series.mesh, series.info
        # One scan is decoded, since a sound header proves little; of a huge grid, its middle.
        if isinstance(mesh, GridMesh):
            sample = mesh.part(
                *(
                    slice(max(size // 2 - 500, 0), min(size // 2 + 500, size))
                    for size in (mesh.rows, mesh.columns)
                )
            )
            series = with_sense_checked(series, sample, context)
        with closing(series) as probe:
            scans = probe.read(0, 1)
    for problem in scans.problems:
        if np.isnan(scans.z()).all() and len(series.starts) == 1:
            raise InputError(problem)
        context.notices.warn(problem)
    gaps_s = (series.starts[1:] - series.ends[:-1]).astype(int)
    count, minutes = int((gaps_s > 0).sum()), gaps_s.sum() / 60
    facts: list[tuple[Text, Text | str]] = [
        (Text("scans"), str(len(series.starts))),
        (_STEP, f"{info.step_s / 60:g} min"),
        (_UNITS, _QUANTITIES[info.quantity]),
        *[(Text("field"), info.variable)] * bool(info.variable),
        (
            Text("gaps between scans"),
            Text("{count}, {minutes:g} minutes in all", count=count, minutes=minutes),
        ),
    ]
    if len(radars) > 1:
        listed = "; ".join(_in_brief(one, context.settings.tz) for one in radars)
        facts.insert(0, (Text("Radar"), Text("{sites}; the rest is of the first", sites=listed)))
    if isinstance(mesh, PolarMesh):
        facts.append(
            (Text("site"), f"{mesh.site.lat:.4f}, {mesh.site.lon:.4f}, {mesh.site.height_m:.0f} m")
        )
        held = np.isfinite(scans.z()[0])
        facts.append((Text("meshes with data"), f"{held.sum()} / {mesh.size}"))
        lonlat = np.column_stack(mesh.plane.lonlat(mesh.centres[held]))
    else:
        assert isinstance(mesh, GridMesh)
        facts.append((Text("grid"), f"{mesh.columns} × {mesh.rows}, {mesh.dx:g} × {mesh.dy:g}"))
        row, column = np.meshgrid(np.linspace(0, mesh.rows, 9), np.linspace(0, mesh.columns, 9))
        lonlat = np.column_stack(mesh.lonlat(row.ravel(), column.ravel()))
    period = min(one.starts[0] for one in radars), max(one.ends[-1] for one in radars)
    return Summary("radar", info.format, facts, period, lonlat)


def _in_brief(radar: RadarSource, tz: str) -> str:
    """Sites differ by their places, and grids by their years."""
    if isinstance(mesh := radar.mesh, GridMesh):
        return f"{mesh.dx:g} × {mesh.dy:g}, {show_period(radar.starts[0], radar.ends[-1], tz)}"
    return f"{mesh.plane.lat:.3f}, {mesh.plane.lon:.3f}"


def _gauges(context: Context) -> Summary:
    found = read_series(context)
    period = period_of(found)
    gauges = to_gauges(found, period, clock_phase_s(period[1], context.settings.tz), context)
    length_s = int((period[1] - period[0]).astype(int))
    expected = sum(length_s // (series.span_s or 1) for series in found)
    missing = expected - sum(int(np.isfinite(series.rain_mm).sum()) for series in found)
    totals = [np.nansum(series.rain_mm) for series in found if np.isfinite(series.rain_mm).any()]
    placed = int(np.isfinite(gauges.lon).sum())
    facts: list[tuple[Text, Text | str]] = [
        (
            Text("gauges"),
            Text("{count}, {placed} with a position", count=len(gauges), placed=placed),
        ),
        (_NAMES, some_of(gauges.names)),
        (
            _STEP,
            ", ".join(
                f"{span / 60:g} min" for span in sorted({series.span_s or 0 for series in found})
            ),
        ),
        (_UNITS, "mm"),
        (_GAPS, Text("{missing} of {expected} values", missing=missing, expected=expected)),
        (Text("totals"), _totals(totals, len(found) - len(totals))),
    ]
    formats = ", ".join(dict.fromkeys(series.format for series in found))
    return Summary("gauges", formats, facts, period, np.column_stack([gauges.lon, gauges.lat]))


def _totals(totals_mm: list[float], without: int) -> Text:
    if not totals_mm:
        return Text("none: no gauge has a value")
    low, high, mean = min(totals_mm), max(totals_mm), np.mean(totals_mm)
    return clauses(
        Text("{low:.1f} to {high:.1f} mm, mean {mean:.2f}", low=low, high=high, mean=mean),
        without and Text("{without} with no value", without=without),
    )


def _stations(context: Context) -> Summary:
    stations = [station for table in read_station_tables(context) for station in table]
    names = {station.id: station.name for station in stations}
    facts: list[tuple[Text, Text | str]] = [
        (Text("stations"), str(len(names))),
        (_NAMES, some_of(list(names.values()))),
    ]
    return Summary(
        "stations", "station table", facts, None, np.array([(one.lon, one.lat) for one in stations])
    )


def _basins(context: Context) -> Summary:
    basins = read_basins(context)
    areas = geodesic_area_km2(basins.polygons)
    facts: list[tuple[Text, Text | str]] = [
        (Text("basins"), str(len(basins))),
        (_NAMES, some_of(basins.names)),
        (Text("areas"), f"{areas.min():,.2f} – {areas.max():,.2f} km²"),
    ]
    return Summary("basins", "polygon layer", facts, None, shapely.get_coordinates(basins.polygons))


def _events(context: Context) -> Summary:
    assert context.settings.events
    events = read_events(
        File(reachable(context.settings.events), context.settings.events.name), context
    )
    names = some_of([event.name for event in events])
    return Summary("events", "event table", [(_NAMES, names)], (events[0].start, events[-1].end))


KINDS = {
    "radar": _radar,
    "gauges": _gauges,
    "stations": _stations,
    "basins": _basins,
    "events": _events,
}
