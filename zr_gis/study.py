"""A study: every input and setting of one run."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import settings as kinds
from .errors import InputError
from .settings import choice, setting, text
from .text import default_language
from .zones import span_seconds, time_zone

if TYPE_CHECKING:
    from .mesh import PolarMesh, Site

OUTPUT_FILES = {
    "gpkg": ("result.gpkg",),
    "csv": ("basin_rain.csv",),
    "tif": ("total.tif", "coverage.tif"),
    "html": ("report.html",),
    "xlsx": ("report.xlsx",),
    "pdf": ("report.pdf",),
    "nc": ("rain.nc",),
    "rri": ("rri_rain.dat", "rri_grid.txt"),
}
OUTPUTS = tuple(OUTPUT_FILES)
# Those that can change when outputs are made again from a result.
EXPORT_SETTINGS = (
    *("outputs", "basins", "basin_field", "basin_layer", "basin_crs", "encoding", "events"),
    *("lang", "tz", "title", "day_end"),
)


@dataclass(frozen=True, kw_only=True)
class Study:
    """Inputs and settings. Each field is a flag of `zr-gis run` and a key of study.toml.

    Values may be given as on the command line:

    >>> Study(radar="counts.nc", out="result", zr="300,1.4").zr
    (300.0, 1.4)
    """

    radar: tuple[Path, ...] = setting(kinds.PATHS, "radar files, folders, patterns or archives")
    out: Path = setting(kinds.PATH, "folder for the results")
    gauges: tuple[Path, ...] = setting(kinds.PATHS, "rain gauge files", ())
    stations: tuple[Path, ...] = setting(kinds.PATHS, "tables of gauge positions", ())
    basins: tuple[Path, ...] = setting(kinds.PATHS, "basin polygons, in any vector format", ())
    events: Path | None = setting(kinds.PATH, "table of event,start,end", None)
    start: str | None = setting(kinds.TIME, "start of the period (default: the radar's)", None)
    end: str | None = setting(kinds.TIME, "end of the period (default: the radar's)", None)
    tz: str = setting(text("ZONE"), "zone of times shown, and of those read without", "Asia/Tokyo")

    method: str | None = setting(
        choice("best", "paper", "fixed"), "default: best with gauges, fixed without", None
    )
    zr: tuple[float, float] | str | None = setting(
        kinds.RELATION_OR_PRESET, "relation for fixed: B,BETA, standard, or e.g. paper-T-K-2h", None
    )
    window: str = setting(text("1h|2h|..."), "window of the paper's fit that is applied", "1h")
    apply_fit: str | None = setting(
        text("EVENT/MESH[/METHOD]"), "one row of the paper's fits to apply throughout", None
    )
    fit_zone: str = setting(choice("quantitative", "all"), "gauges to fit on", "quantitative")
    exclude_gauges: tuple[str, ...] = setting(kinds.IDS, "gauges to leave out", ())
    keep_gauges: tuple[str, ...] = setting(kinds.IDS, "gauges that screening must not drop", ())
    fill_gaps: bool = setting(kinds.FLAG, "fill gaps in the radar from gauges, marked so", False)

    site: tuple[float, ...] | None = setting(
        kinds.SITE, "radar position (default: the file's, else Miyama)", None
    )
    mesh: str | None = setting(choice("polar", "native"), "cells for grids (default: native)", None)
    ring_width_km: float = setting(kinds.KILOMETRES, "width of the rings", 3.0)
    sectors: int = setting(kinds.INTEGER, "sectors per ring; twice as many further out", 128)
    quantitative_range_km: float = setting(kinds.KILOMETRES, "end of the quantitative zone", 120.0)
    max_range_km: float = setting(kinds.KILOMETRES, "outer edge of the mesh", 193.0)

    variable: str | None = setting(text("NAME"), "radar field to read", None)
    units: str | None = setting(choice("dBZ", "mm/h", "mm"), "units of the radar field", None)
    scale: tuple[float, float] | None = setting(
        kinds.SCALE, "from a grid's stored numbers to its units (default: the file's)", None
    )
    radar_values: str | None = setting(
        choice("interval", "running"),
        "what radar amounts are totals of (default: as the data shows)",
        None,
    )
    step: str | None = setting(text("5min|1h|..."), "interval between radar scans", None)
    stamp: str | None = setting(
        choice("start", "end"), "what radar times mark (default: amounts end, others start)", None
    )
    crs: str | None = setting(text("CRS"), "CRS of a radar grid that names none", None)
    bounds: tuple[float, ...] | None = setting(
        kinds.BOUNDS, "outer edges of a radar matrix that has no position", None
    )
    source_zr: tuple[float, float] | None = setting(
        kinds.RELATION, "relation that made the radar's rates (default: 200,1.6)", None
    )
    sweep: int | None = setting(kinds.INTEGER, "sweep to read, from 0 (default: lowest)", None)
    masked: str | None = setting(
        choice("missing", "dry"), "bins that may be no echo or no data (default: by format)", None
    )
    clutter_filter: bool = setting(kinds.FLAG, "remove clutter and speckle from sweeps", False)

    gauge_step: str | None = setting(text("10min|1h|1d|..."), "interval of gauge totals", None)
    gauge_values: str | None = setting(
        choice("interval", "running", "tips"),
        "what gauge values are (default: as the data shows)",
        None,
    )
    gauge_shift: str | None = setting(text("SPAN"), "added to gauge times, e.g. -9h", None)
    station_crs: str | None = setting(text("CRS"), "CRS of gauge positions that name none", None)
    encoding: str | None = setting(text("NAME"), "text encoding, where it cannot be told", None)
    basin_field: str | None = setting(text("NAME"), "basin names; equal ones are merged", None)
    basin_layer: str | None = setting(text("NAME"), "layer of a file that has several", None)
    basin_crs: str | None = setting(text("CRS"), "CRS of basins that name none", None)

    outputs: tuple[str, ...] = setting(kinds.some_choices(*OUTPUTS), "files to write", OUTPUTS[:4])
    lang: str | None = setting(choice("en", "ja"), "language (default: the locale's)", None)
    title: str | None = setting(text("TEXT"), "title of the report", None)
    day_end: int = setting(choice(24, 9), "hour at which the report's days end", 24)

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                object.__setattr__(self, field.name, convert_setting(field.name, value))
        time_zone(self.tz)
        window_s = span_seconds(self.window, "--window")
        if window_s <= 0 or window_s % 3600:
            raise InputError(
                f"--window: '{self.window}' is not a whole number of hours, such as 1h or 2h.",
                f"--window: 「{self.window}」ではなく 1h、2h のように時間単位で指定してください。",
            )

    @classmethod
    def of(cls, settings: dict[str, Any]) -> "Study":
        check_setting_names(settings, "study")
        if lacking := [flag_of(name) for name in ("radar", "out") if name not in settings]:
            raise InputError(
                f"Give {' and '.join(lacking)}, or a study.toml that has them.",
                f"{' と '.join(lacking)} を指定するか、それを含む study.toml を指定してください。",
            )
        return cls(**settings)

    @property
    def window_h(self) -> int:
        return span_seconds(self.window, "--window") // 3600

    @property
    def language(self) -> str:
        return self.lang or default_language()

    def polar_mesh(self, site: "Site | None" = None, elevation_deg: float = 0.8) -> "PolarMesh":
        """The mesh about this study's site; failing that about `site`, or Miyama."""
        from .mesh import MIYAMA, PolarMesh, Site

        site = site or MIYAMA
        if self.site:
            same_place = abs(self.site[0] - site.lat) + abs(self.site[1] - site.lon) < 0.02
            height_m = self.site[2] if len(self.site) == 3 else site.height_m * same_place
            site = Site(self.site[0], self.site[1], height_m)
        layout = (self.ring_width_km, self.sectors, self.quantitative_range_km, self.max_range_km)
        return PolarMesh(site, *layout, elevation_deg)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def check_setting_names(names: Iterable[str], where: object, known: Collection[str] = ()) -> None:
    known = known or Study.__dataclass_fields__
    if unknown := [name for name in names if name not in known]:
        raise InputError(
            f"{where}: '{unknown[0]}' is not a setting. They are: {', '.join(known)}.",
            f"{where}: 「{unknown[0]}」という設定はありません。候補: {', '.join(known)}。",
        )


def convert_setting(name: str, value: object) -> object:
    """A value of the named setting in its one form, or an error that shows the form."""
    kind = Study.__dataclass_fields__[name].metadata["kind"]
    try:
        return kind.convert(value)
    except (ValueError, TypeError, AttributeError):
        raise InputError(
            f"{flag_of(name)}: {value!r} cannot be used. Expected {kind.form}.",
            f"{flag_of(name)}: {value!r} は使えません。{kind.form} の形で指定してください。",
        ) from None
