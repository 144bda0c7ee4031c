"""From a table or a result to the files."""

import shutil
import sqlite3
from contextlib import closing
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from scipy import stats

from tests.outside_programs import pdf_text
from tests.support import run, write_basins, write_grid, write_text
from zr_gis import InputError, design_rainfall, export

# Rain in the north for each hour of three storms, parted by dry hours. The south has half.
STORMS_MM = [[4, 20, 40, 20, 2], [0.0] * 8, [70, 2, 2], [0.0] * 8, [8, 8, 8], [0.0] * 2]
BASINS = {
    "北": shapely.box(135.01, 35.04, 135.05, 35.07),
    "=全体": shapely.box(135.01, 35.01, 135.05, 35.07),
    "南": shapely.box(135.01, 35.01, 135.05, 35.04),
}


def gumbel_mm(period_y, location):
    return location * (1 + 0.25 * -np.log(-np.log(1 - 1 / period_y)))


def write_maxima(path, locations, years=40):
    """Records whose L-moments are just those of `gumbel_mm`."""
    record = stats.gumbel_r.rvs(size=years, random_state=3)
    l2 = np.abs(record - record[:, None]).sum() / (2 * years * (years - 1))
    record = (record - record.mean()) * np.log(2) / l2 + np.euler_gamma
    rows = [
        f"{basin},{1980 + n},{hours},{location * (1 + 0.25 * value)}"
        for (basin, hours), location in locations.items()
        for n, value in enumerate(record)
    ]
    return write_text(path, "\n".join(["basin,year,duration_h,rain_mm", *rows]))


@pytest.fixture(scope="module")
def observed(tmp_path_factory):
    """A result, and annual maxima under its basins' names."""
    folder, north_mm = tmp_path_factory.mktemp("observed"), np.concatenate(STORMS_MM)
    fields = np.multiply.outer(north_mm, np.repeat([[0.5], [1]], 4, axis=0) * np.ones(6))
    ends = 60 * np.arange(1, len(fields) + 1)
    radar = write_grid(folder / "r.nc", fields, ends, units="mm", bounds_min=60)
    run(folder, radar=radar, basins=write_basins(folder / "b.geojson", BASINS))
    locations = {("=全体", 1): 25, ("=全体", 2): 34, ("=全体", 3): 40, ("北", 3): 55, ("南", 3): 40}
    return [folder / "out/result.gpkg", write_maxima(folder / "maxima.csv", locations)]


def scaled(observed, out, **settings):
    given = {"duration": "3h", "distribution": "Gumbel", "outputs": "csv"} | settings
    return design_rainfall(observed, out=out, **given)


def test_the_real_series_of_choshi_in_japanese(samples, tmp_path):
    source = samples / "frequency/duration_maxima.csv"
    found = design_rainfall(
        source, out=tmp_path / "計画", lang="ja", outputs="csv,html,xlsx,pdf,docx"
    )
    table = found.table("frequency")
    assert " ".join(table) == (
        "basin duration_h distribution slsc return_period_y rain_mm jackknife_mm "
        "jackknife_error_mm low_mm high_mm adopted"
    )
    adopted = table.query("adopted == 1 and return_period_y == 100").set_index("duration_h")
    assert adopted.rain_mm[[48, 72]].tolist() == pytest.approx([343, 324], abs=0.5)
    assert ((adopted.low_mm < adopted.rain_mm) & (adopted.rain_mm < adopted.high_mm)).all()
    failed = table.query("duration_h == 1 and distribution == 'LN3PM'")
    assert len(failed) == 11 and failed[["slsc", "rain_mm"]].isna().all(axis=None)
    said = " ".join(found.warnings)
    assert "銚子 72 h < 48 h" in said and "2020, 2023" in said
    sheet = openpyxl.load_workbook(tmp_path / "計画/design.xlsx").worksheets[0]
    assert sheet["F2"].value == pytest.approx(adopted.rain_mm[24], abs=1e-4)
    page = (tmp_path / "計画/design.html").read_text("utf-8")
    assert all(word in page for word in ("314.6", "LP3Rs†", "算定不能", "クリーブランド型"))
    assert "314.6" in pdf_text(tmp_path / "計画/design.pdf")
    with ZipFile(tmp_path / "計画/design.docx") as word:
        assert "314.6" in word.read("word/document.xml").decode()


def test_storms_are_scaled_in_every_basin_and_cell_or_rejected_with_the_reason(observed, tmp_path):
    found = scaled(observed, tmp_path, climate_factor=1.1, outputs="csv,rri,html,xlsx")
    storms, design_mm = found.table("scaled_storms"), 1.1 * gumbel_mm(100, 40)
    assert set(storms.basin) == {"'=全体"}
    assert storms.ratio.tolist() == pytest.approx(design_mm / np.array([60, 55.5, 18]), rel=1e-3)
    assert storms.accepted.tolist() == [1, 0, 0]
    assert (
        f"mm in 1 h, above the {1.1 * gumbel_mm(500, 25):.1f} mm of 500 years" in storms.reason[1]
    )
    assert storms.reason[2] == "the ratio is above 2"
    (folder,) = tmp_path.glob("scaled_0*")
    north_mm = np.array([4, 20, 40, 20, 2]) * [1, *[storms.ratio[0]] * 3, 1]
    series = pd.read_csv(folder / "basin_rain.csv").set_index("basin")
    assert series.rain_mm["北"].tolist() == pytest.approx(north_mm, rel=1e-3)
    assert series.rain_mm["南"].tolist() == pytest.approx(north_mm / 2, rel=1e-3)
    assert series.time_end.iloc[0] == "2023-08-14T10:00:00+09:00"
    assert series.note.str.startswith("DESIGN rain").all()
    lines = (folder / "rri_rain.dat").read_text().splitlines()
    rows = int(lines[0].split(",")[2])
    in_the_north = [float(line.split(",")[1]) for line in lines[2 :: rows + 1]]
    assert in_the_north == pytest.approx([0, *north_mm, 0], abs=2e-3)
    rarity = found.table("ranked_storm_rarity").query("basin == '北' and rank == 1")
    assert float(rarity.return_period_y.item()) == pytest.approx(
        1 / stats.gumbel_r(55, 13.75).sf(80), abs=0.06
    )
    assert "rejected: the ratio is above 2" in (tmp_path / "design.html").read_text("utf-8")


def test_a_long_duration_reaches_across_dry_hours_as_annual_maxima_do(observed, tmp_path):
    """In the north, 14 hours hold 4 + 20 + 40 + 20 + 2 of one spell and 70 of the next."""
    maxima = write_maxima(tmp_path / "maxima.csv", {("北", 14): 90})
    settings = {"duration": "14h", "max_ratio": 9, "outputs": "rri"}
    found = scaled([observed[0], maxima], tmp_path / "out", **settings)
    storms = found.table("scaled_storms")
    assert storms.observed_mm.tolist() == pytest.approx([156, 156, 98])
    assert storms.reason[1:].tolist() == [f"it is part of the storm of rank {n}" for n in (1, 2)]
    assert found.table("ranked_storm_rarity").rain_mm[0] == pytest.approx(156)
    (folder,) = tmp_path.glob("out/scaled_0*")
    north_mm = pd.read_csv(folder / "basin_rain.csv").query("basin == '北'").rain_mm.to_numpy()
    assert [north_mm[:14].sum(), *north_mm[14:]] == pytest.approx([gumbel_mm(100, 90), 2, 2])
    assert any("No storm is rejected for its short-time" in one for one in found.warnings)


def test_a_design_storm_that_misses_the_design_rain_is_told_and_can_be_matched(observed, tmp_path):
    """3600 / (t + 60) gives 30, 10 and 5 mm in three hours."""
    settings = {"intensity": "3600,60,1", "interval": "1h", "climate_factor": 1.1}
    design_mm = 1.1 * gumbel_mm(100, 40)
    short = scaled(observed[1:], tmp_path, **settings)
    assert f"49.5 < {design_mm:.1f} mm. --match-design-rain" in short.warnings[-1]
    matched = scaled(observed[1:], tmp_path, **settings, match_design_rain=True)
    assert matched.table("design_storm").rain_mm.tolist() == pytest.approx(
        np.array([5, 30, 10]) * design_mm / 45
    )
    assert not any("is not the design rain" in one for one in matched.warnings)
    over = scaled(observed[1:], tmp_path, **settings | {"intensity": "10800,60,1"})
    assert f"148.5 > {design_mm:.1f} mm" in over.warnings[-1]


def test_a_rerun_with_other_limits_removes_the_storms_that_it_rejects(observed, tmp_path):
    scaled(observed, tmp_path, max_ratio=5, short_time_limit=10_000, short_durations="2h")
    assert len(list(tmp_path.glob("scaled_0*"))) == 3
    (own := tmp_path / "scaled_03_20230815/mine.txt").write_text("")
    found = scaled(observed, tmp_path, sub_basin_limit=50)
    assert "北 has 114.7 mm in 3 h" in found.table("scaled_storms").reason[0]
    assert list(tmp_path.glob("scaled_0*/*")) == [own]
    assert any("No scaled storm is within" in warning for warning in found.warnings)
    again = scaled(observed, tmp_path, outputs="html")
    assert "earlier run: design_storm, design_storm.csv, fits.csv" in again.warnings[-1]
    assert (tmp_path / "frequency.csv").exists()


def test_a_long_result_gives_its_own_annual_maxima(tmp_path):
    days = pd.date_range("2001-01-01", "2013-01-05")
    maxima_mm = [80, 120, 95, 150, 70, 110, 210, 100, 88, 130, 105, 92]
    rain_mm = np.zeros(len(days))
    rain_mm[(days.month == 7) & (days.day == 1)], rain_mm[-2] = maxima_mm, 6
    rows = [
        f"{name},{lat},135.03,{day:%Y-%m-%d},{mm}"
        for name, lat in (("a", 35.02), ("b", 35.06))
        for day, mm in zip(days, rain_mm, strict=True)
    ]
    gauges = write_text(tmp_path / "g.csv", "\n".join(["gauge_id,lat,lon,date,rain_mm", *rows]))
    basins = write_basins(tmp_path / "b.geojson", {"A": BASINS["北"]})
    run(tmp_path, gauges=gauges, basins=basins, outputs="gpkg,maxima")
    l2 = np.abs(np.subtract.outer(maxima_mm, maxima_mm)).sum() / (2 * 12 * 11)
    a = l2 / np.log(2)
    expected_mm = stats.gumbel_r(np.mean(maxima_mm) - np.euler_gamma * a, a).isf(1 / 50)
    settings = {"return_periods": [10, 50], "distribution": "gumbel", "outputs": "csv"}
    for source in ("out", "out/annual_maxima.csv", "out/annual_maxima.xlsx"):
        found = design_rainfall(tmp_path / source, out=tmp_path / "design", **settings)
        adopted = found.table("frequency").query("adopted == 1 and duration_h == 24")
        assert adopted.return_period_y.tolist() == [10, 50]
        assert adopted.rain_mm.iloc[1] == pytest.approx(expected_mm, abs=0.01)
        said = " ".join(found.warnings)
        assert (
            "left out: 2013" in said
            and "as few as 12 years" in said
            and "50 years and more" in said
        )
    with pytest.raises(InputError, match="10 years or more, and the longest series has 9"):
        design_rainfall(tmp_path / "out", out=tmp_path / "design", exclude_years="2001-2003")


def test_a_run_tells_how_rare_its_maxima_are_and_its_result_keeps_the_curves(observed, tmp_path):
    curves = scaled(observed[1:], tmp_path / "design").files[0].with_name("frequency.csv")
    inputs = observed[1].parent
    given = {"radar": inputs / "r.nc", "basins": inputs / "b.geojson", "outputs": "gpkg,csv"}
    run(tmp_path, **given, frequency=curves)
    export(observed[0], tmp_path / "added", frequency=curves, outputs="csv")
    curves.unlink()
    export(tmp_path / "out/result.gpkg", tmp_path / "again", outputs="csv,html,xlsx")
    page = (tmp_path / "again/report.html").read_text("utf-8")
    assert (
        "北: the rarest maximum is 80.0 mm in 3 h, with a return period of 6.7 years. Its 90%"
        in page
    )
    assert "Return periods" in openpyxl.load_workbook(tmp_path / "again/report.xlsx").sheetnames
    table, *others = (
        pd.read_csv(tmp_path / name / "storm_rarity.csv") for name in ("out", "added", "again")
    )
    assert all(other.equals(table) for other in others)
    north = table[table.basin == "北"]
    assert north.rain_mm.tolist() == pytest.approx([80, 80, 74, 24])
    expected_y = 1 / stats.gumbel_r(55, 13.75).sf([80, 80, 74])
    assert north.return_period_y[:3].astype(float).tolist() == pytest.approx(expected_y, abs=0.06)
    assert north.return_period_y.iloc[3] == "<2"


def test_fixed_days_never_meet_sliding_hours_in_silence(observed, tmp_path):
    table = pd.read_csv(write_maxima(tmp_path / "maxima.csv", {("北", 24): 100}))
    table["source"], table["window"] = "gauges", ["fixed_days"] * 15 + ["sliding"] * 25
    table.to_csv(source := tmp_path / "maxima.csv", index=False)
    hourly = design_rainfall(source, out=tmp_path / "a", exclude_years="fixed", outputs="csv")
    assert set(hourly.table("fits").years) == {25} and "window" not in hourly.table("frequency")
    assert not any("fixed ends" in one for one in hourly.warnings)
    mixed = design_rainfall(source, out=tmp_path / "b", outputs="csv,html")
    assert "fixed days and sliding hours" in (tmp_path / "b/design.html").read_text("utf-8")
    assert any("too low: 1980-1994; in 北 (24 h)" in one for one in mixed.warnings)
    assert set(mixed.table("frequency").window) == {"mixed"}
    said = export(observed[0], tmp_path, frequency=tmp_path / "b/frequency.csv", outputs="csv")
    assert "does not name them: =全体, 南" in said.warnings[0]
    assert "include days with fixed ends" in said.warnings[1]


def test_what_puts_a_result_in_doubt_is_said_of_its_design(observed, tmp_path):
    result = shutil.copy(observed[0], tmp_path)
    with closing(sqlite3.connect(result)) as database, database:
        database.execute("UPDATE notices SET subject = 'doubt' WHERE fid = 1")
        (said,) = database.execute("SELECT message_en FROM notices WHERE fid = 1").fetchone()
    assert f"result.gpkg: {said}" in scaled([result, observed[1]], tmp_path / "out").warnings


def test_an_input_is_never_overwritten(tmp_path):
    source = write_maxima(tmp_path / "frequency.csv", {("A", 24): 100})
    with pytest.raises(InputError, match="is an input"):
        design_rainfall(source, out=tmp_path, outputs="csv")
