"""A record of several spans. Rain is the same at every gauge, so the basin's is known by hand."""

import numpy as np
import pandas as pd
import pytest
import shapely

import zr_gis
from tests.support import said, write_basins, write_grid, write_text
from zr_gis.pipeline import plan, spans
from zr_gis.read.gauges import long_tables

PLACES = {"A": (135.015, 35.015), "B": (135.065, 35.025), "C": (135.035, 35.075)}
DAYS = {"2021-07-10 09:00": 120, "2021-07-11 09:00": 60}
HOURS = {
    **{"2022-08-01 13:00": 10, "2022-08-01 14:00": 30, "2022-08-01 15:00": 20},
    **{"2022-12-31 23:00": 25, "2023-01-01 00:00": 25, "2023-01-01 01:00": 22},
    "2023-08-15 10:00": 4,
}


def table(path, first, last, step, rain_mm, gauges="ABC"):
    ends = pd.date_range(first, last, freq=step).strftime("%Y-%m-%d %H:%M")
    rows = (",".join([end, *[str(rain_mm.get(end, 0))] * len(gauges)]) for end in ends)
    return write_text(path, "\n".join(["time," + ",".join(gauges), *rows, ""]))


def places(folder, **more):
    rows = (f"{name},{lon},{lat}" for name, (lon, lat) in (PLACES | more).items())
    return {
        "stations": write_text(folder / "stations.csv", "\n".join(["gauge_id,lon,lat", *rows])),
        "basins": write_basins(
            folder / "basins.geojson", {"dam": shapely.box(135.02, 35.02, 135.06, 35.06)}
        ),
    }


def hourly_years(folder):
    return [
        table(folder / "2022.csv", "2022-01-01 10:00", "2023-01-01 00:00", "h", HOURS),
        table(folder / "2023.csv", "2023-01-01 01:00", "2023-08-16 09:00", "h", HOURS),
    ]


def run(out, workers=1, scheduler=None, progress=None, **settings):
    study = zr_gis.Study(**{"radar": (), "outputs": "csv,maxima", "out": out, **settings})
    return zr_gis.run(study, workers=workers, scheduler=scheduler, progress=progress)


def csv(folder, name):
    return pd.read_csv(folder / f"{name}.csv", encoding="utf-8-sig")


def maxima(folder, year):
    rows = csv(folder, "annual_maxima").query(f"year == {year}").dropna(subset="rain_mm")
    return rows.set_index("duration_h")


@pytest.fixture(scope="module")
def river(tmp_path_factory):
    """Daily gauges in 2021, then hourly ones, and for its last two days a radar."""
    folder = tmp_path_factory.mktemp("river")
    days = table(folder / "2021.csv", "2021-01-02 09:00", "2022-01-01 09:00", "D", DAYS)
    seen_mm = np.zeros((48, 9, 9))
    seen_mm[24] = 8  # where the gauges have 4
    radar = write_grid(folder / "radar.nc", seen_mm, 60 * np.arange(1, 49), "mm", bounds_min=60)
    result = run(
        folder / "out",
        radar=radar,
        gauges=[days, *hourly_years(folder)],
        **places(folder),
        method="fixed",
        whole_record=True,
        outputs="csv,maxima,gpkg,html",
    )
    return folder / "out", result


def test_each_span_takes_the_best_source_that_it_has(river):
    rows = csv(river[0], "basin_rain")
    by_source = rows.groupby("source", sort=False).rain_mm
    assert by_source.sum().to_dict() == pytest.approx(
        {"daily gauges": 180, "gauges": 132, "radar": 8}, abs=0.01
    )
    assert by_source.size().to_dict() == {"daily gauges": 365, "gauges": 590 * 24, "radar": 48}
    assert "The source changes within the record" in said(river[1])


def test_years_of_days_have_no_maxima_under_a_day_and_are_marked(river):
    by_days, by_hours = maxima(river[0], 2021), maxima(river[0], 2022)
    assert by_days.rain_mm.to_dict() == pytest.approx({24: 120, 48: 180, 72: 180})
    assert set(by_days.source) == {"daily gauges"}
    assert set(by_days.window).isdisjoint(by_hours.window)
    assert by_hours.rain_mm[1] == pytest.approx(30)


def test_a_storm_across_new_year_counts_once_and_whole(river):
    assert maxima(river[0], 2022).rain_mm[[2, 3, 24]].tolist() == pytest.approx([50, 72, 72])
    assert maxima(river[0], 2023).rain_mm[1] == pytest.approx(22)
    assert "A storm across New Year" in said(river[1])


def test_the_report_sets_the_radars_maxima_beside_the_gauges(river):
    page = (river[0] / "report.html").read_text("utf-8")
    after = page.partition("where radar and gauges overlap")[2].partition("</table>")[0]
    assert [number in after for number in (">8.0<", ">4.0<", ">2.00<")] == [True] * 3


def test_an_export_of_it_gives_the_same_tables(river, tmp_path):
    basins = river[0].parent / "basins.geojson"
    zr_gis.export(river[0] / "result.gpkg", tmp_path / "same", outputs="csv,maxima")
    zr_gis.export(river[0] / "result.gpkg", tmp_path / "new", outputs="csv,maxima", basins=basins)
    for name in ("basin_rain", "annual_maxima"):
        for other in ("same", "new"):
            pd.testing.assert_frame_equal(
                csv(river[0], name), csv(tmp_path / other, name), atol=2e-3
            )


def test_a_long_record_makes_the_maps_that_it_did_not_store(river):
    result = river[1]
    assert len(result.table("fields").query("kind == 'rain'")) < 1000
    assert result.rain_mm("2022-08-01 14:00") == pytest.approx(30)
    assert result.rain_mm("2022-03-01 14:00") == pytest.approx(0)
    at_a = result.table("gauge_rain").query("gauge_id == 'A'").gauge_mm
    assert (at_a.count(), at_a.sum()) == (592 * 24, 136)


def test_an_event_that_cuts_a_daily_total_is_told_of(river, tmp_path):
    rows = "whole,2021-07-09 09:00,2021-07-11 09:00\ncut,2021-07-12 00:00,2021-07-13 09:00"
    events = write_text(tmp_path / "events.csv", f"event,start,end\n{rows}")
    told = zr_gis.export(river[0] / "result.gpkg", tmp_path, outputs="csv", events=events).warnings
    assert [text[:11] for text in told if "cuts a day" in text] == ["Event 'cut'"]


def test_one_file_may_turn_from_days_to_hours(tmp_path):
    days = table(tmp_path / "d.csv", "2021-01-02 09:00", "2022-01-01 09:00", "D", DAYS)
    hours = hourly_years(tmp_path)[0].read_text().partition("\n")[2]
    run(tmp_path, gauges=write_text(days, days.read_text() + hours), **places(tmp_path))
    sums = csv(tmp_path, "basin_rain").groupby("source").rain_mm.sum()
    assert sums.to_dict() == pytest.approx({"daily gauges": 180, "gauges": 110})


def test_days_at_midnight_among_hours_are_refused_and_the_advice_works(tmp_path):
    wet = {"2021-12-10 00:00": 9}
    days = table(tmp_path / "d.csv", "2021-12-01 00:00", "2022-01-01 00:00", "D", wet)
    hours = table(tmp_path / "h.csv", "2022-01-01 01:00", "2022-01-03 00:00", "h", {})
    both = write_text(days, days.read_text() + hours.read_text().partition("\n")[2])
    with pytest.raises(zr_gis.InputError, match=r"one value a day.*--gauge-step 1h"):
        run(tmp_path, gauges=both, **places(tmp_path))
    run(tmp_path, gauges=both, **places(tmp_path), gauge_step="1h")
    assert maxima(tmp_path, 2021).rain_mm[1] == pytest.approx(9)


@pytest.fixture
def worked(monkeypatch):
    """The start of each span that is worked on."""
    starts, work_on = [], spans.work_on

    def noting(plan, span, *rest):
        starts.append(str(span.timeline.start)[:7])
        work_on(plan, span, *rest)

    monkeypatch.setattr(spans, "work_on", noting)
    return starts


def same_files(one, other):
    names = ("basin_rain.csv", "annual_maxima.csv", "ranked_storms.csv")
    return all((one / name).read_bytes() == (other / name).read_bytes() for name in names)


def test_a_rerun_works_only_on_what_is_new(tmp_path, worked):
    first, second = hourly_years(tmp_path)
    given = places(tmp_path, D=(135.05, 35.05))
    run(tmp_path / "again", gauges=first, **given)
    assert len(worked) == 6
    late = table(tmp_path / "D.csv", "2023-06-01 01:00", "2023-08-16 09:00", "h", HOURS, "D")
    worked.clear()
    run(tmp_path / "again", gauges=[first, second, late], **given)
    assert worked == ["2022-11", "2023-01", "2023-03", "2023-05", "2023-07"]
    run(tmp_path / "fresh", gauges=[first, second, late], **given)
    assert same_files(tmp_path / "again", tmp_path / "fresh")


def test_a_corrected_value_redoes_its_span_and_a_new_setting_all(tmp_path, worked):
    given = places(tmp_path) | {"gauges": hourly_years(tmp_path)[0]}
    run(tmp_path / "out", **given)
    text = given["gauges"].read_text()
    write_text(given["gauges"], text.replace("14:00,30,30,30", "14:00,31,31,31"))
    worked.clear()
    run(tmp_path / "out", **given)
    assert (worked, maxima(tmp_path / "out", 2022).rain_mm[1]) == (["2022-07"], 31)
    run(tmp_path / "out", **given, method="idw")
    assert len(worked) == 1 + 6
    assert len(list((tmp_path / "out/.zr-gis-work/spans").iterdir())) == 6


def test_a_cancelled_run_leaves_the_old_result_and_resumes(tmp_path, worked):
    given = places(tmp_path) | {"gauges": hourly_years(tmp_path)[0]}
    run(tmp_path / "out", **given, end="2022-01-20 09:00")
    old = (tmp_path / "out/basin_rain.csv").read_bytes()

    def cancel(stage, fraction):
        if len(worked) == 1 + 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(tmp_path / "out", **given, progress=cancel)
    assert (tmp_path / "out/basin_rain.csv").read_bytes() == old
    run(tmp_path / "out", **given)
    assert len(worked) == 1 + 6


@pytest.fixture(scope="module")
def kii(data):
    folder = data.parent / "gauges-japan" / "kii_year"
    names = {"gauges": "hourly.csv", "stations": "stations.csv", "basins": "areas.geojson"}
    return {role: folder / name for role, name in names.items()} | {"end": "2025-04-01 00:00"}


@pytest.fixture(scope="module")
def kii_months(kii, tmp_path_factory):
    run(folder := tmp_path_factory.mktemp("kii"), **kii)
    return folder


def test_spans_on_two_processes_give_the_same_files(kii, kii_months, tmp_path):
    run(tmp_path, **kii, workers=2)
    assert same_files(kii_months, tmp_path)


@pytest.mark.skipif("sys.platform == 'win32'", reason="under Wine Dask never starts")
def test_spans_on_dask_give_the_same_files(kii, kii_months, tmp_path):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as one:
        run(tmp_path, **kii, scheduler=one.scheduler_address)
    assert same_files(kii_months, tmp_path)


@pytest.fixture
def loaded(monkeypatch):
    """An entry for each table, or part of one, that is loaded."""
    loaded, load = [], long_tables.load_with_fixed_width
    monkeypatch.setattr(
        long_tables, "load_with_fixed_width", lambda *given: loaded.append(1) or load(*given)
    )
    return loaded


def test_a_long_file_read_in_parts_gives_the_same_files(
    kii, kii_months, loaded, tmp_path, monkeypatch
):
    monkeypatch.setattr(long_tables, "_BYTES_AT_ONCE", 200_000)
    run(tmp_path, **kii)
    assert len(loaded) > 3
    assert same_files(kii_months, tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "is_cut"),
    [
        ("\n", "\r\n", True),
        ("\n", "\r", False),
        ("2022-08-01 14:00,", '"2022-08-01 14:00",', True),
        ("2022-08-01 14:00,30", '2022-08-01 14:00,"30\n"', False),
        ("2022-08-01 14:00,30,30,30", "2022-08-01 14:00,30,30", False),
    ],
)
def test_a_long_file_is_cut_only_between_rows_that_stand_alone(
    old, new, is_cut, loaded, tmp_path, monkeypatch
):
    monkeypatch.setattr(long_tables, "_BYTES_AT_ONCE", 20_000)
    path = table(tmp_path / "g.csv", "2022-05-01 01:00", "2022-09-01 00:00", "h", HOURS)
    write_text(path, path.read_text().replace(old, new))
    run(tmp_path / "out", gauges=path, **places(tmp_path))
    assert (len(loaded) > 1) == is_cut
    assert csv(tmp_path / "out", "basin_rain").rain_mm.sum() == pytest.approx(60, abs=0.01)


def test_working_within_the_basins_alone_changes_no_number(kii, tmp_path, monkeypatch):
    august = kii | {"start": "2024-08-29 00:00", "end": "2024-09-02 00:00", "outputs": "gpkg"}
    whole = run(tmp_path / "whole", **august)
    monkeypatch.setattr(plan, "LONG_RECORD_H", 24)
    brief = run(tmp_path / "brief", **august)
    means_mm = [one.table("basin_rain").rain_mm.to_numpy() for one in (brief, whole)]
    assert means_mm[0] == pytest.approx(means_mm[1], abs=1e-4, nan_ok=True)
    for hour in ("2024-08-29 03:00", "2024-08-31 05:00", "2024-09-01 23:00"):
        assert brief.rain_mm(hour) == pytest.approx(whole.rain_mm(hour), abs=1e-3, nan_ok=True)
