"""Every setting, once. Flags, study.toml, the plugin's form and Processing are made from these.

Each class is what one stage needs, and one group of the form.
"""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..messages.catalogue import LANGUAGES, default_language
from ..messages.text import Text
from ..timeline.time_zones import span_seconds
from . import kinds
from .gauge_reading import GaugeReading
from .group import TOTALS, Settings, converted
from .kinds import Setting, choice, setting, text
from .outputs import OUTPUTS, REGISTRY

if TYPE_CHECKING:
    from ..mesh import PolarMesh, Site

METHOD_NAMES = {
    "best": Text("Radar and gauges merged"),
    "paper": Text("Z–R regression (Tomosugi)"),
    "fixed": Text("Fixed Z–R"),
    "thiessen": Text("Nearest gauge (Thiessen)"),
    "idw": Text("Inverse distance"),
}
METHOD_OF_SETTING = {"zr": "fixed", "apply_fit": "paper"}


@dataclass(frozen=True, kw_only=True)
class InputFiles(Settings):
    radar: tuple[Path, ...] = setting(
        kinds.PATHS,
        "Radar",
        "radar files, folders, patterns or archives (without: gauges alone)",
        (),
        hint="none: gauges alone",
    )
    gauges: tuple[Path, ...] = setting(
        kinds.TABLES, "Rain gauges", "rain gauge files", (), hint="optional"
    )
    stations: tuple[Path, ...] = setting(
        kinds.TABLES,
        "Gauge positions",
        "tables of gauge positions",
        (),
        hint="if the gauge files have none",
    )
    basins: tuple[Path, ...] = setting(
        kinds.TABLES, "Basins", "basin polygons, in any vector format", (), hint="optional"
    )
    events: Path | None = setting(
        kinds.PATH,
        "Rain events",
        "table of event,start,end",
        None,
        hint="optional: event,start,end",
    )
    dem: Path | None = setting(
        kinds.PATH,
        "Ground heights (DEM)",
        "raster of ground heights, for rain in mountains and beam blockage",
        None,
        hint="optional: a raster",
    )


@dataclass(frozen=True, kw_only=True)
class Period(Settings):
    start: str | None = setting(
        kinds.TIME,
        "From",
        "start of the period (default: the radar's)",
        None,
        hint="as the data; or 2023-08-15 09:00",
    )
    end: str | None = setting(
        kinds.TIME,
        "To",
        "end of the period (default: the radar's)",
        None,
        hint="as the data; or 2023-08-15 09:00",
    )
    whole_record: bool = setting(
        kinds.FLAG,
        "Whole record",
        "take the period of radar and gauges together, and use the gauges where there is no radar",
        False,
    )
    tz: str = setting(
        text("ZONE", "Asia/Tokyo", "UTC"),
        "Time zone",
        "zone of times shown, and of those read without",
        "Asia/Tokyo",
    )
    interval: str | None = setting(
        text("10min|30min|...", "5min", "10min", "30min"),
        "Finer rain",
        "also give rain for these parts of the hour",
        None,
        hint="hourly only; or 10min",
    )


@dataclass(frozen=True, kw_only=True)
class MeshLayout(Settings):
    site: tuple[float, ...] | None = setting(
        kinds.SITE,
        "Radar site",
        "radar position (default: the file's, else Miyama)",
        None,
        hint="lat,lon[,height m]",
    )
    max_range_km: float = setting(kinds.KILOMETRES, "Range (km)", "outer edge of the mesh", 193.0)
    quantitative_range_km: float = setting(
        kinds.KILOMETRES, "Quantitative zone (km)", "end of the quantitative zone", 120.0
    )
    ring_width_km: float = setting(kinds.KILOMETRES, "Ring width (km)", "width of the rings", 3.0)
    sectors: int = setting(
        kinds.INTEGER, "Sectors", "sectors per ring; twice as many further out", 128
    )
    elevation: float | None = setting(
        kinds.between(-3, 45, "DEGREES"),
        "Elevation (°)",
        "of the beam, where no sweep gives it (default: 0.8)",
        None,
        hint="as the sweep; else 0.8",
    )

    def polar_mesh(
        self, site: "Site | None" = None, elevation_deg: float | None = None
    ) -> "PolarMesh":
        """The mesh about the site given; failing that about `site`, or Miyama."""
        from ..mesh import MIYAMA, PolarMesh, Site

        site = site or MIYAMA
        if self.site:
            same_place = abs(self.site[0] - site.lat) + abs(self.site[1] - site.lon) < 0.02
            height_m = self.site[2] if len(self.site) == 3 else site.height_m * same_place
            site = Site(self.site[0], self.site[1], height_m)
        layout = (self.ring_width_km, self.sectors, self.quantitative_range_km, self.max_range_km)
        tilt = next(deg for deg in (elevation_deg, self.elevation, 0.8) if deg is not None)
        return PolarMesh(site, *layout, tilt)


@dataclass(frozen=True, kw_only=True)
class RadarReading(Settings):
    variable: str | None = setting(
        text("NAME"), "Radar field", "radar field to read", None, hint="automatic"
    )
    units: str | None = setting(
        choice({unit: Text.worded(unit) for unit in ("dBZ", "mm/h", "mm")}),
        "Radar units",
        "units of the radar field",
        None,
        hint="as in the file",
    )
    scale: tuple[float, float] | None = setting(
        kinds.SCALE,
        "Gain,offset",
        "from a grid's stored numbers to its units (default: the file's)",
        None,
        hint="as in the file; or 0.1",
    )
    radar_values: str | None = setting(
        choice(TOTALS),
        "Radar amounts are",
        "what radar amounts are totals of (default: as the data shows)",
        None,
        hint="automatic",
    )
    step: str | None = setting(
        text("5min|1h|..."),
        "Scan interval",
        "interval between radar scans",
        None,
        hint="automatic; or 5min",
    )
    stamp: str | None = setting(
        choice({"start": Text("the start"), "end": Text("the end")}),
        "Radar times mark",
        "what radar times mark (default: amounts end, others start)",
        None,
        hint="automatic",
    )
    crs: str | None = setting(
        text("CRS"),
        "Radar CRS",
        "CRS of a radar grid that names none",
        None,
        hint="if the file has none: EPSG:6674",
    )
    bounds: tuple[float, ...] | None = setting(
        kinds.BOUNDS,
        "Edges of a bare matrix",
        "outer edges of a radar matrix that has no position",
        None,
        hint="west,south,east,north",
    )
    source_zr: tuple[float, float] | None = setting(
        kinds.RELATION,
        "B,β of the source",
        "relation that made the radar's rates (default: 200,1.6)",
        None,
        hint="200,1.6",
    )
    mesh: str | None = setting(
        choice({"native": Text("their own"), "polar": Text("polar mesh")}),
        "Cells for grids",
        "cells for grids (default: native)",
        None,
        hint="their own",
    )
    sweep: int | None = setting(
        kinds.INTEGER,
        "Sweep (from 0)",
        "sweep to read, from 0 (default: lowest)",
        None,
        hint="the lowest",
    )
    masked: str | None = setting(
        choice({"missing": Text("missing"), "dry": Text("dry")}),
        "Masked bins",
        "bins that may be no echo or no data (default: by format)",
        None,
        hint="automatic",
    )
    clutter_filter: bool = setting(
        kinds.FLAG, "Remove clutter", "remove clutter and speckle from sweeps", False
    )


@dataclass(frozen=True, kw_only=True)
class Correcting(Settings):
    correct_blockage: bool = setting(
        kinds.FLAG, "Correct beam blockage", "restore what the ground blocks; needs --dem", False
    )
    attenuation: bool = setting(
        kinds.FLAG, "Correct attenuation", "correct attenuation along the ray", False
    )
    rhohv_filter: bool = setting(
        kinds.FLAG, "Remove echoes that are not rain (ρhv)", "remove echoes of low ρhv", False
    )
    rain_from: str | None = setting(
        choice({"z": Text("reflectivity"), "kdp": Text("Kdp in heavy rain")}),
        "Rain from",
        "what rain is made from (default: z)",
        None,
        hint="reflectivity",
    )
    beam_width: float | None = setting(
        kinds.between(0.1, 10, "DEGREES"),
        "Beam width (°)",
        "beam width (default: the file's, else 1)",
        None,
        hint="as in the file",
    )
    wavelength_cm: float | None = setting(
        kinds.between(2.5, 15, "CM"),
        "Wavelength (cm)",
        "wavelength (default: the file's)",
        None,
        hint="as in the file",
    )

    @property
    def uses_rhohv(self) -> bool:
        return self.rhohv_filter or self.rain_from == "kdp"

    @property
    def changes_sweeps(self) -> bool:
        return self.correct_blockage or self.attenuation or self.uses_rhohv

    @property
    def roles(self) -> set[str]:
        """The dual-polarisation moments that are of use."""
        if self.rain_from == "kdp" or self.attenuation:
            return {"rhohv", "phase", "kdp"}
        return {"rhohv"} if self.rhohv_filter else set()


@dataclass(frozen=True, kw_only=True)
class BasinReading(Settings):
    basin_field: str | None = setting(
        text("NAME"),
        "Basin name field",
        "basin names; equal ones are merged",
        None,
        hint="automatic",
    )
    basin_layer: str | None = setting(
        text("NAME"),
        "Layer in basin file",
        "layer of a file that has several",
        None,
        hint="if it has several",
    )
    basin_crs: str | None = setting(
        text("CRS"),
        "CRS of basins",
        "CRS of basins that name none",
        None,
        hint="if the file has none: EPSG:6674",
    )


@dataclass(frozen=True, kw_only=True)
class Reading(BasinReading, GaugeReading, Correcting, RadarReading, MeshLayout, Period, InputFiles):
    """All that the readers may know."""

    @property
    def looks_beyond_the_sweep(self) -> bool:
        return self.changes_sweeps or self.dem is not None


@dataclass(frozen=True, kw_only=True)
class Fitting(Settings):
    method: str | None = setting(
        choice(METHOD_NAMES),
        "Method",
        "default: best with gauges (kriging if they are alone), fixed without",
        None,
        hint="merged with gauges, else fixed",
    )
    zr: tuple[float, float] | str | None = setting(
        kinds.RELATION_OR_PRESET,
        "Fixed B,β",
        "relation for fixed: B,BETA, standard, or e.g. paper-T-K-2h",
        None,
        hint="200,1.6",
    )
    window: str = setting(
        text("1h|2h|...", "1h", "2h"),
        "Window of the regression",
        "window of the paper's fit that is applied",
        "1h",
    )
    apply_fit: str | None = setting(
        text("EVENT/MESH[/METHOD]"),
        "Fit to apply",
        "one row of the paper's fits to apply throughout",
        None,
        hint="EVENT/MESH[/METHOD]",
    )
    fit_zone: str = setting(
        choice({"quantitative": Text("quantitative zone"), "all": Text("every zone")}),
        "Gauges to fit on",
        "gauges to fit on",
        "quantitative",
    )
    exclude_gauges: tuple[str, ...] = setting(
        kinds.IDS,
        "Gauges to leave out",
        "gauges to leave out",
        (),
        hint="gauge IDs, separated by ;",
    )
    keep_gauges: tuple[str, ...] = setting(
        kinds.IDS,
        "Gauges never screened",
        "gauges that screening must not drop",
        (),
        hint="gauge IDs, separated by ;",
    )
    fill_gaps: bool = setting(
        kinds.FLAG,
        "Fill radar gaps from gauges",
        "fill gaps in the radar from gauges, marked so",
        False,
    )

    @property
    def window_h(self) -> int:
        return span_seconds(self.window, "--window") // 3600


@dataclass(frozen=True, kw_only=True)
class Reporting(Settings):
    out: Path = setting(
        kinds.FOLDER, "Result folder", "folder for the results", hint="a new folder in Documents"
    )
    outputs: tuple[str, ...] = setting(
        kinds.some_choices({name: one.label for name, one in REGISTRY.items()}),
        "Files to write",
        "files to write",
        OUTPUTS[:4],
    )
    title: str | None = setting(text("TEXT"), "Report title", "title of the report", None)
    background: tuple[Path, ...] = setting(
        kinds.PATHS,
        "Lines on the maps",
        "your own rivers or boundaries, for the report's maps",
        (),
        hint="optional: rivers, boundaries",
    )
    frequency: Path | None = setting(
        kinds.PATH,
        "T-year rain (frequency.csv)",
        "frequency.csv of zr-gis design, for the return periods of the maxima",
        None,
        hint="optional: for return periods",
    )
    lang: str | None = setting(
        choice({lang: Text.worded(lang) for lang in LANGUAGES}),
        "Report language",
        "language (default: the locale's)",
        None,
        hint="as QGIS",
    )
    day_end: int = setting(
        choice({24: Text.worded("24:00"), 9: Text.worded("09:00")}),
        "Days end at",
        "hour at which the report's days end",
        24,
    )

    @property
    def language(self) -> str:
        return self.lang or default_language()


SETTINGS: dict[str, Setting] = {
    field.name: field.metadata["setting"]
    for group in (Reading, Fitting, Reporting)
    for field in fields(group)
}


def names_in(*groups: type[Settings]) -> tuple[str, ...]:
    return tuple(field.name for group in groups for field in fields(group))


def convert_setting(name: str, value: Any) -> Any:
    """A value of the named setting in its one form, or an error that shows the form."""
    return converted(name, SETTINGS[name], value)
