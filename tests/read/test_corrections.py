"""Blockage, attenuation, dual polarisation and composites."""

import h5py
import numpy as np
import pyogrio
import pytest
import rasterio
from rasterio.transform import Affine

from tests.read.made_files import write_volume
from tests.support import run, said, write_gauges
from zr_gis import InputError, export
from zr_gis.cli import main
from zr_gis.correct import attenuation, dual_pol

X, C = attenuation.BANDS[:2]
SMALL = {"max_range_km": 27}


def rate(dbz):
    return (10 ** (dbz / 10) / 200) ** (1 / 1.6)


def write_ridge(path, top_m):
    """From north to south, 9 to 10 km east of the made volumes' site, in metres of a local CRS."""
    heights = np.zeros((700, 700), "f4")
    heights[:, 440:450] = top_m
    place = {
        "crs": "+proj=aeqd +lat_0=35.05 +lon_0=135.05 +datum=WGS84",
        "transform": Affine(100, 0, -35e3, 0, -100, 35e3),
    }
    with rasterio.open(path, "w", "GTiff", 700, 700, 1, dtype="float32", **place) as dem:
        dem.write(heights, 1)
    return path


def behind_and_clear(result):
    meshes = result.table("meshes").set_index(["ring", "sector"])
    return meshes.loc[7, 32], meshes.loc[7, 96]


# 9.05 km out, the axis at 0.5 degrees is 100 + 79.0 + 4.8 m high, and the beam's radius 79.0 m.
# A ridge half a radius under the axis takes (asin(-0.5) - 0.5 sqrt(0.75)) / pi + 0.5 = 0.1955.
def test_a_partly_blocked_beam_is_restored(tmp_path):
    radar, dem = (
        write_volume(tmp_path / "v.h5", [(0.5, 0, 124)]),
        write_ridge(tmp_path / "d.tif", 144.3),
    )
    behind, clear = behind_and_clear(run(tmp_path, radar=radar, dem=dem, **SMALL))
    assert (behind.blockage, clear.blockage) == pytest.approx((0.1955, 0), abs=0.005)
    assert behind.mean_rate_mm_h == pytest.approx(rate(30), rel=1e-5)  # it was not asked to correct
    behind, clear = behind_and_clear(
        run(tmp_path, radar=radar, dem=dem, correct_blockage=True, **SMALL)
    )
    assert behind.mean_rate_mm_h == pytest.approx(rate(30) / 0.8045 ** (1 / 1.6), rel=0.005)
    assert clear.mean_rate_mm_h == pytest.approx(rate(30), rel=1e-5)


@pytest.mark.parametrize("in_one_file", [True, False])
def test_behind_a_mountain_the_next_clear_sweep_stands_in(tmp_path, in_one_file):
    shadowed = np.full((360, 60), 124)
    shadowed[20:160, 18:] = 0
    sweeps = [(0.5, 0, shadowed), (1.0, 20, 0), (3.0, 40, 114)]
    groups = [sweeps] if in_one_file else [[one] for one in sweeps]
    radar = [
        write_volume(tmp_path / f"{n}.h5", group, kind="PVOL" if in_one_file else "SCAN")
        for n, group in enumerate(groups)
    ]
    result = run(
        tmp_path,
        radar=radar,
        dem=write_ridge(tmp_path / "d.tif", 400),
        correct_blockage=True,
        **SMALL,
    )
    behind, clear = behind_and_clear(result)
    assert (behind.mean_rate_mm_h, clear.mean_rate_mm_h) == pytest.approx(
        (rate(25), rate(30)), rel=1e-4
    )
    assert (behind.blockage, behind.raw_mm) == (0, 0)
    told = said(result)
    lowest = run(tmp_path, radar=radar, dem=tmp_path / "d.tif", **SMALL).table("meshes")
    assert f"In {(lowest.blockage > 0.5).sum()} mesh(es) blocked by more, a higher sweep" in told


def test_with_no_clear_sweep_it_is_missing_and_never_dry(tmp_path):
    given = {
        "radar": write_volume(tmp_path / "v.h5", [(0.5, 0, 0)]),
        "dem": write_ridge(tmp_path / "d.tif", 400),
        **SMALL,
    }
    assert "See --correct-blockage" in said(run(tmp_path, **given))
    behind, clear = behind_and_clear(run(tmp_path, **given, correct_blockage=True))
    assert np.isnan(behind.mean_rate_mm_h)
    assert (behind.blockage, clear.mean_rate_mm_h) == (pytest.approx(1), 0)


def test_bonns_visibility_map_agrees_with_wradlib(samples, tmp_path):
    line = ["mesh", f"--dem={samples / 'terrain/bonn_gtopo.tif'}", "--site=50.73052,7.071663,99.5"]
    assert (
        main([*line, "--elevation=0.5", "--max-range-km=99", f"--out={tmp_path / 'm.gpkg'}"]) == 0
    )
    blockage = pyogrio.raw.read(tmp_path / "m.gpkg", layer="meshes", columns=["blockage"])[3][0]
    assert blockage.mean() == pytest.approx(0.3944, abs=0.002)  # by benchmarks/corrections.py


@pytest.mark.parametrize("band", [X, C])
def test_a_ray_that_was_attenuated_gets_its_truth_back(band):
    km = np.arange(0.05, 60, 0.1)
    true_z = 10 ** (2 + 2.4 * np.exp(-(((km - 25) / 6) ** 2)))
    lost_db = 2 * np.cumsum(band.a * true_z**band.b * 0.1)
    assert lost_db[-1] > 0.5
    found = attenuation.by_echo(
        (true_z / 10 ** (lost_db / 10))[None].astype("f4"), np.full(len(km), 0.1), band
    )
    np.testing.assert_allclose(found[0], lost_db, atol=0.1)


def test_it_cannot_run_away():
    lost_db = attenuation.by_echo(
        np.repeat([[10**4.5], [10**5.5], [10**7]], 900, 1).astype("f4"), np.full(900, 0.1), X
    )
    assert lost_db.max(axis=1) == pytest.approx([10, 4, 1], abs=0.01)  # the cap; 59 dBZ; hail


@pytest.mark.parametrize(("least", "span"), [(-180, 360), (0, 180)])
def test_a_noisy_folded_phase_gives_its_rise_and_rain(least, span):
    km, rng = np.arange(0.05, 60, 0.1), np.random.default_rng(0)
    true_deg, z = 2 * 2.0 * np.clip(km - 15, 0, 15), np.full((30, len(km)), 1e4, "f4")  # Kdp is 2
    phase = ((160 + true_deg + rng.normal(0, 2.5, z.shape) - least) % span + least).astype("f4")
    z[:, 400:450], phase[:, 400:450] = 0, rng.uniform(least, least + span, (30, 50))
    rise_deg = dual_pol.phase_rise(phase, z, None, 0.1)
    assert attenuation.by_phase(rise_deg, X)[:, -1].mean() == pytest.approx(0.28 * 60, abs=0.2)
    rain_z = dual_pol.with_rain_from_kdp(z, dual_pol.kdp_from_rise(rise_deg, 0.1), 3.2)
    assert rate(10 * np.log10(rain_z[:, 225])).mean() == pytest.approx(
        129 * (2 / 9.368) ** 0.85, rel=0.03
    )
    assert (rain_z[:, :100] == z[:, :100]).all()


@pytest.mark.parametrize(("least", "span"), [(-180, 360), (0, 360), (0, 180), (-90, 180)])
def test_a_phase_that_folds_again_and_again_past_a_stray_echo(least, span):
    km, rng = np.arange(0.125, 100, 0.25), np.random.default_rng(0)
    true_deg, z = 2 * 3.0 * np.clip(km - 10, 0, 80), np.full((30, len(km)), 1e4, "f4")  # to 480
    phase = 20 + true_deg + rng.normal(0, 2.5, z.shape)
    phase[:, 20:26] += 0.6 * span
    phase = ((phase - least) % span + least).astype("f4")
    rise_deg = dual_pol.phase_rise(phase, z, None, 0.25)
    assert rise_deg[:, -1] == pytest.approx(480, abs=5)
    assert dual_pol.kdp_from_rise(rise_deg, 0.25)[:, 200:340].mean(axis=0) == pytest.approx(
        3, rel=0.1
    )


def test_low_rhohv_is_dry_if_weak_and_missing_if_strong():
    found = dual_pol.without_other_echoes(
        np.array([10, 1e4, 1e4, 10]), np.array([0.5, 0.5, 0.95, np.nan])
    )
    np.testing.assert_array_equal(found, [0, np.nan, 1e4, 10])


def test_okinawas_moments_come_from_a_file_each(data, samples, tmp_path):
    ours, more = data / "polar/cfradial_okinawa", samples / "okinawa_dual_pol"
    with pytest.raises(InputError, match="have no Kdp"):
        run(tmp_path, radar=ours, rain_from="kdp")
    found = [
        run(tmp_path, radar=[ours, *more.glob(pattern)], attenuation=True, rain_from="kdp")
        .table("meshes")
        .query("ring < 40")
        for pattern in ("*psd*", "*kdp*")
    ]
    # JMA's own Kdp is an independent treatment of the same phase.
    assert found[0].attenuation_db.mean() > 1
    assert found[0].attenuation_db.mean() == pytest.approx(found[1].attenuation_db.mean(), abs=0.2)
    assert found[0].kdp_mm.mean() == pytest.approx(found[1].kdp_mm.mean(), rel=0.1)
    plain = run(tmp_path, radar=ours).table("meshes").query("ring < 40")
    np.testing.assert_allclose(found[0].raw_mm * 12, plain.mean_rate_mm_h, rtol=1e-4)


def test_the_mesh_ends_with_the_sweep_and_only_what_was_done_is_told(corpus, samples, tmp_path):
    """Bonn's radar reaches 100 km, all of it on the DEM, and its file holds one sweep."""
    dem = samples / "terrain/bonn_gtopo.tif"
    result = run(tmp_path, radar=corpus / "gamic/*.mvol", dem=dem, correct_blockage=True)
    rates = result.table("meshes").mean_rate_mm_h
    assert (len(rates), rates.isna().sum()) == (99 // 3 * 128, 0)
    assert "Blocked power was restored" in said(result)
    assert not any(words in said(result) for words in ("DEM has no height", "higher sweep"))


def test_bonns_whole_chain_is_reported_also_from_the_result(corpus, samples, tmp_path):
    asked = {"correct_blockage": True, "attenuation": True, "rain_from": "kdp", "max_range_km": 99}
    result = run(
        tmp_path, radar=corpus / "gamic/*.mvol", dem=samples / "terrain/bonn_gtopo.tif", **asked
    )
    assert "at X band was corrected from the differential phase" in said(result)
    report = (
        export(result.files[0], tmp_path / "again", outputs="html", lang="en")
        .files[0]
        .read_text("utf-8")
    )
    assert "Corrections of the radar" in report
    assert "80–100 km" in report


def two_radars(folder):
    """30 dBZ every 5 minutes; and 20 km east 36 dBZ every 10, from :02 and for an hour."""
    files = [write_volume(folder / f"a{n}.h5", [(0.5, 0, 124)], 300 * n) for n in range(24)]
    for n in range(6):
        files.append(write_volume(folder / f"b{n}.h5", [(0.5, 0, 136)], 600 * n + 120))
        with h5py.File(files[-1], "r+") as file:
            file["where"].attrs["lon"] = 135.27
    return {"radar": files, **SMALL}


def test_two_radars_make_one_map_although_one_drops_out(tmp_path):
    places = {"west": (134.85, 35.05), "middle": (135.16, 35.05), "east": (135.45, 35.05)}
    gauges = write_gauges(tmp_path / "g.csv", {name: (at, [3, 3]) for name, at in places.items()})
    result = run(tmp_path, **two_radars(tmp_path), gauges=gauges)
    seen = result.table("gauge_rain").standard_mm.to_numpy().reshape(3, 2)
    np.testing.assert_allclose(seen[[0, 2]], [[rate(30), rate(30)], [rate(36), np.nan]], rtol=1e-4)
    assert seen[1] == pytest.approx([(rate(30) + rate(36)) / 2, rate(30)], rel=0.02)
    meshes = result.table("meshes").set_index("mesh_id")
    west, _, east = meshes.radar[result.table("gauges").mesh_id]
    assert (west, east) == (2, 1)
    assert "reads +6.0 dB against radar 2" in said(result)
    assert "has scans for only 50%" in said(result)


def test_belgiums_three_radars_look_like_rmis_own_composite(samples, corpus, tmp_path):
    ours = (
        run(tmp_path, radar=samples / "odim_belgium_three")
        .layer("meshes")
        .dropna(subset="mean_rate_mm_h")[::40]
    )
    assert set(ours.radar) == {1, 2, 3}
    theirs = run(tmp_path, radar=corpus / "odim_belgium_amount/belgium.comp.hdf").layer("meshes")
    both = (
        ours.set_geometry(ours.centroid).to_crs(theirs.crs).sjoin(theirs.dropna(subset="total_mm"))
    )
    # Theirs is the whole hour that ends with these scans.
    assert np.sqrt(both[["mean_rate_mm_h_left", "total_mm_right"]]).corr().iloc[0, 1] > 0.6


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"correct_blockage": True}, "needs --dem"),
        ({"attenuation": True}, "--wavelength-cm"),
        ({"rhohv_filter": True}, "have no ρhv"),
        ({"rain_from": "kdp", "zr": "300,1.4"}, "--zr cannot"),
        ({"dem": True, "site": "35.05,135.1545,100"}, "the DEM's ground there is at 400"),
    ],
)
def test_refusals(tmp_path, settings, cause):
    dem = {"dem": write_ridge(tmp_path / "d.tif", 400)} if "dem" in settings else {}
    with pytest.raises(InputError, match=cause):
        run(
            tmp_path,
            radar=write_volume(tmp_path / "v.h5", [(0.5, 0, 124)]),
            **SMALL,
            **settings | dem,
        )
