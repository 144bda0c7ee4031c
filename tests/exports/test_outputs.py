import io
import re
import shutil
import sqlite3
import subprocess
import zipfile
from contextlib import closing
from datetime import datetime

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
import xarray as xr

from tests.outside_programs import chromium, libreoffice_csv, pdf_text, program
from tests.support import (
    RINGS,
    middle_of,
    run,
    standard_rate,
    unavailable,
    write_basins,
    write_counts,
    write_gauges,
)
from zr_gis import InputError, export, open_result

NAMES = ["=1+1", "<script>alert(1)</script>", "淀川 'O\"Hara', $x$"]
# Counts of the first basin's hours; the fourth hour has no scans.
E = np.array([4, 17, 9, 0, 0, 12])
RAIN_MM = np.where(np.arange(6) == 3, np.nan, standard_rate(E))
TOTAL = f"{np.nansum(RAIN_MM):.1f}*"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """All outputs of a storm that is even within 30 km, and half as strong in counts beyond."""
    folder = tmp_path_factory.mktemp("雨 量")
    present = np.arange(72) // 12 != 3
    e = (E.repeat(12)[:, None] // np.where(RINGS[:2560] <= 10, 1, 2))[present]
    shapes = [
        shapely.box(135.3, 35.0, 135.5, 35.1),
        shapely.box(135.4, 35.02, 135.45, 35.08),
        shapely.box(135.6, 35.0, 135.9, 35.2),
    ]
    gauges = {
        name: (middle_of(3 + 4 * n, 30), [1, 20, 8, 2, np.nan if n else 0, 9])
        for n, name in enumerate(["@G", "<b>G</b>", "=G"])
    }
    run(
        folder,
        radar=write_counts(folder / "c.nc", e, 5 * np.flatnonzero(present), slice(2560)),
        gauges=write_gauges(folder / "g.csv", gauges),
        basins=write_basins(folder / "b.json", dict(zip(NAMES, shapes, strict=True))),
        method="fixed",
        max_range_km=60,
        outputs="all",
        title="<i>題</i> & co",
        lang="en",
    )
    return folder / "out"


def test_the_folder_holds_the_outputs_and_nothing_else(out):
    assert {path.name for path in out.iterdir()} == {
        *("result.gpkg", "basin_rain.csv", "total.tif", "coverage.tif", "study.toml", "rain.nc"),
        *(
            "report.html",
            "report.pdf",
            "report.docx",
            "report.xlsx",
            "rri_rain.dat",
            "rri_grid.txt",
        ),
        *("layers.qlr", "qgis", "figures", "figures.csv", "dad", "dad.csv", "iric", "iric.txt"),
        *("annual_maxima.csv", "annual_maxima.xlsx", "ranked_storms.csv", "suimon"),
        *("rain.dss", "dss_names.csv", "dss.txt", "swmm_rain.dat", "swmm_raingages.txt"),
    }


@pytest.mark.parametrize(
    ("table", "columns"),
    {
        "meshes": "mesh_id ring sector zone area_km2 beam_height_m "
        "total_mm mean_rate_mm_h coverage",
        "gauges": "gauge_id name mesh_id ring sector total_mm status",
        "basins": "basin area_km2 total_mm mean_rate_mm_h coverage",
        "basin_rain": "basin time_end rain_mm coverage",
        "fits": "event mesh window_h method b beta rho n",
        "validation": "method gauge_id time_end gauge_mm estimate_mm",
        "thiessen": "basin gauge_id weight",
        "thiessen_polygons": "gauge_id geometry",
        "isohyets": "rain_mm geometry",
    }.items(),
)
@pytest.mark.filterwarnings("error")
def test_gdal_reads_every_table_of_the_contract(out, table, columns):
    frame = geopandas.read_file(out / "result.gpkg", layer=table)
    assert set(columns.split()) <= set(frame)
    assert len(frame)


def test_geopackage_is_version_1_2_without_a_journal_and_in_utc(out):
    with closing(sqlite3.connect(out / "result.gpkg")) as database:
        assert [
            database.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("user_version", "journal_mode")
        ] == [10200, "delete"]
        first = database.execute("SELECT basin, time_end FROM basin_rain ORDER BY fid")
        assert first.fetchone() == ("=1+1", "2023-08-14T01:00:00.000Z")


def test_geopackage_passes_gdals_validator(out):
    line = [program("/usr/bin/python3"), "-m", "osgeo_utils.samples.validate_gpkg"]
    done = subprocess.run(
        [*line, "-k", "--extra", "--warning-as-error", out / "result.gpkg"],
        capture_output=True,
        text=True,
    )
    if "No module named" in done.stderr:
        unavailable("GDAL's Python package is not installed", on_windows_too=False)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_isohyets_follow_the_step_in_the_rain(out):
    lines = geopandas.read_file(out / "result.gpkg", layer="isohyets")
    lines = lines.to_crs("+proj=aeqd +lat_0=35.0419 +lon_0=135.3773")
    assert np.hypot(*shapely.get_coordinates(lines.geometry.values).T) == pytest.approx(
        30_000, abs=1600
    )


def test_csv(out):
    assert (
        (out / "basin_rain.csv")
        .read_bytes()
        .startswith(b"\xef\xbb\xbfbasin,time_end,rain_mm,coverage")
    )
    rows = pd.read_csv(out / "basin_rain.csv")
    assert rows.basin.unique().tolist() == ["'=1+1", *NAMES[1:]]
    assert rows.time_end[0] == "2023-08-14T10:00:00+09:00"
    np.testing.assert_allclose(rows.rain_mm[:6], RAIN_MM, atol=1e-5)


def test_geotiff(out):
    with rasterio.open(out / "total.tif") as image:
        assert image.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        inside = pyproj.Transformer.from_crs(4326, image.crs.to_wkt(), always_xy=True).transform(
            *middle_of(9, 100)
        )
        assert [value[0] for value in image.sample([inside, (59_000, 59_000)])] == pytest.approx(
            [np.nansum(RAIN_MM), np.nan], nan_ok=True
        )


def test_netcdf_conserves_volume(out, tmp_path):
    meshes = open_result(out).table("meshes")
    # A copy, since on Windows the library takes only a path in ASCII.
    with xr.open_dataset(shutil.copy(out / "rain.nc", tmp_path)) as dataset:
        assert dataset.time.values[0] == np.datetime64("2023-08-14T01:00")
        np.testing.assert_allclose(
            dataset.rain.sel(lon=135.4, lat=35.05, method="nearest"), RAIN_MM, rtol=1e-5
        )
        volume = float((dataset.rain * dataset.coverage * dataset.cell_area).astype(float).sum())
    assert volume == pytest.approx(1e6 * (meshes.total_mm * meshes.area_km2).sum(), rel=1e-4)
    with rasterio.open(f"netcdf:{tmp_path / 'rain.nc'}:rain") as image:  # the way QGIS reads it
        assert next(image.sample([(135.4, 35.05)]))[1] == pytest.approx(RAIN_MM[1], rel=1e-5)


def rri_blocks(path):
    lines, blocks = path.read_text().splitlines(), {}
    while lines:
        seconds, columns, rows = map(int, lines.pop(0).rstrip(", ").split(","))
        blocks[seconds] = np.array(
            [lines.pop(0).rstrip(", ").split(",") for _ in range(rows)], float
        )
        assert blocks[seconds].shape == (rows, columns)
    return blocks


def test_rri_file_has_the_samples_layout_and_its_grid_numbers(out, data):
    assert list(rri_blocks(data / "japan/rri_rain_201809280900_010.csv"))[:2] == [3600, 7200]
    blocks = rri_blocks(out / "rri_rain.dat")
    assert list(blocks) == [*range(0, 21601, 3600), 21600 + 365 * 86400]
    assert not blocks[max(blocks)].any()
    west, south, dx, dy = map(
        float, re.findall(r"([\d.]+)d0", (out / "rri_grid.txt").read_text("utf-8"))
    )
    for (lon, lat), e in (
        ((135.55, 35.01), 17),
        ((135.62, 35.19), 17),
        ((135.69, 35.19), 8),
        ((135.69, 35.04), 17),
    ):
        row, column = len(blocks[7200]) - 1 - int((lat - south) / dy), int((lon - west) / dx)
        assert blocks[7200][row, column] == pytest.approx(standard_rate(e), abs=1e-3)
    assert any("RRI has no mark for missing" in warning for warning in open_result(out).warnings)


def test_workbook_has_real_numbers_and_dates_and_no_formulas(out):
    book = openpyxl.load_workbook(out / "report.xlsx")
    hourly = book["Hourly"]
    assert [cell.value for cell in hourly[1]][:2] == ["Hour ending (JST)", "=1+1 (mm)"]
    assert (hourly["A2"].value, hourly["B5"].value, hourly.freeze_panes) == (
        datetime(2023, 8, 14, 10),
        None,
        "B2",
    )
    assert (hourly["B3"].value, book["Summary"]["C2"].value) == pytest.approx(
        (RAIN_MM[1], np.nansum(RAIN_MM))
    )
    assert [cell.value for cell in book["Maxima"][3]][2:] == [
        3,
        pytest.approx(RAIN_MM[:3].sum()),
        datetime(2023, 8, 14, 9),
        datetime(2023, 8, 14, 12),
    ]
    assert book["Events"]["L3"].value == "=1+1"  # the second basin lies in the first
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(out / "report.xlsx").namelist()


def test_libreoffice_shows_the_same_numbers(out, tmp_path):
    shown = pd.read_csv(io.StringIO(libreoffice_csv(out / "report.xlsx", tmp_path)), dtype=str)
    assert (shown["Basin"][:3].tolist(), shown["Rain (mm)"][0]) == (NAMES, TOTAL)


def test_html_in_chromium(out, tmp_path):
    page = chromium(out / "report.html", tmp_path, "--dump-dom")
    body = page[page.index("<body") :]
    assert not re.search(r"<(script|b|i)\b", re.sub(r'"[^"]*"', "", body))
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert body.count("<svg") == 3
    chromium(out / "report.html", tmp_path, f"--print-to-pdf={tmp_path / 'printed.pdf'}")
    printed = pdf_text(tmp_path / "printed.pdf")
    assert all(text in printed for text in (NAMES[1], TOTAL, "Thiessen coefficients", "SHA-256"))


@pytest.mark.parametrize(("lang", "words"), [("en", "Totals by basin"), ("ja", "流域別の総雨量")])
def test_pdf_from_the_result_alone(out, tmp_path, lang, words):
    (report,) = export(
        shutil.copy(out / "result.gpkg", tmp_path), tmp_path, outputs="pdf", lang=lang
    ).files
    first_page = pdf_text(report).split("\f")[0]
    assert all(text in first_page for text in (words, TOTAL, "<i>題</i> & co", "=1+1"))
    fonts = subprocess.run([program("pdffonts"), report], capture_output=True, text=True).stdout
    assert re.search(r"IPAexGothic.* yes +yes +yes", fonts)
    assert (
        "(A4)"
        in subprocess.run(
            [program("pdfinfo"), report], capture_output=True, encoding="utf-8"
        ).stdout
    )


def test_a_result_gives_back_its_outputs(out, tmp_path):
    again = export(out / "result.gpkg", tmp_path, outputs="gpkg,csv,html,dad,maxima")
    assert (tmp_path / "basin_rain.csv").read_bytes() == (out / "basin_rain.csv").read_bytes()
    tables = [
        re.findall(r"<tbody>.*?</tbody>", (folder / "report.html").read_text("utf-8"), re.S)[:-1]
        for folder in (out, tmp_path)
    ]
    assert tables[0] == tables[1]
    for table in (
        "meshes",
        "gauges",
        "basins",
        "basin_rain",
        "gauge_rain",
        "fits",
        "validation",
        "scores",
        "thiessen",
        "notices",
        "inputs",
        "fields",
    ):
        pd.testing.assert_frame_equal(again.table(table), open_result(out).table(table), atol=1e-6)


def test_new_basins_replace_the_old_ones_and_their_warnings(out, tmp_path):
    basins = write_basins(tmp_path / "new.json", {"new": shapely.box(135.2, 35.0, 135.3, 35.1)})
    result = export(out / "result.gpkg", tmp_path, basins=basins, outputs="gpkg")
    assert result.table("basins")[["basin", "total_mm"]].to_numpy().tolist() == [
        ["new", pytest.approx(np.nansum(RAIN_MM))]
    ]
    assert not result.table("notices").message_en.str.contains("=1+1", regex=False).any()
    assert result.table("inputs").name.tolist() == ["c.nc", "g.csv", "new.json"]
    with pytest.raises(InputError, match="'method' is not a setting"):
        export(out / "result.gpkg", tmp_path, method="paper")
