import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support import run, said, write_basins, write_grid
from zr_gis import InputError

ENDS = pd.date_range("2023-08-14 10:00", "2025-01-01 05:00", freq="h")


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    """A part of 2023, all of 2024, and five hours of 2025 of which one is missing."""
    folder, rng = tmp_path_factory.mktemp("record"), np.random.default_rng(1)
    rain_mm = pd.Series(
        (rng.gamma(0.5, 6, len(ENDS)) * (rng.random(len(ENDS)) < 0.05)).round(1), ENDS
    )
    rain_mm["2024-01-01 00:00"], rain_mm["2025-01-01 02:00"] = 99, np.nan
    rain_mm["2024-07-01 00:00":"2024-07-03 00:00"] = 0
    rain_mm["2024-07-02 01:00":"2024-07-02 04:00"] = [30, 60, 0, 50]
    radar = write_grid(
        folder / "r.nc",
        np.multiply.outer(rain_mm.to_numpy(), np.ones((3, 3))),
        60 * np.arange(1, len(ENDS) + 1),
        "mm",
    )
    basins = write_basins(
        folder / "b.geojson", {"桂川 上流/1": shapely.box(135.005, 35.005, 135.025, 35.025)}
    )
    return (
        folder / "out",
        rain_mm,
        run(folder, radar=radar, basins=basins, outputs="gpkg,maxima", lang="en"),
    )


def test_maxima_equal_those_of_pandas(record):
    out, rain_mm, result = record
    table = pd.read_csv(out / "annual_maxima.csv")
    assert list(table)[:6] == ["basin", "year", "duration_h", "rain_mm", "time_end", "coverage"]
    for row in table.query("year < 2025").itertuples():
        whole, own = (
            of.rolling(row.duration_h).sum().round(6)
            for of in (rain_mm, rain_mm * ((ENDS - pd.Timedelta("1s")).year == row.year))
        )
        sums = whole[own > whole / 2]  # across New Year, it is of the year with more of its rain
        assert row.rain_mm == pytest.approx(sums.max(), abs=1e-3)
        assert row.time_end[:19] == sums.idxmax().isoformat()
    hourly = table.query("duration_h == 1").set_index("year")
    assert (hourly.rain_mm[2023], hourly.time_end[2023]) == (
        pytest.approx(99, abs=1e-3),
        "2024-01-01T00:00:00+09:00",
    )
    assert hourly.coverage.tolist() == pytest.approx([3351 / 8760, 1, 4 / 8760], abs=1e-5)
    assert table.query("year == 2025 and duration_h > 5").rain_mm.isna().all()
    assert "too low: 2023, 2025" in said(result)


def test_the_sheet_the_ranking_and_the_utilitys_file(record):
    out = record[0]
    sheet = pd.read_excel(out / "annual_maxima.xlsx", "Annual maxima")
    assert sheet.Remark.fillna("").tolist() == ["has gaps", "", "has gaps"]
    first = pd.read_csv(out / "ranked_storms.csv").iloc[0]
    assert (first.start[:16], first.end[:16]) == ("2024-07-02T00:00", "2024-07-02T04:00")
    assert [first.total_mm, first.max_2h_mm, first.max_24h_mm] == pytest.approx(
        [140, 90, 140], abs=1e-3
    )
    lines = (out / "suimon/001_桂川_上流_1_1h_gaps.dat").read_bytes().decode("cp932").split("\r\n")
    assert lines[:5] == [
        "VER2",
        "3 - 桂川_上流/1 1時間雨量",
        "-9999 0",
        "2023/12/31 99.0",
        "2024/07/02 60.0",
    ]


def test_without_basins_it_is_refused_but_all_goes_on(tmp_path):
    radar = write_grid(tmp_path / "r.nc", np.ones((2, 5, 5)), [60, 120], "mm")
    with pytest.raises(InputError, match="needs --basins"):
        run(tmp_path, radar=radar, outputs="maxima")
    assert "The output maxima was left out" in said(run(tmp_path, radar=radar, outputs="all"))
