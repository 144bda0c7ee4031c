"""Clocks that are off by part of an hour."""

import numpy as np
import pytest

from tests.support import run, said, write_gauges, write_grid


def late(folder, minutes, **settings):
    """Ten-minute gauges under showers, each stamped so many minutes late."""
    showers = np.random.default_rng(6).gamma(0.4, 10, (144, 1, 1)) * np.ones((20, 20))
    radar = write_grid(folder / "r.nc", showers.repeat(2, axis=0), 5 * np.arange(288))
    gauges = {
        f"G{n}": ((135.03 + 0.03 * n, 35.1), np.roll(showers[:, 0, 0] / 6, by // 10).round(2))
        for n, by in enumerate(minutes)
    }
    return said(
        run(
            folder,
            radar=radar,
            gauges=write_gauges(folder / "g.csv", gauges, step_min=10),
            **settings,
        )
    )


def test_one_late_gauge_is_named(tmp_path):
    assert "minutes: G2 (-20)." in late(tmp_path, [0, 0, 20, 0, 0])


def test_a_late_network_is_told_the_shift_which_then_mends_it(tmp_path):
    assert "--gauge-shift=-30min" in late(tmp_path, [30] * 5)
    assert "clock" not in late(tmp_path, [30] * 5, gauge_shift="-30min")


@pytest.mark.parametrize("minutes", [0, 10])
def test_the_time_that_rain_takes_to_fall_is_no_fault(tmp_path, minutes):
    told = late(tmp_path, [minutes] * 5)
    assert "minutes:" not in told
    assert "--gauge-shift" not in told
    assert ("about 10 minutes early" in told) == (minutes == 10)
