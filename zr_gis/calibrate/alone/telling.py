"""What was learnt from gauges alone, in plain words."""

import math

import numpy as np

from ...messages.notices import Notices
from ...messages.text import Text, about, sentences
from ...timeline.axis import Timeline, show_period
from .kriged import Kriged
from .pattern import Pattern
from .relief import DemRelief, StationRelief
from .rise import LEAST_GAUGES, ON_THE_GROUND, Rise
from .screen import Downpour
from .weather import Weather

LEARNT = "learnt"  # the subject of these notices, which the report gives under its method
_MOST_TOLD = 5
_BANDED, _MOVING_KM_H, _RISING, _WINDWARD = 1.3, 5.0, 0.02, 0.05
_SLOPE = 0.03  # of ground smoothed over some km: a mountainside
_POINTS = (
    Text("east"),
    Text("north-east"),
    Text("north"),
    Text("north-west"),
    Text("west"),
    Text("south-west"),
    Text("south"),
    Text("south-east"),
)


def tell_what_was_learnt(
    kriged: Kriged, dem: DemRelief | None, timeline: Timeline, tz: str, notices: Notices
) -> None:
    learnt = [weather for weather in kriged.weathers if weather.wetness is not None]
    wettest = sorted(learnt, key=lambda one: -np.nansum(kriged.sites.rain_mm[one.spell.rows]))
    with notices.about(LEARNT):
        if not learnt:
            notices.info(
                "Nothing was learnt of direction, motion or height, which needs a storm over "
                "{least} gauges or more. The kriging is plain.",
                least=LEAST_GAUGES,
            )
        for weather in filter(wettest[:_MOST_TOLD].__contains__, learnt):
            span = timeline.part(weather.spell.rows)
            told = _of_storm(weather, kriged.relief is not None)
            notices.info(about(show_period(span.start, span.end, tz), told))
        if (more := len(learnt) - _MOST_TOLD) > 0:
            notices.info("{more} lesser storm(s) were learnt likewise.", more=more)
        if learnt and not isinstance(kriged.relief, DemRelief):
            notices.info(_without_a_dem(isinstance(kriged.relief, StationRelief)))
    if dem and (off := int((dem.at(kriged.sites.places.xy).known < ON_THE_GROUND).sum())):
        notices.warn(
            "{off} of {count} gauges lie beyond --dem. It serves only where it reaches, and only "
            "if {least} gauges lie on it.",
            off=off,
            count=len(kriged.sites.places.xy),
            least=LEAST_GAUGES,
        )


def tell_downpours(
    downpours: list[Downpour], names: list[str], timeline: Timeline, tz: str, notices: Notices
) -> None:
    for one in downpours[:_MOST_TOLD]:
        span = timeline.part(one.rows)
        notices.warn(
            "Gauge {name} had {rain_mm:.1f} mm in {period}, and no neighbour over {nearby:.1f} mm. "
            "It is kept; if its record is wrong, give --exclude-gauges.",
            name=names[one.gauge],
            rain_mm=one.rain_mm,
            period=show_period(span.start, span.end, tz),
            nearby=one.nearby_mm,
        )
    if rest := downpours[_MOST_TOLD:]:
        notices.warn(
            "Lesser lone downpours were kept too, at: {names}.",
            names=", ".join(names[one.gauge] for one in rest),
        )


def _without_a_dem(has_heights: bool) -> Text:
    if has_heights:
        return Text(
            "Heights between the stations are guessed from theirs. With --dem, ridges and "
            "valleys without a gauge would count too."
        )
    return Text("Heights are not known, so rain on ungauged mountains may be too low. Give --dem.")


def _of_storm(weather: Weather, has_heights: bool) -> Text:
    return sentences(
        _of_bands(weather.pattern),
        weather.about_h and _of_motion(weather.pattern),
        has_heights and _of_height(weather.rise),
        weather.rise and _of_slopes(weather.rise),
    )


def _point(angle: float) -> Text:
    return _POINTS[round(angle / (math.pi / 4)) % len(_POINTS)]


def _of_bands(pattern: Pattern) -> Text:
    if pattern.elongation < _BANDED:
        return Text("The rain had no clear bands.")
    return Text(
        "The rain lay in bands from {one} to {other}, {times:.1f} times as long as wide.",
        one=_point(pattern.band_angle + math.pi),
        other=_point(pattern.band_angle),
        times=pattern.elongation,
    )


def _of_motion(pattern: Pattern) -> Text:
    if (speed := math.hypot(pattern.east_km_h, pattern.north_km_h)) < _MOVING_KM_H:
        return Text("It showed no clear motion.")
    toward = _point(math.atan2(pattern.north_km_h, pattern.east_km_h))
    return Text("It moved {toward} at about {speed:.0f} km/h.", toward=toward, speed=speed)


def _of_height(rise: Rise | None) -> Text:
    gain = math.expm1(0.1 * rise.coefficients[:, 0].sum()) if rise else 0
    if abs(gain) < _RISING:
        return Text("Height made no clear difference.")
    return Text(
        "It changed by {gain:+.0%} for each 100 m of height, up to that of the highest gauge.",
        gain=gain,
    )


def _of_slopes(rise: Rise) -> Text | None:
    """Ground that rises to the east faces west."""
    east, north = rise.coefficients[:, 1:].sum(axis=0)
    if (gain := math.expm1(_SLOPE * math.hypot(east, north))) < _WINDWARD:
        return None
    return Text(
        "Mountainsides that face {facing} had about {gain:.0%} more.",
        facing=_point(math.atan2(-north, -east)),
        gain=gain,
    )
