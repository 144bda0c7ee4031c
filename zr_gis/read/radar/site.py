"""Where the radar stands."""

from dataclasses import replace

from ...mesh import PolarMesh, Site
from ..context import Context
from ..files import File


def site_mesh(
    stated: Site | None,
    file: File,
    context: Context,
    default: Site | None = None,
    elevation_deg: float | None = None,
) -> PolarMesh:
    """The mesh about `--site`, else about the file's site, else about the format's default."""
    chosen = context.settings.site
    if stated and 180 < stated.lon <= 360:
        stated = replace(stated, lon=stated.lon - 360)
    if stated and not abs(stated.height_m) < 9000:  # absent, or a fill value
        stated = replace(stated, height_m=0.0)
    sensible = (
        stated and abs(stated.lat) <= 90 and abs(stated.lon) <= 360 and (stated.lat or stated.lon)
    )
    if not chosen and not sensible:
        if stated or not default:
            raise file.error("gives no usable position for the radar. Give it with --site LAT,LON.")
        context.notices.info(
            "The radar files name no site, so it is taken to be Miyama (see --site)."
        )
    if chosen and stated and abs(chosen[0] - stated.lat) + abs(chosen[1] - stated.lon) > 0.002:
        context.notices.warn(
            "--site replaces the radar's position in the files, {lat:.4f}, {lon:.4f}.",
            lat=stated.lat,
            lon=stated.lon,
        )
    return context.settings.polar_mesh(stated if sensible else default, elevation_deg)
