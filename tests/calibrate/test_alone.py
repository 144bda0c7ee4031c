"""Gauges alone: the kriging, what it learns, and the screening. Made storms are synthetic."""

import math

import numpy as np
import pytest

from zr_gis.calibrate.alone.field import Field
from zr_gis.calibrate.alone.kriged import krige
from zr_gis.calibrate.alone.learn_pattern import learn_pattern
from zr_gis.calibrate.alone.network import Network
from zr_gis.calibrate.alone.pattern import PLAIN
from zr_gis.calibrate.alone.relief import Ground
from zr_gis.calibrate.alone.rise import learn_rise
from zr_gis.calibrate.alone.screen import lone_downpours, screen

XY = np.random.default_rng(1).uniform(0, 120_000, (50, 2))


def network(rain_mm, xy=XY, protected=()):
    return Network(
        xy=xy,
        cell_xy=xy,
        heights_m=np.full(len(xy), np.nan),
        is_protected=np.isin(np.arange(len(xy)), protected),
        rain_mm=rain_mm,
        step_h=1,
    )


def showers(along_km, across_km, angle_deg=0.0, east_km_h=0.0, hours=30):
    """Cells of rain of that shape, which drift and last some hours."""
    random, angle = np.random.default_rng(2), math.radians(angle_deg)
    rain_mm, time = np.zeros((hours, len(XY))), np.arange(hours)[:, None]
    for east, north, peak in random.uniform([-40, -40, 0], [160, 160, hours], (120, 3)):
        dx, dy = XY[:, 0] / 1000 - east - east_km_h * (time - peak), XY[:, 1] / 1000 - north
        along = (dx * math.cos(angle) + dy * math.sin(angle)) / along_km
        across = (dy * math.cos(angle) - dx * math.sin(angle)) / across_km
        rain_mm += 8 * np.exp(-(along**2) - across**2 - ((time - peak) / 3) ** 2)
    return (2 * rain_mm).round() / 2


def test_it_is_the_textbooks_ordinary_kriging():
    xy, places = XY[:12], XY[12:20]
    rain_mm = np.random.default_rng(3).gamma(2, 5, 12)
    rain_mm[4] = np.nan
    known = np.isfinite(rain_mm)

    def covariance(one, other):
        km = np.linalg.norm(one[:, None] - other, axis=2) / 1000
        return np.exp(-((km / 40) ** 1.25)) + 0.06 * np.exp(-km / 4)

    system = np.pad(covariance(xy[known], xy[known]), (0, 1), constant_values=1)
    system[-1, -1] = 0
    weights = np.linalg.solve(system, np.vstack([covariance(xy[known], places), np.ones(8)]))[:-1]
    found = Field(xy, PLAIN).at(rain_mm[None, None], places)[0]
    np.testing.assert_allclose(found, rain_mm[known] @ weights, atol=0.01)


@pytest.mark.parametrize("angle_deg", [0, 45, 120])
def test_the_direction_of_bands_is_learnt(angle_deg):
    pattern = learn_pattern(XY, showers(60, 15, angle_deg), with_motion=True)
    assert pattern.elongation > 2
    assert abs((math.degrees(pattern.band_angle) - angle_deg + 90) % 180 - 90) < 10


@pytest.mark.parametrize("east_km_h", [-20, 0, 20])
def test_motion_is_learnt_and_round_showers_get_no_bands(east_km_h):
    pattern = learn_pattern(XY, showers(25, 25, east_km_h=east_km_h), with_motion=True)
    assert (pattern.east_km_h, pattern.north_km_h) == pytest.approx((east_km_h, 0), abs=5)
    assert pattern.elongation < 1.3


def test_height_counts_only_if_the_gauges_show_it_and_never_beyond_the_highest():
    random = np.random.default_rng(4)

    def ground(heights_km):
        shapes = np.zeros((len(heights_km), 1, 3))
        shapes[:, 0, 0] = heights_km
        return Ground(shapes, np.ones(len(heights_km)))

    heights_km, level_mm = random.uniform(0, 1, len(XY)), 100 + XY[:, 0] / 2000
    rise = learn_rise(XY, level_mm * 2**heights_km, ground(heights_km), PLAIN)
    low, high, top, summit = rise.factor(ground([0.25, 0.75, heights_km.max(), 3]))
    assert high / low == pytest.approx(2**0.5, rel=0.05)
    assert summit == top
    assert learn_rise(XY, level_mm, ground(heights_km), PLAIN) is None


def test_a_storms_rain_does_not_depend_on_other_weather():
    storm, calm = showers(60, 15, 45), np.zeros((10, len(XY)))
    maps = []
    for before in (calm, np.vstack([showers(15, 50, east_km_h=30), calm])):
        kriged = krige(network(np.vstack([before, storm, calm])), None)
        maps.append(kriged.over(XY + 5000)(len(before) + np.arange(len(storm))).rain_mm)
    assert maps[0].max() > 10
    np.testing.assert_array_equal(*maps)


def test_light_rain_and_few_gauges_learn_nothing():
    for given in (network(showers(60, 15) / 40), network(showers(60, 15)[:, :7], XY[:7])):
        assert {weather.pattern for weather in krige(given, None).weathers} == {PLAIN}


def steady():
    """Widespread rain that comes in bursts."""
    random = np.random.default_rng(5)
    course = random.gamma(1, 6, (40, 1))
    return (2 * course * random.uniform(0.8, 1.2, (40, len(XY)))).round() / 2


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda mm: 0 * mm, "stuck at zero"),
        (lambda mm: np.roll(mm, 2), "clock"),
        (lambda mm: 10 * mm, "decimal point"),
        (lambda mm: mm / 10, "decimal point"),
    ],
)
def test_faults_are_screened_unless_the_gauge_is_kept(spoil, reason):
    rain_mm = steady()
    rain_mm[:, 7] = spoil(rain_mm[:, 7])
    found = screen(network(rain_mm))
    assert list(found.reasons) == [7] and reason in found.reasons[7].en
    assert found.rejected.sum(axis=0)[7] == found.rejected.sum() == 40
    assert not screen(network(rain_mm, protected=[7])).rejected.any()


def test_a_wet_mountain_and_a_lone_downpour_are_kept():
    rain_mm = steady()
    rain_mm[:, 3] *= 3
    rain_mm[20, 7] = 200
    assert not screen(network(rain_mm)).rejected.any()
    assert [(one.gauge, one.rain_mm) for one in lone_downpours(network(rain_mm))] == [(7, 200)]
