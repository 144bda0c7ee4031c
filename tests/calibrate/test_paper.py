import json

import numpy as np
import pytest
import shapely
from scipy import integrate, stats

from tests.support import (
    MINUTE,
    START,
    cell,
    middle_of,
    place,
    run,
    said,
    standard_rate,
    write_basins,
    write_counts,
    write_gauges,
    write_text,
)
from zr_gis import InputError
from zr_gis.calibrate.paper import approximation_ratio, shape_of_variability
from zr_gis.calibrate.presets import PRESETS

HOURS = 24


def fit(result, event="all", mesh="all", window_h=1, method="paper"):
    return (
        result.table("fits")
        .set_index(["event", "mesh", "window_h", "method"])
        .sort_index()
        .loc[event, mesh, window_h, method]
    )


def varied_counts(seed=0):
    rng = np.random.default_rng(seed)
    return (rng.uniform(2, 14, (HOURS, 1)) * rng.uniform(0.1, 1.9, (HOURS, 12))).round()


def rain_of(e, b, beta):
    return ((200 * (e / 1.7) ** 2 / b) ** (1 / beta)).mean(axis=1)


def one_mesh(folder, e, rain_mm, **settings):
    radar = write_counts(folder / "c.nc", e.reshape(-1, 1), cells=[cell(14, 40)])
    gauges = write_gauges(folder / "g.csv", {"U": (middle_of(14, 40), rain_mm)})
    return run(
        folder, radar=radar, gauges=gauges, **{"method": "paper", "max_range_km": 45, **settings}
    )


@pytest.fixture(scope="module")
def real(data, tmp_path_factory):
    folder = data / "counts"
    result = run(
        tmp_path_factory.mktemp("real"),
        radar=folder / "counts.nc",
        gauges=folder / "gauges.csv",
        basins=folder / "basins.geojson",
        method="paper",
    )
    return result, json.loads((folder / "expected.json").read_text())


def test_real_storm_meshes(real):
    result, expected = real
    assert {
        row.gauge_id: [row.ring, row.sector] for row in result.table("gauges").itertuples()
    } == expected["gauge_meshes"]


@pytest.mark.parametrize("window_h", [1, 2])
def test_real_storm_fits(real, window_h):
    result, expected = real
    assert fit(result, window_h=window_h)[["b", "beta", "rho", "n"]].to_dict() == pytest.approx(
        expected[f"fit_{window_h}h"], rel=1e-6
    )


def test_a_stuck_gauge_is_pointed_out_but_not_dropped(real):
    assert "Gauge Drakeg looks faulty but is still used: stuck at zero" in said(real[0])


def test_real_storm_basin_totals(real):
    result, expected = real
    basins = result.table("basins").set_index("basin")
    assert basins.total_mm.to_dict() == pytest.approx(
        expected["basin_total_mm_with_fit_1h"], rel=1e-3
    )
    assert basins.standard_total_mm.to_dict() == pytest.approx(
        expected["basin_total_mm_with_200_and_1_6"], rel=1e-3
    )


def test_csv_and_netcdf_counts_give_the_same_fits(real, data, tmp_path):
    folder = data / "counts"
    from_csv = run(
        tmp_path,
        radar=folder / "counts_at_gauges.csv",
        gauges=folder / "gauges.csv",
        site="58.2556,12.826,164",
        method="paper",
    )
    columns = ["b", "beta", "rho", "n"]
    np.testing.assert_allclose(
        from_csv.table("fits")[columns],
        real[0].table("fits").query("method != 'basin'")[columns],
        rtol=1e-10,
    )


@pytest.mark.parametrize(
    ("b", "beta", "tolerance"), [(350, 1, 1e-5), (90, 2, 1e-5), (200, 1.6, 0.082)]
)
def test_noise_free_data_gives_back_its_relation(tmp_path, b, beta, tolerance):
    """Between beta = 1 and 2, equation (16) bounds the error at 8.2%."""
    e = varied_counts()
    result = one_mesh(tmp_path, e, rain_of(e, b, beta), window="3h")
    for window_h in (1, 2, 3):
        found = fit(result, window_h=window_h)
        assert (found.b, found.beta) == pytest.approx((b, beta), rel=tolerance)
        assert (found.n, found.applied) == (HOURS + 1 - window_h, window_h == 3)


def test_regressions_match_scipys(tmp_path):
    e = varied_counts()
    rain_mm = rain_of(e, 200, 1.6) * np.random.default_rng(1).lognormal(0, 0.3, HOURS)
    e[3], rain_mm[5] = 0, 0
    result = one_mesh(tmp_path, e, rain_mm)
    e, rain_mm = np.delete(e, [3, 5], 0), np.delete(rain_mm, [3, 5])
    mean_z, k = (200 * (e / 1.7) ** 2).mean(axis=1), 1 + stats.variation(e, axis=1) ** 2
    for method, factor in (("paper", k), ("uncorrected", 1)):
        line = stats.linregress(np.log(factor * mean_z), np.log(factor * rain_mm))
        expected = {
            "b": np.exp(-line.intercept / line.slope),
            "beta": 1 / line.slope,
            "rho": line.rvalue,
            "n": 22,
            "n_zero": 2,
        }
        assert fit(result, method=method)[list(expected)].to_dict() == pytest.approx(
            expected, rel=1e-5
        )
    line, reverse = (
        stats.linregress(np.log(k * rain_mm), np.log(k * mean_z)),
        fit(result, method="reverse"),
    )
    assert (reverse.b, reverse.beta) == pytest.approx(
        (np.exp(line.intercept), line.slope), rel=1e-5
    )


def test_each_event_takes_its_own_fit_and_other_hours_the_overall_one(tmp_path):
    e = varied_counts()
    rain_mm = np.concatenate([rain_of(e[:10], 100, 2), rain_of(e[10:], 400, 1)])
    events = write_text(
        tmp_path / "e.csv",
        "event,start,end\nA,2023-08-14 09:00,2023-08-14 19:00\nB,2023-08-14 19:00,2023-08-15 05:00",
    )
    result = one_mesh(tmp_path, e, rain_mm, events=events)
    estimate_mm, overall = result.table("gauge_rain").estimate_mm.to_numpy(), fit(result)
    assert estimate_mm[:20] == pytest.approx(rain_mm[:20], rel=1e-4)
    assert estimate_mm[20:] == pytest.approx(rain_of(e[20:], overall.b, overall.beta), rel=1e-5)
    assert fit(result, "A", window_h=2).n == 9  # no window straddles the boundary

    chosen = one_mesh(tmp_path, e, rain_mm, events=events, apply_fit="A/14,40")
    assert chosen.table("gauge_rain").estimate_mm.to_numpy() == pytest.approx(
        rain_of(e, 100, 2), rel=1e-4
    )
    with pytest.raises(InputError, match=r"no fit 'C/all'.*A/all"):
        one_mesh(tmp_path, e, rain_mm, events=events, apply_fit="C/all")


@pytest.mark.parametrize(
    ("flag", "spoil"),
    [("unphysical", lambda mm: 10 / mm), ("few_pairs", lambda mm: mm * (np.arange(HOURS) < 3))],
)
def test_a_flagged_fit_is_not_applied_and_the_user_is_told(tmp_path, flag, spoil):
    e = varied_counts()
    result = one_mesh(tmp_path, e, spoil(rain_of(e, 200, 1.6)))
    assert (fit(result).flag, fit(result).applied) == (flag, 0)
    assert any(
        "was not applied" in warning and "standard relation" in warning
        for warning in result.warnings
    )
    assert result.table("gauge_rain").estimate_mm.to_numpy() == pytest.approx(
        standard_rate(e).mean(axis=1), rel=1e-5
    )


def test_gauges_of_one_mesh_are_averaged_and_the_qualitative_zone_is_left_out(tmp_path):
    e = varied_counts()
    rain_mm = rain_of(e, 90, 2)
    high, low = 1.5 * rain_mm, 0.5 * rain_mm
    high[0], low[0] = rain_mm[0], np.nan
    gauges = {
        "G": (middle_of(32, 33), high),
        "Y": (middle_of(32, 33), low),
        "far": (middle_of(50, 9), 3 * rain_mm),
        "out": (place(250, 0), rain_mm),
    }
    inputs = {
        "radar": write_counts(tmp_path / "c.nc", e.ravel()),
        "gauges": write_gauges(tmp_path / "g.csv", gauges),
        "method": "paper",
    }
    result = run(tmp_path, **inputs)
    assert fit(result)[["b", "beta", "n"]].tolist() == pytest.approx([90, 2, HOURS], rel=1e-5)
    assert result.table("gauges").status.tolist() == ["used", "used", "qualitative", "outside"]
    assert "outside the mesh: out" in said(result)
    assert fit(run(tmp_path, **inputs, fit_zone="all")).n == 2 * HOURS


def test_basin_scale_fit_takes_k_over_space_too(tmp_path):
    """Half the basin has three times the other half's echo; at beta = 2 the fit is exact."""
    e = varied_counts()
    sides = np.where(np.arange(11520) % 128 < 64, 1, 3)
    lon, lat = place(40, 0)
    result = run(
        tmp_path,
        radar=write_counts(tmp_path / "c.nc", e.reshape(-1, 1) * sides),
        gauges=write_gauges(tmp_path / "g.csv", {"G": (middle_of(14, 1), rain_of(2 * e, 90, 2))}),
        basins=write_basins(
            tmp_path / "b.json", {"both": shapely.box(lon - 0.1, lat - 0.1, lon + 0.1, lat + 0.1)}
        ),
        method="paper",
    )
    assert fit(result, mesh="both", method="basin")[["b", "beta"]].tolist() == pytest.approx(
        [90, 2], rel=1e-4
    )
    assert result.table("basin_rain").time_end[0].to_datetime64() == START + 60 * MINUTE


@pytest.mark.parametrize("seed", range(20))
def test_equation_15_against_integration(seed):
    shape, beta = np.random.default_rng(seed).uniform((1, 1), (12, 2))
    mean_z, mean_e, rate = (
        integrate.quad(lambda t, p=p: (shape * t ** (shape - 1)) ** p, 0, 1)[0]
        for p in (2, 1, 2 / beta)
    )
    k = mean_z / mean_e**2
    assert approximation_ratio(shape, beta) == pytest.approx(
        1 / (k * mean_z / (k * rate) ** beta), rel=1e-6
    )
    assert shape_of_variability(k) == pytest.approx(shape)
    assert [
        approximation_ratio(shape, 1),
        approximation_ratio(shape, 2),
        approximation_ratio(1, beta),
    ] == pytest.approx([1, 1, 1])
    assert approximation_ratio(1e9, beta) == pytest.approx(4 * (beta / 4) ** beta)


def test_the_worst_error_of_equation_10():
    betas = np.linspace(1, 2, 101)
    ratios = [approximation_ratio(1e9, beta) for beta in betas]
    assert (min(ratios), betas[np.argmin(ratios)]) == pytest.approx((0.918, 1.47), abs=5e-4)


def test_presets(tmp_path):
    assert [tuple(vars(PRESETS[f"paper-FTD-all-{hours}h"]).values()) for hours in (1, 2)] == [
        (74.7, 1.93),
        (125, 1.73),
    ]
    radar = write_counts(tmp_path / "c.nc", [17] * 12)
    assert run(tmp_path, radar=radar, zr="paper-T-K-1h").table("meshes").total_mm[
        0
    ] == pytest.approx((20000 / 592) ** (1 / 1.05))
    with pytest.raises(InputError, match=r"not a preset.*standard"):
        run(tmp_path, radar=radar, zr="marshall")
