"""Where a record has only days, their 24 even parts are never taken for hours."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely

from tests.design.test_command import gumbel_mm, write_maxima
from tests.support import run, said, write_basins, write_text
from zr_gis import design_rainfall
from zr_gis.messages.notices import Notices
from zr_gis.present.document import Fold, Table
from zr_gis.present.view import View
from zr_gis.report.compose import compose
from zr_gis.report.hyetograph import hyetograph
from zr_gis.result.figures import Job
from zr_gis.result.read import read_result

BASIN = {"A": shapely.box(135.01, 35.02, 135.05, 35.06)}


def run_mixed(folder, day_mm, hour_mm, **settings):
    """Two gauges that agree. Each series is indexed by the ends of its steps."""
    files = [
        write_text(
            folder / f"{name}.csv",
            "gauge_id,lat,lon,time,rain_mm\n"
            + "".join(
                f"{name}{lat},{lat},135.03,{end},{mm}\n"
                for lat in (35.02, 35.06)
                for end, mm in zip(rain.index.strftime("%Y-%m-%d %H:%M"), rain, strict=True)
            ),
        )
        for name, rain in (("day", day_mm), ("hour", hour_mm))
    ]
    basins = write_basins(folder / "b.geojson", BASIN)
    return run(folder, gauges=files, basins=basins, whole_record=True, lang="en", **settings)


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Days that end at 09:00, with 240 and 48 mm in two; then hours, with 2, 6 and 4 mm."""
    folder = tmp_path_factory.mktemp("mixed")
    day_mm = pd.Series(0.0, pd.date_range("2020-05-02 09:00", "2020-06-15 09:00"))
    hour_mm = pd.Series(0.0, pd.date_range("2020-06-15 10:00", "2020-07-25 09:00", freq="h"))
    day_mm["2020-06-01":"2020-06-02"] = [240, 48]
    hour_mm["2020-07-10 13:00":"2020-07-10 15:00"] = [2, 6, 4]
    curves = "basin,duration_h,return_period_y,rain_mm\nA,1,2,1\nA,1,99,50\nA,24,2,9\nA,24,99,300"
    frequency = write_text(folder / "f.csv", curves)
    outputs = "gpkg,csv,xlsx,html,swmm,dad"
    found = run_mixed(folder, day_mm, hour_mm, outputs=outputs, frequency=frequency)
    return folder / "out", found


def test_the_report_shows_days_as_days(mixed):
    view = View(job := Job(read_result(mixed[0] / "result.gpkg"), Notices()))
    of_days, of_hours = (hyetograph(view, 0, event) for event in view.events)
    assert "Rain (mm/day)" in str(of_days.texts) and "Rain (mm/h)" in str(of_hours.texts)
    first, second = (bar[3] for bar in of_days.boxes["#2b7bd6"])
    assert first / second == pytest.approx(240 / 48)
    inside = [one for fold in compose(job).blocks if isinstance(fold, Fold) for one in fold.blocks]
    (days,) = (one.blocks[0] for one in inside if isinstance(one, Fold))
    assert isinstance(days, Table)
    rows = {str(row[0]): [str(cell) for cell in row[1:] if cell] for row in days.rows}
    assert rows["2020-05-31"] == ["240.0"] and rows["2020-06-01"] == ["48.0"]
    assert len(rows["2020-07-10"]) == 25


def test_short_maxima_and_the_sheet_of_hours_are_of_real_hours(mixed):
    """An even part of the wettest day, 10 mm, is more than the wettest real hour."""
    rarity = pd.read_csv(mixed[0] / "storm_rarity.csv").set_index(["event", "duration_h"]).rain_mm
    assert rarity.to_dict() == pytest.approx(
        {("all", 1): 6, ("all", 24): 240, ("E1", 24): 240, ("E2", 1): 6, ("E2", 24): 12}, abs=0.01
    )
    assert set(pd.read_csv(mixed[0] / "dad.csv").query("event == 'E1'").duration_h) == {24, 48}
    hours = openpyxl.load_workbook(mixed[0] / "report.xlsx")["Hourly"]
    assert max(row[1] or 0 for row in list(hours.values)[1:]) == pytest.approx(6, abs=0.01)


def test_a_models_file_says_which_hours_are_even_parts(mixed):
    period = "2020-05-01 09:00 - 2020-06-15 09:00"
    assert f"flood peaks will be too low: {period}" in said(mixed[1])
    assert f"not hourly rain, in {period}" in (mixed[0] / "swmm_raingages.txt").read_text("utf-8")


def test_a_storm_of_days_is_ranked_but_not_scaled(mixed, tmp_path):
    maxima = write_maxima(tmp_path / "maxima.csv", {("A", 1): 10, ("A", 24): 10})
    found = design_rainfall([mixed[0], maxima], out=tmp_path / "out", distribution="Gumbel")
    scaled = found.table("scaled_storms")
    assert scaled["rank"].tolist() == [2]
    assert scaled.ratio[0] == pytest.approx(gumbel_mm(100, 10) / 12, rel=1e-3)
    assert any("are not scaled: those of rank 1." in one for one in found.warnings)
    first = found.table("ranked_storm_rarity").query("rank == 1")
    assert first[["duration_h", "window"]].to_numpy().tolist() == [[24, "fixed_days"]]


def test_each_duration_of_a_long_record_has_its_own_years(tmp_path):
    """Its maps are made on demand, and its validation is a sample."""
    day_mm = pd.Series(0.0, pd.date_range("2001-01-02", "2003-07-01"))
    hour_mm = pd.Series(0.0, pd.date_range("2003-07-01 01:00", "2014-01-01", freq="h"))
    day_mm[day_mm.index.strftime("%m%d") == "0601"] = [150, 130, 90]
    peaks_mm = np.array([31, 44, 36, 58, 27, 49, 40, 33, 65, 38, 42])
    for hour, part in (("090110", 0.5), ("090111", 1), ("090112", 0.25)):
        hour_mm[hour_mm.index.strftime("%m%d%H") == hour] = part * peaks_mm
    run_mixed(tmp_path, day_mm, hour_mm, outputs="gpkg,html")
    assert "this is a sample" in (tmp_path / "out/report.html").read_text("utf-8")
    settings = {"distribution": "Gumbel", "outputs": "rri", "short_time_limit": 10_000}
    found = design_rainfall(tmp_path / "out", out=tmp_path / "design", **settings)
    years = found.table("fits").groupby("duration_h").years.first()
    assert (years[1], years[24]) == (11, 13)
    told = " ".join(found.warnings)
    assert "may be too low: 2003; in A (1, 2, 3, 6, 12 h)" in told and "have no value" not in told
    assert "T-year rain is too low: 2001-2003; in A (24, 48, 72 h)" in told
    found = design_rainfall(tmp_path / "out", out=tmp_path / "design", duration="3h", **settings)
    (folder,) = tmp_path.glob("design/scaled_*_20110901")
    lines = (folder / "rri_rain.dat").read_text().splitlines()
    rows = int(lines[0].split(",")[2])
    in_a_cell = [float(line.split(",")[3]) for line in lines[3 :: rows + 1]]
    scaled_mm = pd.read_csv(folder / "basin_rain.csv").rain_mm
    assert in_a_cell == pytest.approx([0, *scaled_mm, 0], rel=0.01)
