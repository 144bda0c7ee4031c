from dataclasses import replace

import numpy as np
import pytest

from tests.support import (
    RADOLAN_CRS,
    RINGS,
    SECTORS,
    cell,
    middle_of,
    run,
    said,
    standard_rate,
    write_counts,
    write_gauges,
    write_grid,
)
from zr_gis import export
from zr_gis.basin.means import basin_shares
from zr_gis.calibrate.best.model import DEFAULTS, Roots
from zr_gis.calibrate.best.remainder import System
from zr_gis.calibrate.best.screen import RadarAtGauges, Screener
from zr_gis.demo import write_demo_inputs
from zr_gis.result.read import read_result


def scored(result):
    """The yardstick, from the validation table alone."""
    rows = result.table("validation").set_index(["method", "gauge_id", "time_end"]).sort_index()
    best, standard = rows.loc["best"], rows.loc["standard"]
    wet = best[(best.gauge_mm >= 0.1) | (standard.estimate_mm >= 0.1)]
    miss = wet.estimate_mm - wet.gauge_mm
    held = wet.gauge_mm.between(wet.low_mm, wet.high_mm).mean()
    return (
        np.sqrt((miss**2).mean()),
        miss.abs().mean(),
        wet.estimate_mm.sum() / wet.gauge_mm.sum(),
        held,
    )


def test_openmrg_from_the_untouched_files(data, tmp_path):
    folder = data / "openmrg"
    result = run(
        tmp_path,
        radar=folder / "openmrg_rad_8d.nc",
        gauges=folder / "*gauge*.nc",
        source_zr="200,1.5",
    )
    rmse, mae, volume, held = scored(result)
    assert rmse <= 1.25
    assert mae < 0.572
    assert volume == pytest.approx(1, abs=0.05)
    assert 0.87 <= held <= 0.93


@pytest.mark.parametrize("end", ["2015-07-26T04:00", "2015-07-29T08:00", "2015-07-28T17:00"])
def test_one_hour_of_a_few_sound_gauges_raises_no_alarm_about_their_clock(data, tmp_path, end):
    folder, start = data / "openmrg", np.datetime64(end) - np.timedelta64(1, "h")
    given = {"radar": folder / "openmrg_rad_8d.nc", "gauges": folder / "*gauge*.nc"}
    result = run(tmp_path, **given, source_zr="200,1.5", start=f"{start}Z", end=f"{end}Z")
    assert result.table("gauge_rain").gauge_mm.sum() > 5
    assert "clock" not in said(result)


@pytest.mark.parametrize(("name", "most_mm"), [("knmi", 0.74), ("opera", 0.92)])
def test_the_other_real_storms(storms, tmp_path, name, most_mm):
    result = run(tmp_path, radar=storms / name / "radar.nc", gauges=storms / name / "gauges.csv")
    rmse, _, volume, held = scored(result)
    assert rmse <= most_mm
    assert volume == pytest.approx(1, abs=0.05)
    assert 0.87 <= held <= 0.93


def test_radolan_from_the_untouched_files(data, tmp_path):
    result = run(
        tmp_path,
        radar=data / "radolan/radolan_ry_data_compressed.nc",
        gauges=data / "radolan/radolan_rain_gauge_data.csv",
        basins=data / "basins/freiberger_mulde",
        crs=RADOLAN_CRS,
        units="mm",
        stamp="start",
        tz="UTC",
        outputs="gpkg,html",
    )
    rmse, mae, volume, held = scored(result)
    assert rmse <= 0.62
    assert mae < 0.458
    assert volume == pytest.approx(1, abs=0.05)
    assert 0.87 <= held <= 0.93
    rain = result.table("basin_rain")
    assert (len(rain), set(rain.coverage), set(rain.time_end.dt.strftime("%H:%M"))) == (
        430,
        {1},
        {"09:50"},
    )
    assert (tmp_path / "out/report.html").read_text("utf-8").count(": hyetograph</") == 430


@pytest.fixture(scope="module")
def merged(storm_inputs, tmp_path_factory):
    return run(tmp_path_factory.mktemp("merged"), **storm_inputs)


def test_changing_a_gauge_cannot_change_its_own_estimate(merged, storm, tmp_path):
    gauge_mm = storm.gauge_mm.copy()
    gauge_mm[:, 3] = 5 * gauge_mm[::-1, 3] + 2
    changed = run(tmp_path, **write_demo_inputs(tmp_path, replace(storm, gauge_mm=gauge_mm)))
    before, after = (result.table("validation") for result in (merged, changed))
    own, columns = before.gauge_id == "SYN04", ["estimate_mm", "low_mm", "high_mm"]
    assert set(before.method[own]) == {"standard", "paper", "gauges", "best"}
    assert before[own][columns].equals(after[own][columns])
    assert not before[~own][columns].equals(after[~own][columns])


def test_validation_is_the_finished_map_of_a_run_without_those_gauges(
    merged, storm_inputs, tmp_path
):
    group = [f"SYN{number:02}" for number in range(4, 61, 11)]
    mapped = run(tmp_path, **storm_inputs, exclude_gauges=group).table("gauge_rain")
    both = (
        merged.table("validation")
        .query("method == 'best' and gauge_id in @group")
        .merge(mapped, on=["gauge_id", "time_end"])
    )
    assert both.estimate_mm_x.max() > 10
    np.testing.assert_allclose(both.estimate_mm_x, both.estimate_mm_y, rtol=0.002, atol=0.01)


def test_against_synthetic_truth(merged, storm):
    analysis = read_result(merged.files[0])
    fields = {kind: np.array(list(analysis.fields.by_step(kind))) for kind in ("rain", "standard")}
    misses = {
        kind: np.sqrt(np.mean((values - storm.true_mm)[:, RINGS <= 40] ** 2))
        for kind, values in fields.items()
    }
    assert misses["rain"] < 0.75 * misses["standard"]
    assert fields["rain"].min() == 0
    assert not fields["rain"][35:46].any()  # the lull between the events
    assert set(merged.table("gauges").status) == {
        "used",
        "qualitative",
    }  # nothing sound is screened

    true_mm = (basin_shares(analysis.mesh, analysis.basins.basins) @ storm.true_mm.sum(axis=0))[:4]
    basins = merged.table("basins")[:4]
    assert ((basins.total_low_mm <= true_mm) & (true_mm <= basins.total_high_mm)).sum() >= 3
    assert ((basins.total_high_mm - basins.total_low_mm) / true_mm).max() < 0.35


def test_fits_have_intervals_and_keep_the_events_order(merged):
    fits = merged.table("fits").query("method == 'best'").set_index("event")
    assert fits.beta["F"] > fits.beta["D"] > fits.beta["T"]  # truly 1.8, 1.55 and 1.3
    assert (
        (fits.beta_low < fits.beta) & (fits.beta < fits.beta_high) & (fits.b_low < fits.b_high)
    ).all()


def test_new_basins_from_a_result_equal_those_of_the_run(merged, storm_inputs, tmp_path):
    again = export(merged.files[0], tmp_path, basins=storm_inputs["basins"], outputs="gpkg")
    columns = [
        "area_km2",
        "total_mm",
        "total_low_mm",
        "total_high_mm",
        "coverage",
        "standard_total_mm",
        "mean_rate_mm_h",
    ]
    np.testing.assert_allclose(
        again.table("basins")[columns], merged.table("basins")[columns], rtol=1e-5
    )


def few_gauges(folder, e, gauges):
    radar = write_counts(folder / "c.nc", np.repeat(e, 12, axis=0))
    return run(folder, radar=radar, gauges=write_gauges(folder / "g.csv", gauges))


@pytest.mark.parametrize("count", [1, 3])
def test_with_few_gauges_it_still_corrects_and_says_so(tmp_path, count):
    e = np.random.default_rng(0).integers(3, 20, 24)
    result = few_gauges(
        tmp_path,
        e,
        {f"G{n}": (middle_of(10, 1 + 8 * n), 1.5 * standard_rate(e)) for n in range(count)},
    )
    assert result.table("meshes").total_mm[cell(10, 1)] == pytest.approx(
        1.5 * standard_rate(e).sum(), rel=0.03
    )
    assert f"Only {count} gauge(s)" in said(result)


def test_gauges_of_another_storm_are_pointed_out(tmp_path):
    e, rain_mm = np.random.default_rng(4).integers(3, 20, (2, 100))
    assert "hardly agree" in said(few_gauges(tmp_path, e, {"G": (middle_of(10, 1), rain_mm)}))
    assert "hardly agree" not in said(few_gauges(tmp_path, e, {"G": (middle_of(10, 1), e)}))


def test_far_from_gauges_it_is_the_calibrated_radar_and_dry_stays_dry(tmp_path):
    rng = np.random.default_rng(1)
    e = rng.integers(3, 20, (12, 1)) * ((RINGS > 40) | (SECTORS <= 64))
    rain_mm = standard_rate(e[:, 0])
    gauges = {
        f"G{n}": (middle_of(8, 20 + 5 * n), rain_mm * rng.lognormal(0.3, 0.4, 12)) for n in range(5)
    }
    gauges["dry"] = (middle_of(8, 96), np.zeros(12))
    result = few_gauges(tmp_path, e, gauges)
    fit, total_mm = (
        result.table("fits").query("method == 'best'").iloc[0],
        result.table("meshes").total_mm,
    )
    assert total_mm[cell(60, 192)] == pytest.approx(
        ((200 * (e[:, 0] / 1.7) ** 2 / fit.b) ** (1 / fit.beta)).sum(), rel=1e-5
    )
    assert total_mm[cell(12, 96)] == 0


def test_a_dry_period_and_gauges_that_come_and_go(tmp_path):
    values = np.where(np.arange(12) // 4 == np.arange(4)[:, None], 0, np.nan)
    values[:, 8:] = np.nan
    result = few_gauges(
        tmp_path, np.zeros(12), {f"G{n}": (middle_of(10, 1 + 8 * n), values[n]) for n in range(4)}
    )
    assert not result.table("meshes").total_mm.any()
    assert result.table("gauges").status.tolist() == ["used", "used", "no_data", "no_data"]
    assert "In 4 hour(s) no gauge reported" in said(result)
    assert "never both had rain" in said(result)


def test_gauges_that_are_all_dry_under_a_wet_radar_raise_an_alarm(tmp_path):
    gauges = {f"G{n}": (middle_of(10, 1 + 8 * n), np.zeros(12)) for n in range(4)}
    result = few_gauges(tmp_path, np.full(12, 2), gauges)
    assert f"the radar has {12 * standard_rate(2):.1f} mm on average" in said(result)


def test_a_displaced_radar_is_found_and_reported(tmp_path):
    rng = np.random.default_rng(2)
    row, column = np.indices((70, 70))
    cells = rng.uniform(10, 60, (16, 8, 2))

    def showers(north):
        return 20 * np.exp(
            -((row - north - cells[..., :1, None]) ** 2 + (column - cells[..., 1:, None]) ** 2) / 18
        ).sum(axis=1)

    true_mm, spots = showers(0), rng.integers(15, 55, (25, 2))
    gauges = {
        f"G{n}": ((135.005 + x / 100, 35.005 + y / 100), true_mm[:, y, x].round(1))
        for n, (y, x) in enumerate(spots)
    }
    radar = write_grid(tmp_path / "r.nc", showers(3.6), 60 * np.arange(1, 17), "mm")  # 4.0 km north
    result = run(tmp_path, radar=radar, gauges=write_gauges(tmp_path / "g.csv", gauges))
    assert "+0.0 km east and +4.0 km north" in said(result)
    scores = result.table("scores").query("scope == 'all'").set_index("method").rmse_mm
    assert scores["best"] < 0.2 * scores["standard"]
    # The map must be shifted as the validation was.
    at_gauges = result.table("gauge_rain")
    assert (
        np.sqrt(((at_gauges.estimate_mm - at_gauges.gauge_mm) ** 2).mean())
        < 0.2 * scores["standard"]
    )


@pytest.mark.parametrize(("gauge_error", "is_kept"), [(0.02, True), (0.5, False)])
def test_a_radar_that_was_adjusted_with_the_gauges_is_not_blurred(tmp_path, gauge_error, is_kept):
    rng = np.random.default_rng(6)
    radar_mm = rng.gamma(8, 0.5, (8, 1, 1)) * rng.lognormal(0, 0.4, (8, 40, 40))
    # Its detail is all true, or all noise.
    true_mm = radar_mm if is_kept else radar_mm.mean(axis=(1, 2), keepdims=True) + 0 * radar_mm
    gauges = {
        f"G{n}": (
            (135.005 + x / 100, 35.005 + y / 100),
            (true_mm[:, y, x] * rng.lognormal(0, gauge_error, 8)).round(1),
        )
        for n, (y, x) in enumerate(rng.integers(4, 36, (14, 2)))
    }
    radar = write_grid(tmp_path / "r.nc", radar_mm, 60 * np.arange(1, 9), "mm")
    result = run(tmp_path, radar=radar, gauges=write_gauges(tmp_path / "g.csv", gauges))
    total_mm = result.table("meshes").total_mm.to_numpy().reshape(40, 40)[::-1]
    assert ("The radar as it is fits the gauges better" in said(result)) == is_kept
    off, detail = np.abs(total_mm - radar_mm.sum(axis=0)).mean(), radar_mm.sum(axis=0).std()
    assert off < 0.05 * detail if is_kept else total_mm.std() < 0.5 * detail


@pytest.mark.parametrize("early_min", [0, 15, -10])
def test_gauges_that_close_their_hour_early_keep_their_hours(tmp_path, early_min):
    rates = np.random.default_rng(0).gamma(0.5, 8, 12 * 26)
    radar = write_grid(
        tmp_path / "r.nc", np.tile(rates[:, None, None], (1, 20, 20)), 5 * np.arange(len(rates))
    )
    hourly_mm = rates[12 - early_min // 5 :][: 12 * 24].reshape(24, 12).mean(axis=1).round(2)
    gauges = {f"G{n}": ((135.03 + 0.03 * n, 35.1), [np.nan, *hourly_mm]) for n in range(5)}
    result = run(tmp_path, radar=radar, gauges=write_gauges(tmp_path / "g.csv", gauges))
    when = f"about {abs(early_min)} minutes {'early' if early_min > 0 else 'late'}"
    assert (when if early_min else "no clear offset") in said(result)
    at_gauge = result.table("gauge_rain").query("gauge_id == 'G2'").dropna(subset="gauge_mm")
    np.testing.assert_allclose(at_gauge.estimate_mm, hourly_mm, rtol=0.05)


def test_a_map_that_falls_short_of_a_heavy_gauge_says_so_with_its_figure(tmp_path):
    radar = write_grid(tmp_path / "r.nc", np.full((2, 20, 20), 10), [60, 120], "mm", bounds_min=60)
    gauges = {"heavy": ((135.1, 35.1), [40, 10]), "fair": ((135.15, 35.1), [12, 12])}
    given = {"radar": radar, "gauges": write_gauges(tmp_path / "g.csv", gauges), "method": "fixed"}
    result = run(tmp_path, **given)
    assert "short of 1 gauge(s)" in said(result)
    assert "heavy had 40.0 mm in 1 h, and its mesh 10.0 mm" in said(result)


def test_dense_kriging_systems_are_solved_as_lapack_solves_them():
    rng = np.random.default_rng(7)
    xy, roots = rng.uniform(0, 9e4, (75, 2)), Roots(*rng.uniform(0, 6, (3, 2, 75)))
    values, kept = rng.normal(size=(2, 75, 1)), rng.random((2, 75)) > 0.2
    found = System(xy, roots, kept | (values[..., 0] > 0)).keeping(kept, DEFAULTS)
    km = np.hypot(*(xy[:, None] - xy).T) / 1000
    for hour, (fine, wide) in enumerate(zip(roots.fine, roots.wide, strict=True)):
        parts = (
            (DEFAULTS.offset + 0 * fine, DEFAULTS.range_km),
            (DEFAULTS.heavy * (fine + wide) ** 2 / 4, DEFAULTS.heavy_range_km),
            (DEFAULTS.pattern * (fine - wide), DEFAULTS.pattern_range_km),
        )
        covariance = sum(np.outer(size, size) * np.exp(-km / reach) for size, reach in parts)
        covariance += np.diag(roots.noise(DEFAULTS)[hour])
        expected = np.linalg.solve(covariance[kept[hour]][:, kept[hour]], values[hour, kept[hour]])
        np.testing.assert_allclose(found.solve(values)[hour, kept[hour]], expected, atol=1e-8)


def screened(spoil):
    rng = np.random.default_rng(3)
    radar_mm = rng.gamma(0.6, 4, (60, 1)) * rng.lognormal(0, 0.25, (60, 9))
    gauge_mm = (radar_mm * rng.lognormal(0, 0.25, radar_mm.shape)).round(1)
    radar_mm[29:32], gauge_mm[29:32] = 0, 0
    spoil(gauge_mm[:, 4], radar_mm[:, 4])
    xy = 10_000.0 * np.column_stack(np.divmod(np.arange(9), 3))
    return Screener(xy, gauge_mm, RadarAtGauges(radar_mm, radar_mm), np.zeros(9, bool))(
        np.arange(9)
    )


@pytest.mark.parametrize(
    ("spoil", "reason", "hours"),
    [
        (lambda gauge, radar: gauge.put(30, 80), "spike", 1),
        (lambda gauge, radar: gauge.fill(0), "stuck at zero", 60),
        (lambda gauge, radar: np.copyto(gauge, np.roll(gauge, 2)), "shifted by -2 h", 60),
        (lambda gauge, radar: np.copyto(gauge, 4 / (1 + gauge)), "agrees with neither", 60),
        (lambda gauge, radar: np.copyto(gauge, gauge / 10), "far from the radar's", 60),
    ],
)
def test_faulty_gauges_are_screened_with_a_reason(spoil, reason, hours):
    screening = screened(spoil)
    assert list(screening.reasons) == [4]
    assert reason in screening.reasons[4].en
    assert screening.rejected.sum() == hours


def test_a_cloudburst_and_a_radar_shadow_survive():
    assert not screened(lambda gauge, radar: (gauge.put(30, 110), radar.put(30, 25))).rejected.any()
    assert not screened(lambda gauge, radar: radar.fill(0)).rejected.any()


def test_screening_is_reported_and_reversible(storm, tmp_path):
    gauge_mm = storm.gauge_mm.copy()
    gauge_mm[:, 2] = 0
    inputs = write_demo_inputs(tmp_path, replace(storm, gauge_mm=gauge_mm)) | {
        "end": "1982-08-02 05:00"
    }
    gauge = run(tmp_path, **inputs).table("gauges").iloc[2]
    assert gauge.status == "screened"
    assert "stuck at zero" in gauge.reason_en
    assert run(tmp_path, **inputs, keep_gauges="SYN03", exclude_gauges="SYN01").table(
        "gauges"
    ).status[:3].tolist() == ["excluded", "used", "used"]
