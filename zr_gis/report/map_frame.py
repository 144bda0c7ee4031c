"""What makes a picture a map: coast, graticule, scale and north arrow. Axes are km on the plane."""

from typing import Any

import numpy as np
import shapely
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap, to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from .. import geography
from ..conventions import DRY_BELOW_MM, DRY_COLOUR, MISSING_COLOUR, colours_for, round_step
from ..mesh import Plane
from ..present.view import View
from ..rainfall.surface import Raster

HALO = [withStroke(linewidth=2.5, foreground="white")]
Layer = tuple[np.ndarray, str, float]  # lines in km, colour, width


def lines_km(shapes: Any) -> np.ndarray:
    """(points, 2), with NaN after each line: one long path is drawn faster than thousands."""
    points, owners = shapely.get_coordinates(shapely.get_parts(shapes), return_index=True)
    return np.insert(points / 1000, np.flatnonzero(np.diff(owners, append=-1)) + 1, np.nan, 0)


def draw_lines(axes: Any, layers: dict[str, Layer], keys: dict[str, Any]) -> None:
    for label, (lines, colour, width) in layers.items():
        if len(lines):
            axes.plot(*lines.T, color=colour, linewidth=width, scalex=False, scaley=False)
            keys[label] = Line2D([], [], color=colour, linewidth=max(width, 0.6))


def _degrees_about(plane: Plane, bounds: np.ndarray) -> tuple[float, float, float, float]:
    rim = shapely.segmentize(shapely.box(*bounds), (bounds[2] - bounds[0]) / 8)
    lon, lat = plane.lonlat(shapely.get_coordinates(rim))
    return lon.min(), lat.min(), lon.max(), lat.max()


def background(view: View, bounds: np.ndarray) -> dict[str, Layer]:
    """Cut to the bounds, and no finer than print shows."""
    plane, t = view.analysis.mesh.plane, view.t
    degrees = _degrees_about(plane, bounds)
    own = shapely.clip_by_rect(np.array(view.analysis.background, object), *degrees)
    layers = {
        t("prefectures"): (geography.outlines("prefecture", *degrees), "#6b6b6b", 0.3),
        t("coast"): (geography.outlines("coast", *degrees), "#303030", 0.5),
        t("your lines"): (own, "#00629b", 0.45),
    }
    finest = (degrees[2] - degrees[0]) / 2000
    return {
        label: (
            lines_km(within(plane.project(shapely.simplify(shapes, finest)), bounds)),
            colour,
            width,
        )
        for label, (shapes, colour, width) in layers.items()
    }


def within(lines: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    return shapely.clip_by_rect(shapely.simplify(lines, (bounds[2] - bounds[0]) / 2000), *bounds)


def square_about(shapes: Any, room: float = 1.2) -> np.ndarray:
    bounds = shapely.total_bounds(shapes)
    middle, half = (
        (bounds[:2] + bounds[2:]) / 2,
        max(room / 2 * (bounds[2:] - bounds[:2]).max(), 6000),
    )
    return np.concatenate([middle - half, middle + half])


def extent_km(raster: Raster) -> tuple[float, float, float, float]:
    west, north, km = raster.west / 1000, raster.north / 1000, raster.pixel_m / 1000
    return west, west + km * raster.columns, north - km * raster.rows, north


def show_rain(
    axes: Any,
    values: np.ndarray,
    breaks: list[float],
    extent: tuple[float, ...],
    opacity: float = 0.85,
) -> ScalarMappable:
    """What is missing is grey, and what is masked is blank. Gives the colours, for their key."""
    colours = to_rgba_array([DRY_COLOUR, *colours_for(breaks), MISSING_COLOUR, "white"])
    colours[:, :3] = opacity * colours[:, :3] + (1 - opacity)
    edges, numbers = [min(DRY_BELOW_MM, breaks[0] / 2), *breaks], np.ma.getdata(values)
    classes = np.where(np.isnan(numbers), -2, np.searchsorted(edges, numbers, "right"))
    classes[np.ma.getmaskarray(values)] = -1
    # As bytes of colour, matplotlib has only to stretch it.
    pixels = (255 * colours).round().astype(np.uint8)[classes]
    axes.imshow(pixels, interpolation="nearest", extent=extent, origin="upper")
    shown = ListedColormap(colours[1:-2])
    return ScalarMappable(BoundaryNorm([*edges, 2 * breaks[-1]], shown.N), shown)


def frame(axes: Any, plane: Plane, bounds: np.ndarray) -> None:
    axes.set(xlim=bounds[::2] / 1000, ylim=bounds[1::2] / 1000, aspect="equal")
    _graticule(axes, plane, bounds)
    scale_and_north(axes, plane, bounds)


def _graticule(axes: Any, plane: Plane, bounds: np.ndarray) -> None:
    degrees, lines = np.array(_degrees_about(plane, bounds)).reshape(2, 2).T, []
    for along, (axis, letters) in enumerate(((axes.xaxis, "EW"), (axes.yaxis, "NS"))):
        low, high = degrees[along]
        step, ticks = round_step((high - low) / 5), {}
        for value in np.arange(np.ceil(low / step), high / step) * step:
            places = (
                np.full(40, value),
                np.linspace(degrees[1 - along, 0] - 0.01, degrees[1 - along, 1] + 0.01, 40),
            )
            line = plane.xy(*(places[::-1] if along else places))
            lines.append(line / 1000)
            # Its label stands where it meets the bottom or the left edge.
            at = np.interp(bounds[1 - along], line[:, 1 - along], line[:, along])
            if bounds[along] < at < bounds[along + 2]:
                shown = round((value + 180) % 360 - 180, 6)
                ticks[at / 1000] = f"{abs(shown):g}°{letters[int(shown < 0)]}"
        axis.set_ticks(list(ticks), list(ticks.values()), fontsize=6.5)
    axes.add_collection(LineCollection(lines, colors="#00000040", linewidths=0.3), autolim=False)


def places_of_scale_and_north(bounds: np.ndarray) -> np.ndarray:
    return bounds[:2] + (bounds[2:] - bounds[:2]) * [(0.08, 0.05), (0.16, 0.05), (0.94, 0.9)]


def scale_and_north(axes: Any, plane: Plane, bounds: np.ndarray) -> None:
    (west, south), (width, height) = bounds[:2] / 1000, (bounds[2:] - bounds[:2]) / 1000
    km, left, low = round_step(width / 9), west + 0.05 * width, south + 0.04 * height
    words = {"fontsize": 6.5, "ha": "center", "va": "bottom", "path_effects": HALO, "zorder": 6}
    pen = {
        "color": "black",
        "linewidth": 1,
        "path_effects": HALO,
        "zorder": 6,
        "scalex": False,
        "scaley": False,
    }
    axes.plot(
        [left, left, left + km, left + km], low + height * np.array([0.012, 0, 0, 0.012]), **pen
    )
    axes.text(left + km / 2, low + 0.012 * height, f"{km:g} km", **words)
    # Away from the plane's middle, north is not straight up.
    foot = np.array([west + 0.94 * width, south + 0.84 * height])
    lon, lat = plane.lonlat(1000 * foot)
    toward = plane.xy(lon, np.minimum(lat + 0.01, 90)) / 1000 - foot
    along = 0.08 * min(width, height) * toward / np.hypot(*toward)
    tip, aside = foot + along, 0.17 * along[::-1] * (1, -1)
    axes.plot(
        *np.transpose([foot, tip, tip - 0.4 * along + aside, tip, tip - 0.4 * along - aside]), **pen
    )
    axes.text(*tip, "N", **words)
