"""Each model's file, read back by that model's own library where there is one."""

from contextlib import chdir
from datetime import datetime
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
import shapely

from tests.support import run, said, write_basins, write_grid
from zr_gis import export
from zr_gis.exports.models import Clock, Maps, ModelRain
from zr_gis.exports.models.dss import write_rain
from zr_gis.mesh import GridMesh
from zr_gis.messages.notices import Notices

# Ten-minute amounts from 23:00 JST; the second hour is missing. The south has half of the north.
NORTH_MM = [1, 0, 6, 2, 0, 3, *[np.nan] * 6, 4, 0, 0, 0, 0, 0]
NORTH, SOUTH = (135.1, 35.16), (135.1, 35.04)


def study(folder, names=("桂川", "宇治川"), outputs="gpkg,dss,swmm,iric"):
    halves = np.repeat([[0.5], [1]], 10, axis=0) * np.ones(20)
    radar = write_grid(
        folder / "r.nc", 6 * np.multiply.outer(NORTH_MM, halves), 840 + 10 * np.arange(18)
    )
    shapes = {
        name: shapely.Point(at).buffer(0.03)
        for name, at in zip(names, (NORTH, SOUTH), strict=False)
    }
    return run(
        folder,
        radar=radar,
        basins=write_basins(folder / "b.geojson", shapes),
        interval="10min",
        outputs=outputs,
    )


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    return folder / "out", said(study(folder))


def test_dss_keeps_japanese_basins_apart_and_gaps_missing(written):
    from hecdss import HecDss

    out, missing = written[0], np.float32(-3.4028234663852886e38)
    names = (out / "dss_names.csv").read_text("utf-8-sig").splitlines()[1:]
    paths = dict(line.split(",")[:2] for line in names)
    with chdir(out), HecDss("rain.dss") as dss:
        north, south = dss.get(paths["桂川"]), dss.get(paths["宇治川"])
        grid, gap = (
            dss.get(f"/UTM53N/RAIN/PRECIPITATION/{span}/ZR-GIS/")
            for span in ("14AUG2023:2350/14AUG2023:2400", "15AUG2023:0000/15AUG2023:0010")
        )
    assert (north.units, north.data_type, north.times[0].replace(tzinfo=None)) == (
        "MM",
        "PER-CUM",
        datetime(2023, 8, 14, 23, 10),
    )
    np.testing.assert_allclose(north.values, np.nan_to_num(NORTH_MM, nan=missing), rtol=1e-5)
    assert south.values[2] == pytest.approx(3, rel=1e-5)
    to_grid = pyproj.Transformer.from_crs(4326, grid.srsDefinition, always_xy=True)
    for place, expected_mm in ((NORTH, 3), (SOUTH, 1.5)):
        x, y = np.floor_divide(to_grid.transform(*place), grid.cellSize).astype(int)
        assert grid.data[y - grid.lowerLeftCellY, x - grid.lowerLeftCellX] == pytest.approx(
            expected_mm, rel=1e-5
        )
    assert (grid.type, grid.nullValue) == (430, missing)
    assert not (gap.data >= 0).any()


def test_dss_is_exported_from_a_result_at_a_relative_path(written, tmp_path):
    from hecdss import HecDss

    with chdir(written[0]):
        before = set(Path().iterdir())
        export("result.gpkg", tmp_path, outputs="dss")
        assert set(Path().iterdir()) == before
    with chdir(tmp_path), HecDss("rain.dss") as dss:
        grid = dss.get("/UTM53N/RAIN/PRECIPITATION/14AUG2023:2320/14AUG2023:2330/ZR-GIS/")
    assert grid.data.max() == pytest.approx(6, rel=1e-5)


def test_a_large_250_m_map_becomes_a_grid_that_hec_hms_can_be_told_of(tmp_path):
    from hecdss import HecDss

    mesh = GridMesh("EPSG:32653", 500_000, 3_900_000, 250, 250, 110, 110)
    maps = Maps(mesh, np.empty(0), np.ones(mesh.size), lambda: [np.linspace(0, 9, mesh.size)])
    clock = Clock(datetime(2023, 8, 14), "UTC+0900", 3600)
    rain = ModelRain(names=(), rain_mm=np.empty((1, 0)), clock=clock, maps=maps, is_synthetic=False)
    write_rain(rain, tmp_path, Notices())
    lines = (tmp_path / "dss.txt").read_text("utf-8").splitlines()
    told = dict(line.split(": ") for line in lines[-3:])
    with chdir(tmp_path), HecDss("rain.dss") as dss:
        grid = dss.get(told["DSS pathname"])
    assert (told["Projection"], told["Cell size"]) == ("UTM zone 53N (EPSG:32653)", "200 m")
    assert (grid.cellSize, grid.numberOfRanges) == (200, 15) and grid.data.size > 16_384


@pytest.mark.parametrize(
    ("tz", "month", "hour", "zone"),
    [
        ("America/New_York", "2021-07", 7, "UTC-0500"),
        ("Australia/Sydney", "2021-01", 22, "UTC+1000"),
        ("Europe/Dublin", "2021-07", 12, "UTC+0000"),
        ("Asia/Tokyo", "1950-07", 21, "UTC+0900"),
    ],
)
def test_models_count_in_standard_time_in_summer_too(tz, month, hour, zone):
    clock = Clock.standard(np.datetime64(f"{month}-14T12:00:00"), np.timedelta64(1, "h"), tz)
    assert (clock.start.hour, clock.zone) == (hour, zone)


def test_swmm_itself_rains_at_the_right_time(written):
    solver = pytest.importorskip("swmm.toolkit.solver")  # it is not installed under Wine
    shared_enum = pytest.importorskip("swmm.toolkit.shared_enum")

    out, told = written
    model = (out / "swmm_raingages.txt").read_text("utf-8") + (
        "[OPTIONS]\nFLOW_UNITS CMS\nSTART_DATE 08/14/2023\nSTART_TIME 23:00\nEND_DATE 08/15/2023\n"
        "END_TIME 02:00\nWET_STEP 00:01:00\nDRY_STEP 00:01:00\nROUTING_STEP 60\n"
        "[SUBCATCHMENTS]\nS B001 O 1 100 100 1 0\n[SUBAREAS]\nS 0.01 0.1 0 0 100 OUTLET\n"
        "[INFILTRATION]\nS 3 0.5 4 7 0\n[OUTFALLS]\nO 0 FREE\n"
    )
    (out / "model.inp").write_text(model, "utf-8")
    with chdir(out):
        solver.swmm_open("model.inp", "model.rpt", "model.out")
        solver.swmm_start(0)
        rates = []
        while solver.swmm_step():
            rates.append(solver.subcatch_get_result(0, shared_enum.SubcatchResult.RAIN))
        solver.swmm_end()
        solver.swmm_close()
    np.testing.assert_allclose(rates[5::10], 6 * np.nan_to_num(NORTH_MM), atol=1e-3)
    assert (
        "swmm_rain.dat cannot mark missing rain, so the model will take these steps as dry: 桂川 "
        "(6)" in told
    )


def test_nays2dflood_gets_the_volume_and_its_factor(written):
    out, told = written
    seconds, rate_mm_h = np.loadtxt(out / "iric/B001.csv", delimiter=",").T
    assert ((rate_mm_h[1:] + rate_mm_h[:-1]) / 2 * np.diff(seconds)).sum() / 3600 == pytest.approx(
        16, abs=1e-3
    )
    assert (seconds[3], rate_mm_h[3]) == (1800, 36)
    to_zone = pyproj.Transformer.from_crs(4326, 6673, always_xy=True)
    assert "EPSG:6673" in (out / "iric.txt").read_text("utf-8")
    named_for_iric = out / "iric/xrain-20230814_2320.asc"
    assert named_for_iric.read_bytes() == (out / "iric/xrain_202308142320.asc").read_bytes()
    with rasterio.open(named_for_iric) as grid:
        assert grid.crs.to_epsg() == 6673
        xrain = [
            value[0] for value in grid.sample([to_zone.transform(*at) for at in (NORTH, SOUTH)])
        ]
    assert 0.1 * np.array(xrain) == pytest.approx([36, 18])
    assert "Nays2DFlood has no mark for missing" in told


def test_a_rerun_removes_its_own_old_files_and_keeps_the_users(tmp_path):
    study(tmp_path, outputs="iric")
    (own := tmp_path / "out/iric/inflow.csv").write_text("0,1")
    study(tmp_path, names=["桂川"], outputs="iric")
    assert sorted(file.name for file in own.parent.glob("*.csv")) == ["B001.csv", "inflow.csv"]
    assert "from an earlier run: iric.txt, iric/." in " ".join(
        study(tmp_path, outputs="csv").warnings
    )
