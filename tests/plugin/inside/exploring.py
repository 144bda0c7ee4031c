"""Series, the fit, scores and basin totals."""

from desk import (
    EAST,
    EAST_TOTAL_MM,
    INPUTS,
    WEST_TOTAL_MM,
    cells,
    choose,
    module,
    near,
    pause,
    query,
    same,
    within,
)
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

EAST_MM = [10, 30, 0, 60, 7.06, 90]


def rounded(values):
    return [round(value, 2) if value == value else None for value in values]


def set_tick(desk, gauge_id, state):
    (cell,) = desk.dock.fit.table.findItems(gauge_id, Qt.MatchFlag.MatchExactly)
    cell.setCheckState(state)
    desk.dock.fit.refit_button.click()
    desk.finish()
    return cells(desk.dock.fit.table)[gauge_id][-1]


def check_clicking_shows_the_series_of_a_gauge_its_mesh_and_its_basin(desk):
    desk.open("paper")
    desk.press("inspect")
    page = desk.dock.inspect
    desk.click((0.1, 0.5))
    names = [page.place.itemText(index) for index in range(page.place.count())]
    same([names[0], names[1][:9], names[2]], ["Gauge BAD", "Mesh (16,", "Basin <b>East</b>"])
    same(rounded(page.chart.series.gauge_mm), [40, 120, 0, 240, 28.24, 360])
    same(rounded(page.chart.series.standard_mm)[:3], [17.78, 70.21, 0])  # 10 and 30 to the 1.25
    desk.click((0.1, -0.5))
    choose(page.place, 1)
    same(rounded(page.chart.series.gauge_mm), [2.35] * 6)  # Thiessen, from western gauges alone
    assert not page.chart.grab().isNull()


def check_a_series_with_a_gap_says_that_its_total_is_incomplete(desk):
    desk.open("gappy")
    desk.dock.tabs.setCurrentWidget(desk.dock.inspect)  # the tab alone takes the map's clicks
    desk.click(EAST)
    same(rounded(desk.dock.inspect.chart.series.rain_mm), [10, 30, 0, None, 7.06, 90])
    within("137.1 mm (incomplete: 83.3%)", desk.dock.inspect.facts.text())
    desk.press("basins")
    total, _, _, coverage, *_ = cells(desk.dock.basins.table)["<b>East</b>"]
    same((total, coverage), ("137.1*", "83.3%"))
    desk.dock.basins.copy_button.click()
    head, east, *_, last = (
        line.split("\t") for line in QApplication.clipboard().text().splitlines()
    )
    within("SYNTHETIC", last[0])
    copied = dict(zip(head, east, strict=True))
    same(
        [copied[name] for name in ("Total mm", "Max 1 h mm", "Max 3 h mm")],
        ["137.1", "90.0", "97.1"],
    )
    within("Total mm", copied["Incomplete"])
    assert "Max 1 h" not in copied["Incomplete"]


def check_unticking_a_bad_gauge_and_refitting_gives_the_true_relation(desk):
    desk.open("paper")
    desk.press("fit")
    page = desk.dock.fit
    for kind in ("relation", "estimate_mm", "standard_mm"):
        choose(page.kind, kind)
        same(len(page.scatter.cloud.points), 7 * 5 + 3 * 6)
    at = page.scatter.place(240, 60**1.25, page.scatter.area).toPoint()
    QTest.mouseClick(page.scatter, Qt.MouseButton.LeftButton, pos=at)
    same(page.table.selectedItems()[0].text(), "BAD")
    within("1982-08-01 00:00 – 01:00 JST", desk.caption())

    fit = "SELECT b, beta FROM fits WHERE applied"
    assert abs(query(desk.out / "result.gpkg", fit)[0][1] - 2) > 0.02
    same(set_tick(desk, "BAD", Qt.CheckState.Unchecked), "excluded by you")
    ((b, beta),) = query(desk.out / "result.gpkg", fit)
    near(b, 200)
    near(beta, 2)
    desk.press("basins")
    same(cells(desk.dock.basins.table)["<b>East</b>"][0], "197.1")
    desk.press("fit")
    same(set_tick(desk, "BAD", Qt.CheckState.Checked), "used")


def check_scores_intervals_and_screening_are_shown_and_screening_is_reversible(desk):
    desk.open("best")
    result, page = desk.out / "result.gpkg", desk.dock.accuracy
    desk.dock.tabs.setCurrentWidget(page)
    ((verdict,),) = query(result, "SELECT value ->> 'en' FROM zr_gis WHERE key = 'verdict'")
    same(page.verdict.text(), verdict)
    for scope in ("all", "range", "gauge"):
        choose(page.which, scope)
        stored = query(result, f"SELECT rmse_mm FROM scores WHERE scope = '{scope}' AND n > 0")
        shown = {page.scores.item(line, 2).text() for line in range(page.scores.rowCount())}
        assert stored and {f"{rmse:.2f}" for (rmse,) in stored} <= shown
    choose(page.which, "fits")
    within("applied", page.fits.item(0, 1).text())
    desk.press("basins")
    ((low, high),) = query(result, "SELECT total_low_mm, total_high_mm FROM basins LIMIT 1")
    same(cells(desk.dock.basins.table)["<b>East</b>"][1:3], [f"{low:.1f}", f"{high:.1f}"])
    desk.press("map")
    for role in ("isohyets", "thiessen_polygons"):
        desk.dock.map.overlays[role].click()
        desk.drawn()
        assert desk.layer(role) in desk.canvas.layers() and desk.layer(role).featureCount()

    desk.press("fit")
    ((reason,),) = query(result, "SELECT reason_en FROM gauges WHERE gauge_id = 'BAD'")
    same(cells(desk.dock.fit.table)["BAD"][-1], f"screened out: {reason}")
    within("used", set_tick(desk, "BAD", Qt.CheckState.Checked))


def check_basin_totals_sort_by_value_and_copy_as_text(desk):
    desk.open("fixed")
    desk.press("basins")
    page = desk.dock.basins
    page.table.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    same([row[0] for row in cells(page.table).values()], ["14.1", "197.1"])
    page.table.selectRow(0)
    same((page.name.text(), rounded(page.chart.series.rain_mm)), ("=West 川", [2.35] * 6))
    page.copy_button.click()
    within("\n'=West 川\t14.1\t", QApplication.clipboard().text())


def check_drawn_and_selected_polygons_are_averaged_without_a_refit(desk):
    desk.open("fixed")
    before = (desk.out / "result.gpkg").read_bytes()
    desk.press("basins")
    page = desk.dock.basins
    page.draw_button.click()
    desk.iface.messageBar().clearWidgets()
    for corner in ((0.6, -0.3), (0.6, 0.3), (0.9, 0.3), (0.9, -0.3)):
        desk.click(corner)
    desk.click((0.9, -0.3), Qt.MouseButton.RightButton)
    desk.finish()
    # Half lies east and half west, to within a pixel.
    near(float(cells(page.table)["Polygon 1"][0]), (EAST_TOTAL_MM + WEST_TOTAL_MM) / 2, 0.02)

    layer = QgsVectorLayer(str(INPUTS / "basins.geojson"), "mine", "ogr")
    desk.project.addMapLayer(layer)
    desk.iface.setActiveLayer(layer)
    page.selected_button.click()
    within("select some features", desk.messages())
    layer.selectByExpression("name LIKE '%East%'")
    page.selected_button.click()
    desk.finish()
    same(rounded(page.chart.series.rain_mm), EAST_MM)
    same(page.table.rowCount(), 4)
    assert (desk.out / "result.gpkg").read_bytes() == before

    choose(page.period, "first")
    same([row[0] for name, row in cells(page.table).items() if "East" in name], ["40.0"])
    assert desk.project.write(str(desk.folder / "drawn.qgz"))
    desk.iface.newProject(False)
    desk.iface.addProject(str(desk.folder / "drawn.qgz"))
    pause(0.1)
    desk.press("basins")
    desk.finish()
    near(float(cells(page.table)["Polygon 1"][0]), (EAST_TOTAL_MM + WEST_TOTAL_MM) / 2, 0.02)
    page.table.pick(2)
    page.remove_button.click()
    (kept,) = desk.project.mapLayersByName("Your polygons")
    same([feature["basin"] for feature in kept.getFeatures()], ["<b>East</b>"])


def check_a_polygon_drawn_elsewhere_has_no_values_and_raises_no_error(desk):
    desk.open("fixed")
    far = QgsGeometry.fromRect(QgsRectangle(11, 57, 12, 58))
    module("maps.drawn").POLYGONS.add({"Sweden": far}, QgsCoordinateReferenceSystem("EPSG:4326"))
    desk.press("basins")
    desk.finish()
    same((cells(desk.dock.basins.table)["Sweden"][0], desk.messages()), ("–", ""))


def check_thiessen_stands_beside_the_total_and_charts_are_copied_and_saved(desk):
    desk.open("paper")
    desk.press("basins")
    page = desk.dock.basins
    same(cells(page.table)["=West 川"][4:6], ["14.1", "100%"])
    copy, save = page._chart_buttons
    copy.click()
    desk.with_file(save.click, desk.folder / "chart")
    for image in (QApplication.clipboard().image(), QImage(str(desk.folder / "chart.png"))):
        across = range(0, image.width(), 5)
        assert "#218cff" in {image.pixelColor(x, image.height() // 3).name() for x in across}


def check_times_are_shown_in_the_studys_zone(desk):
    clock, noon_utc = module("result.clock").Clock, 396_964_800
    same(clock("Asia/Tokyo").time(noon_utc), "1982-07-31 21:00 JST")
    same(clock("UTC").time(noon_utc), "1982-07-31 12:00 UTC")
    same(clock("-03:30").time(noon_utc), "1982-07-31 08:30 UTC-03:30")
    same(clock("Europe/Berlin").time(noon_utc), "1982-07-31 14:00 UTC+02:00")
    same(clock("Nowhere/Known").time(noon_utc), "1982-07-31 12:00 UTC")
