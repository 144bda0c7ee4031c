"""The report's first page: the finding, the map, the table, and only what bears on them."""

import math

import numpy as np

from ..messages.text import Text, sentences
from ..present.document import MISSING_MARK, Block, Bullets, Heading, Paragraph, amount
from ..present.view import View
from ..result.naming import method_name
from . import basin_tables as tables
from . import rarity
from .notes import Notes
from .pictures import picture

MOST_BASINS, _WETTEST_SHOWN = 10, 8
_AT_A_STATION_KM, _NEAR_A_STATION_KM = 1.5, 30
_COMPASS = (
    *(Text("east"), Text("north-east"), Text("north"), Text("north-west")),
    *(Text("west"), Text("south-west"), Text("south"), Text("south-east")),
)


def summary(view: View) -> list[Block]:
    t, analysis, whole, notes = view.t, view.analysis, view.periods[0], Notes.of(view)
    about = t(
        "{period} {zone} ({count:,} h). Method: {method}.",
        period=view.span(whole.start, whole.end),
        zone=view.zone,
        count=view.timeline.length_h,
        method=method_name(analysis),
    )
    warnings = notes.first + [
        t("{more} more warnings are under Data quality.", more=len(notes.warnings))
    ] * bool(notes.warnings)
    blocks: list[Block] = [
        Heading(view.title, 1),
        *[Paragraph(view.synthetic_label, "banner")] * bool(view.synthetic_label),
        Paragraph(about, "note"),
        Paragraph(what_fell(view), "lead"),
        Paragraph(view.say(view.analysis.verdict)),
        *rarity.headlines(view),
        *[Bullets(warnings, warning=True)] * bool(warnings),
        picture(view, "rain_map"),
    ]
    if not view.names:
        return blocks
    order, caption = list(range(len(view.names))), t("Totals by basin")
    if len(order) > MOST_BASINS:
        order = view.wettest_first[:_WETTEST_SHOWN]
        caption = t(
            "The {count} wettest of {names} basins", count=len(order), names=len(view.names)
        )
    table = tables.totals_by_basin(view, whole, order, caption)
    has_marks = any(str(cell).endswith(("*", MISSING_MARK)) for row in table.rows for cell in row)
    return [*blocks, table, Paragraph(marks_explained(view, has_marks), "note")]


def what_fell(view: View) -> str:
    scale = view.job.scale
    if scale.column != "total_mm":
        peak = f"{np.nanmax(scale.values):.1f} mm/h"
        return view.t(
            "No hour is complete, so there are no totals. The highest mean rate is {peak}.",
            peak=peak,
        )
    parts = (
        [_basin_rain(view), _heaviest(view)] if np.isfinite(view.job.totals.total_mm).any() else []
    )
    return view.say(sentences(*parts, _wettest_place(view)))


def _basin_rain(view: View) -> Text:
    totals = view.job.totals
    most, least = (
        Text(
            "{rain} mm in {basin}",
            rain=str(amount(totals.total_mm[basin], totals.coverage[basin])),
            basin=view.names[basin],
        )
        for basin in (np.nanargmax(totals.total_mm), np.nanargmin(totals.total_mm))
    )
    if most == least:
        return Text("Basin rain was {most}.", most=most)
    return Text("Basin rain ranged from {least} to {most}.", least=least, most=most)


def _heaviest(view: View) -> Text | None:
    """In a day; or in an hour, if the period is shorter."""
    whole = view.periods[0]
    hours = 24 if 24 in whole.maxima else min(whole.maxima, default=0)
    if not hours or hours == view.timeline.length_h or not (whole.maxima[hours].rain_mm > 0).any():
        return None
    basin = int(np.nanargmax(whole.maxima[hours].rain_mm))
    rain, _, end = tables.maximum_cells(view, whole, basin, hours)
    return Text(
        "The most in {hours} h was {rain} mm, in {basin}, up to {end}.",
        hours=hours,
        rain=str(rain),
        basin=view.names[basin],
        end=f"{end:%Y-%m-%d %H:%M}",
    )


def _wettest_place(view: View) -> Text:
    totals, is_of_basins = view.analysis.totals, view.in_basins.any()
    cell = int(np.nanargmax(np.where(view.in_basins | ~is_of_basins, totals.total_mm, np.nan)))
    peak = str(amount(totals.total_mm[cell], totals.coverage[cell]))
    place = place_name(view, view.analysis.mesh.centres[cell])
    if is_of_basins:
        return Text(
            "The wettest mesh in the basins had {peak} mm, {place}.", peak=peak, place=place
        )
    return Text("The wettest mesh had {peak} mm, {place}.", peak=peak, place=place)


def place_name(view: View, xy: np.ndarray) -> Text:
    """By the nearest station; in degrees if none is near."""
    away_km = np.nan_to_num(xy - view.job.gauge_xy, nan=1e9) / 1000
    distances_km = np.hypot(*away_km.T)
    if distances_km.min(initial=math.inf) > _NEAR_A_STATION_KM:
        lon, lat = map(float, view.analysis.mesh.plane.lonlat(xy))
        degrees = f"{abs(lat):.2f}°{'NS'[lat < 0]} {abs(lon):.2f}°{'EW'[lon < 0]}"
        return Text("near {place}", place=degrees)
    nearest = int(distances_km.argmin())
    station, (east, north) = view.analysis.gauges.gauges.names[nearest], away_km[nearest]
    if distances_km[nearest] < _AT_A_STATION_KM:
        return Text("at the gauge {station}", station=station)
    return Text(
        "{km:.0f} km {toward} of the gauge {station}",
        km=distances_km[nearest],
        toward=_COMPASS[round(math.atan2(north, east) / (math.pi / 4)) % len(_COMPASS)],
        station=station,
    )


def marks_explained(view: View, has_marks: bool = True) -> str:
    marks = Text(
        "* incomplete: some hours or some of the area had no data, and nothing was added for "
        "missing hours. – no value."
    )
    columns = Text(
        "Coverage is the share of area and time with data. Volume is the rain times the whole "
        "basin's area."
    )
    return view.say(sentences(has_marks and marks, columns))
