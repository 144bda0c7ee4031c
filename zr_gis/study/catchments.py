"""The settings of `zr-gis basins`. Its flags and its dialog are made from these."""

from dataclasses import dataclass, fields
from pathlib import Path

from . import kinds
from .group import Settings
from .kinds import Setting, between, setting, text


@dataclass(frozen=True, kw_only=True)
class Tracing(Settings):
    directions: tuple[Path, ...] = setting(
        kinds.PATHS,
        "Flow directions",
        "raster of D8 flow directions, or its tiles",
        hint="J-FlwDir, MERIT Hydro or RRI's",
    )
    outlets: Path = setting(
        kinds.PATH, "Outlets", "points, or a table of name,lat,lon", hint="name,lat,lon"
    )
    crs: str | None = setting(
        text("CRS"),
        "CRS of the directions",
        "CRS of a raster that names none",
        None,
        hint="if the file has none: EPSG:6668",
    )
    snap_m: float = setting(
        between(0, 5000, "M"),
        "Move to a river within (m)",
        "how far an outlet may be moved to its river",
        500.0,
    )
    split: bool = setting(
        kinds.FLAG, "Split at the outlets upstream", "give the parts between outlets", False
    )


TRACING_SETTINGS: dict[str, Setting] = {
    one.name: one.metadata["setting"] for one in fields(Tracing)
}
