"""Parts of an hour. Rates are given in mm/h, so every part can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support import run, said, write_basins, write_gauges, write_grid
from zr_gis import InputError, export

# Five-minute rates, whose ten-minute amounts are 0, 1, 5, 2, 0, 0 and then 2 throughout.
RATES = [0, 0, 0, 12, 24, 36, 12, 12, 0, 0, 0, 0, *[12] * 12]
PARTS_MM = [0, 1, 5, 2, 0, 0, *[2] * 6]


def study(folder, rates=RATES, **settings):
    radar = write_grid(
        folder / "r.nc", np.multiply.outer(rates, np.ones((20, 20))), 5 * np.arange(len(rates))
    )
    basins = write_basins(folder / "b.geojson", {"川": shapely.box(135.05, 35.05, 135.15, 35.15)})
    return run(folder, radar=radar, basins=basins, **{"interval": "10min", **settings})


def gauges(folder, rain_mm):
    return write_gauges(
        folder / "g.csv", {f"G{n}": ((135.06 + 0.02 * n, 35.1), rain_mm) for n in range(5)}
    )


def test_the_table_the_csv_and_the_maxima(tmp_path):
    result = study(tmp_path, outputs="gpkg,csv,xlsx", lang="en")
    fine = result.table("basin_rain_fine")
    assert list(fine) == ["basin", "time_end", "rain_mm", "coverage"]
    assert fine.rain_mm.tolist() == pytest.approx(PARTS_MM, abs=1e-5)
    written = pd.read_csv(tmp_path / "out/basin_rain_fine.csv")
    assert written.rain_mm.tolist() == pytest.approx(PARTS_MM, abs=1e-4)
    assert written.time_end[0] == "2023-08-14T09:10:00+09:00"
    maxima = pd.read_excel(tmp_path / "out/report.xlsx", "Maxima").set_index("Duration (h)")
    assert maxima["Rain (mm)"][["10 min", "30 min", "60 min", 1]].tolist() == pytest.approx(
        [5, 8, 12, 12], abs=1e-4
    )
    assert f"{maxima['End (JST)']['30 min']:%H:%M}" == "09:40"


def test_a_calibrated_hour_keeps_the_radars_course(tmp_path):
    result = study(tmp_path, gauges=gauges(tmp_path, [16, 24]))
    hourly_mm = result.table("basin_rain").rain_mm.to_numpy()
    assert hourly_mm == pytest.approx([16, 24], rel=0.1)
    fine_mm = result.table("basin_rain_fine").rain_mm.to_numpy().reshape(2, 6)
    assert fine_mm.sum(axis=1) == pytest.approx(hourly_mm, abs=1e-4)
    assert fine_mm[0] / hourly_mm[0] == pytest.approx(np.divide(PARTS_MM[:6], 8), abs=0.02)


def test_rain_that_the_radar_did_not_see_is_spread_evenly_and_told(tmp_path):
    result = study(tmp_path, [*RATES, *[0] * 12], gauges=gauges(tmp_path, [8, 12, 6]))
    last_mm = result.table("basin_rain").rain_mm.iloc[-1]
    assert last_mm > 3
    assert result.table("basin_rain_fine").rain_mm[12:].tolist() == pytest.approx(
        [last_mm / 6] * 6, abs=1e-5
    )
    assert "spread evenly" in said(result)


def test_a_missing_scan_lowers_coverage_and_a_missing_hour_stays_missing(tmp_path):
    rates = [np.nan, *[6] * 11, *[np.nan] * 6, *[6] * 6]
    fine = study(tmp_path, rates).table("basin_rain_fine")
    assert fine.rain_mm[:6].tolist() == pytest.approx([1] * 6, abs=1e-5)
    assert fine.coverage.tolist() == pytest.approx([0.5, *[1] * 5, *[0] * 6], abs=1e-5)
    assert fine.rain_mm[6:].isna().all()


def test_other_basins_and_rri_get_the_parts_from_the_result(tmp_path):
    stored = study(tmp_path).files[0]
    other = write_basins(
        tmp_path / "o.geojson", {"支川": shapely.box(135.02, 35.02, 135.03, 35.03)}
    )
    again = export(stored, tmp_path / "again", basins=other, outputs="gpkg,rri")
    assert again.table("basin_rain_fine").rain_mm.tolist() == pytest.approx(PARTS_MM, abs=1e-5)
    lines = (tmp_path / "again/rri_rain.dat").read_text().splitlines()
    at = next(n for n, line in enumerate(lines) if line.split(",")[0].strip() == "1800")
    assert float(lines[at + 1].split(",")[0]) == pytest.approx(30)  # 5 mm in ten minutes


@pytest.mark.parametrize("interval", ["7min", "2min", "2h", "0min"])
def test_an_interval_that_does_not_fit_is_refused(tmp_path, interval):
    with pytest.raises(InputError, match="--interval"):
        study(tmp_path, interval=interval)


def test_an_hourly_product_is_refused(tmp_path):
    radar = write_grid(tmp_path / "r.nc", np.ones((2, 5, 5)), [60, 120], "mm")
    with pytest.raises(InputError, match="not spread evenly"):
        run(tmp_path, radar=radar, interval="10min")
