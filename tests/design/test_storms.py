"""Intensity formulas, the design storm from one's own, and scaling."""

import re
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest

from zr_gis import InputError, design_rainfall
from zr_gis.cli import main
from zr_gis.design.intensity import fit_formulas
from zr_gis.design.scaling import Limit, run_of_storm, scale


@pytest.mark.parametrize(
    ("name", "a", "b", "n"),
    [
        ("Talbot", 5000, 40, 1),
        ("Sherman", 400, 0, 0.45),
        ("Kuno-Ishiguro", 350, -0.4, 0.5),
        ("Cleveland", 1914, 12.3, 0.75),
    ],
)
def test_each_form_finds_its_own_coefficients(name, a, b, n):
    minutes = np.array([10.0, 30, 60, 180, 720, 1440])
    found = {one.name: one for one in fit_formulas(minutes, a / (minutes**n + b) * minutes / 60)}
    own = found.pop(name)
    assert (own.a, own.b, own.n, own.rms_error) == pytest.approx((a, b, n, 0), abs=1e-6)
    assert max(one.greatest_error for one in found.values()) > 0.1


def test_a_prefectures_formula_gives_the_known_blocks_in_every_model(tmp_path):
    from hecdss import HecDss

    flags = "--intensity 1914,12.3,3/4 --duration 24h --interval 10min --outputs all"
    assert main(["design", *flags.split(), "--out", str(tmp_path)]) == 0
    rain_mm = pd.read_csv(tmp_path / "design_storm.csv").rain_mm.to_numpy()
    expected_mm_h = [2.2552, 4.0030, 106.7877, 69.1523, 3.8678]
    assert 6 * rain_mm[[0, 36, 71, 72, 108]] == pytest.approx(expected_mm_h, abs=1e-4)
    assert (len(rain_mm), rain_mm.sum()) == pytest.approx((144, 186.685), abs=1e-3)
    folder = tmp_path / "design_storm"
    with chdir(folder), HecDss("rain.dss") as dss:
        in_dss = dss.get("/BASIN/B001_GIVEN/PRECIP-INC//10Minute/DESIGN/").values
    in_rri = [float(line[:-1]) for line in (folder / "rri_rain.dat").read_text().splitlines()[1::2]]
    in_iric = np.loadtxt(folder / "iric/B001_GIVEN.csv", delimiter=",")[:, 1]
    in_swmm = np.loadtxt(folder / "swmm_rain.dat", usecols=6)
    for found_mm in (in_dss, in_swmm, np.array(in_rri[1:-1]) / 6, in_iric[1:-1] / 6):
        assert found_mm == pytest.approx(rain_mm, abs=1e-3)
    for name in ("basin_rain.csv", "dss.txt", "rri_grid.txt", "iric.txt", "swmm_raingages.txt"):
        assert "DESIGN rain, not observations" in (folder / name).read_text("utf-8")


def test_chibas_printed_intensities(samples, tmp_path):
    for row in pd.read_csv(samples / "frequency/chiba_intensity.csv").itertuples():
        formula = f"{row.a},{row.b},{row.n}"
        found = design_rainfall(out=tmp_path, intensity=formula, shape="front", outputs="csv")
        so_far_mm = found.table("design_storm").rain_mm.cumsum()
        expected = [row.mm_h_10min, row.mm_h_60min, row.mm_h_1440min]
        assert [6 * so_far_mm[0], so_far_mm[5], so_far_mm[143] / 24] == pytest.approx(
            expected, abs=0.051
        )


@pytest.mark.parametrize(
    ("shape", "expected_mm"),
    [("center", [5, 30, 10]), ("rear", [5, 10, 30]), ("front", [30, 10, 5])],
)
def test_shapes_and_the_climate_factor(tmp_path, shape, expected_mm):
    """3600 / (t + 60) gives 30, 40 and 45 mm in 1, 2 and 3 hours."""
    settings = {"duration": "3h", "interval": "1h", "climate_factor": 1.1, "outputs": "csv"}
    found = design_rainfall(out=tmp_path, intensity=(3600, 60, 1), shape=shape, **settings)
    assert found.table("design_storm").rain_mm.to_numpy() == pytest.approx(
        1.1 * np.array(expected_mm)
    )


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "Give a result or a table"),
        ({"intensity": "1914,0.75,12.3"}, "Expected A,B,N"),
        ({"intensity": "1914,1/0,1"}, "Expected A,B,N"),
        ({"intensity": "1914,12.3,1.2"}, "does not rise"),
        ({"intensity": "400,-4,0.5"}, "does not rise"),
        ({"intensity": "400,4,0.5", "match_design_rain": True}, "needs annual maxima of 24 h"),
        ({"intensity": "400,4,0.5", "interval": "7min"}, "must divide"),
        ({"intensity": "400,4,0.5", "duration": "0h"}, "whole minutes"),
        ({"intensity": "400,4,0.5", "interval": "8min", "outputs": "dss"}, "steps of 8 minutes"),
        ({"intensity": "400,4,0.5", "return_periods": "1,10"}, "--return-periods"),
        ({"intensity": "400,4,0.5", "exclude_years": "2020-2010"}, "--exclude-years"),
    ],
)
def test_what_cannot_be_a_storm_is_refused(tmp_path, settings, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        design_rainfall(out=tmp_path / "out", **settings)
    assert not (tmp_path / "out").exists()


def test_scaling_keeps_the_pattern_and_finds_what_passes_a_limit():
    rain_mm = np.array([[1.0, 0], [10, 30], [20, 20], [2, 5]])
    limits = [Limit(0, 1, 41), Limit(1, 2, 99)]
    storm = slice(0, 4)
    two, day = (run_of_storm(rain_mm[:, 0], storm, steps) for steps in (2, 24))
    found = scale(rain_mm, storm, two, 60, limits)
    assert (found.ratio, found.factors.tolist()) == (2, [1, 2, 2, 1])
    assert found.exceeded == [(limits[1], 100)]
    assert scale(rain_mm, storm, two, 60, [], whole_storm=True).factors.tolist() == [2] * 4
    assert scale(rain_mm, storm, day, 66, []).factors.tolist() == [2] * 4
