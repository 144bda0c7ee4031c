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
    elevation_deg: float = 0.8,
) -> PolarMesh:
    """The mesh about `--site`, else about the file's site, else about the format's default."""
    chosen = context.study.site
    if stated and 180 < stated.lon <= 360:
        stated = replace(stated, lon=stated.lon - 360)
    if stated and not abs(stated.height_m) < 9000:  # absent, or a fill value
        stated = replace(stated, height_m=0.0)
    sensible = (
        stated and abs(stated.lat) <= 90 and abs(stated.lon) <= 360 and (stated.lat or stated.lon)
    )
    if not chosen and not sensible:
        if stated or not default:
            raise file.error(
                "gives no usable position for the radar. Give it with --site LAT,LON.",
                "レーダの位置が記録されていないか不正です。--site 緯度,経度 を指定してください。",
            )
        context.notices.info(
            "The radar files name no site, so it is taken to be Miyama (see --site).",
            "レーダの位置が記録されていないため深山とします（--site で変更可）。",
        )
    if chosen and stated and abs(chosen[0] - stated.lat) + abs(chosen[1] - stated.lon) > 0.002:
        context.notices.warn(
            f"--site replaces the radar's position in the files, {stated.lat:.4f}, "
            f"{stated.lon:.4f}.",
            f"ファイルのレーダ位置 {stated.lat:.4f}, {stated.lon:.4f} の代わりに --site "
            "を使います。",
        )
    return context.study.polar_mesh(stated if sensible else default, elevation_deg)
