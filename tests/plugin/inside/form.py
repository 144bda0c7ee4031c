"""The form, the messages and the window."""

import shutil

from desk import (
    EAST,
    EAST_TOTAL_MM,
    FIXED,
    INPUTS,
    cells,
    choose,
    near,
    pause,
    query,
    same,
    until,
    within,
)
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsVectorLayer
from qgis.PyQt.QtCore import QDateTime, Qt, QTimer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QLabel, QLineEdit, QTextBrowser


def check_the_form_belongs_to_the_project(desk):
    page, empty = desk.dock.calibrate, desk.dock.calibrate.form.values()
    within("xlsx", empty["outputs"])
    basins = desk.project.addMapLayer(QgsVectorLayer(str(INPUTS / "basins.geojson"), "mine", "ogr"))
    desk.fill(radar=shutil.copy(INPUTS / "counts.nc", desk.folder), zr="200,2")
    desk.editors["basins"].set_layer(key := basins.id())
    assert desk.project.write(str(desk.folder / "form.qgz"))
    desk.iface.newProject(False)
    same(page.form.values(), empty)
    moved = desk.folder.rename(desk.folder.with_name("moved form"))
    desk.iface.addProject(str(moved / "form.qgz"))
    values = page.form.values()
    same((values["radar"], values["out"]), ([str(moved / "counts.nc")], str(moved / "out")))
    same((values["zr"], desk.editors["basins"].layer_id), ("200,2", key))


def check_the_form_shows_what_the_job_needs_and_hides_nothing_that_is_set(desk):
    def shown():
        return {name for name, editor in desk.editors.items() if not editor.isHidden()}

    desk.press("calibrate")
    same(shown(), {"radar", "gauges", "basins", "title", "outputs", "out", "lang"})
    desk.editors["gauges"].set_value(INPUTS / "gauges.csv")
    assert {"stations", "method", "gauge_unit"} <= shown()
    assert not shown() & {"interval", "zr", "units", "site", "basin_field", "whole_record"}
    assert not desk.editors["gauge_unit"].isVisible(), "it shows through its closed group"
    method = desk.editors["method"]
    offered = [n for n in range(method.count()) if not method.view().isRowHidden(n)]
    same(list(map(method.itemData, offered)), ["", "thiessen", "idw"])
    desk.editors["zr"].set_value("200,2")
    within("zr", shown())

    outputs = desk.editors["outputs"]
    assert {"docx", "xlsx"} <= set(outputs.value()) and not outputs.boxes["docx"].isVisible()
    outputs.purposes["docx"].click()
    choose(outputs.model, "swmm")
    choose(outputs.model, "rri")
    same(set(outputs.value()), {"gpkg", "qgis", "tif", "xlsx", "csv", "rri"})
    desk.dock.calibrate.set_values({"outputs": ["gpkg", "nc"]})
    assert outputs.boxes["nc"].isVisible()


def named(name, action):
    """Answers the question for a name that the action asks."""

    def answer():
        if dialog := QApplication.activeModalWidget():
            dialog.findChild(QLineEdit).setText(name)
            dialog.accept()

    timer = QTimer()
    timer.timeout.connect(answer)
    timer.start(50)
    action()
    timer.stop()


def check_basins_are_drawn_or_traced_before_any_run(desk):
    desk.press("calibrate")
    draw, extent, trace = desk.dock.calibrate.make_basins.menu().actions()
    draw.trigger()
    within("The map is empty", desk.messages())
    desk.project.addMapLayer(QgsVectorLayer(str(INPUTS / "wide.geojson"), "base map", "ogr"))
    pause(0.1)
    draw.trigger()
    desk.iface.messageBar().clearWidgets()
    for corner in ((0.2, 0.2), (0.2, 0.6), (0.6, 0.6)):
        desk.click(corner)
    named("東の谷", lambda: desk.click(corner, Qt.MouseButton.RightButton))
    extent.trigger()
    desk.run(radar="counts.nc", zr="200,2")
    totals = dict(query(desk.out / "result.gpkg", "SELECT basin, total_mm FROM basins"))
    same(list(totals), ["東の谷", "Map extent"])
    near(totals["東の谷"], EAST_TOTAL_MM)

    trace.trigger()
    dialog = desk.dialog("CatchmentsDialog")
    dialog.form.editors["directions"].set_value(INPUTS / "directions.asc")
    dialog.pick.click()
    desk.iface.messageBar().clearWidgets()
    for name, place in (("dam", (0.25, 0.55)), ("slip", (0.8, 0.8))):
        named(name, lambda place=place: desk.click(place))
    dialog.undo.click()
    desk.with_file(dialog.go.click, desk.folder / "dam.gpkg")
    desk.finish()
    within("“CRS of the directions”", desk.messages())
    within("dam: 1,8", dialog.found.text())  # 18 cells of 100.6 km²
    (basin,) = desk.project.mapLayer(desk.editors["basins"].layer_id).getFeatures()
    near(basin.geometry().area(), 18 * 0.1**2)


def check_pickers_give_the_engine_its_words_and_keep_what_they_cannot_show(desk):
    desk.press("calibrate")
    crs, start = desk.editors["crs"], desk.editors["start"]
    same((crs.value(), start.value()), ("", ""))
    crs.picker.setCrs(QgsCoordinateReferenceSystem("EPSG:6677"))
    start.picker.setDateTime(QDateTime.fromString("1982-07-31T22:00:00Z", Qt.DateFormat.ISODate))
    same((crs.value(), start.value()), ("EPSG:6677", "1982-07-31 22:00"))
    for editor, text in ((crs, "+proj=stere +lat_0=90 +units=km"), (start, "1982-07-31T13:00Z")):
        editor.set_value(text)
        pause(0)
        same(editor.value(), text)
    within("13:00Z", start.picker.text())
    start.set_value("1982-07-31 22:00")
    same(start.picker.text(), "1982-07-31 22:00")
    start.picker.clear()
    same(start.value(), "")

    crs.set_value(None)
    desk.open("fixed")
    desk.editors["bounds"].from_map.click()
    west, south, east, north = map(float, desk.editors["bounds"].value().split(","))
    near((west + east) / 2, 135.38, 1e-3)
    near((south + north) / 2, 35.04, 3e-3)


def check_a_failed_run_goes_to_the_field_at_fault_and_can_be_read_whole(desk):
    for name, value in (("ring_width_km", "wide"), ("gauges", "basins.geojson")):
        desk.dock.calibrate.new_button.click()
        desk.fill(radar="counts.nc", **{name: value})
        desk.dock.calibrate.run_button.click()
        desk.finish()
        pause(0.2)
        editor = desk.editors[name]
        assert not editor.visibleRegion().isEmpty(), name
        assert editor.isAncestorOf(desk.window.focusWidget()), desk.messages()
        text = desk.iface.messageBar().currentItem().findChild(QTextBrowser)
        same(text.verticalScrollBar().maximum(), 0)


def check_an_empty_folder_field_stays_empty_and_a_taken_folder_is_pointed_out(desk):
    desk.fill(**FIXED, out=None)
    until(lambda: desk.dock.calibrate.previews.settled)
    desk.run(out=None)
    same(desk.app.map.result.path.parent.name, "basins 1982-07-31")
    within("basins 1982-07-31 (2)", desk.editors["out"].line.placeholderText())
    desk.editors["title"].set_value("../T7: 淀川?")
    same(desk.editors["out"].line.placeholderText(), "Documents/zr-gis/_T7_ 淀川_")
    same((desk.editors["out"].value(), desk.editors["out"].preview.text()), ("", ""))
    desk.editors["out"].set_value(desk.app.map.result.path.parent)
    within("will replace", desk.editors["out"].preview.text())


def check_an_alarm_comes_before_other_warnings(desk):
    desk.run(**{**FIXED, "radar": "gappy.nc"})
    assert (
        desk.iface.messageBar().currentItem().text().startswith("The radar is missing for 1 of 6")
    )


def check_nothing_leaves_a_small_screen_with_identify_open(desk):
    desk.open("best")
    desk.iface.setActiveLayer(desk.layer("rain"))
    desk.press("fit")
    pause(0.1)
    assert desk.dock.fit.scatter.area.height() >= 170, desk.dock.fit.scatter.area
    desk.press("basins")
    pause(0.1)
    table = desk.dock.basins.table
    assert table.viewport().height() >= 8 * table.rowHeight(0)
    desk.iface.actionIdentify().trigger()
    desk.click(EAST)
    pause(0.2)
    results = desk.window.findChild(QDockWidget, "IdentifyResultsDock")
    try:
        for index in range(desk.dock.tabs.count()):
            desk.dock.tabs.setCurrentIndex(index)
            pause(0.1)
            assert results.isVisible()
            assert desk.window.height() <= 768 - 70
            least = desk.window.minimumSizeHint()
            assert least.width() <= 1366 and least.height() <= 768 - 70, (index, least)
    finally:
        results.hide()


def check_text_is_readable_in_the_dark_theme(desk):
    desk.open("gappy")
    desk.fill(radar="counts.nc", gauges="gauges.csv", basins="nowhere.shp")
    palette, style = QApplication.palette(), QApplication.instance().styleSheet()
    QgsApplication.setUITheme("Night Mapping")
    try:
        for index in range(desk.dock.tabs.count()):
            desk.dock.tabs.setCurrentIndex(index)
            pause(0.8)
            image = desk.dock.grab().toImage()
            for label in desk.dock.findChildren(QLabel):
                box = label.visibleRegion().boundingRect()
                if label.text() and box.height() > 12:
                    box.moveTopLeft(label.mapTo(desk.dock, box.topLeft()))
                    xs, ys = range(box.left(), box.right()), range(box.top(), box.bottom(), 2)
                    lightness = [QColor(image.pixel(x, y)).lightness() for x in xs for y in ys]
                    assert max(lightness) - min(lightness) > 90, label.text()
    finally:
        QgsApplication.setUITheme("default")
        QApplication.instance().setStyleSheet(style)
        QApplication.setPalette(palette)


def check_a_gauge_table_is_described_column_by_column(desk):
    rows = (f"01.08.2023 0{hour}:00;20;{mark}" for hour, mark in enumerate((15, "err", 5), 1))
    (desk.folder / "宇治.csv").write_text("\n".join(["Messung;;", "Wann;T;N", *rows]))
    desk.fill(gauges=desk.folder / "宇治.csv")
    desk.editors["gauges"].buttons["describe"].click()
    dialog = desk.dialog("GaugeTableDialog")
    until(lambda: dialog.settled)
    within("'err' is not rain", dialog.notes.text())
    same([dialog.rows.item(2, place).text() for place in range(3)], ["Wann", "T", "N"])
    choose(dialog.rows.cellWidget(0, 2), "rain")
    dialog.form.editors["gauge_missing"].set_value("err")
    dialog.form.editors["gauge_unit"].set_value("0.1mm")
    until(lambda: dialog.settled)
    same(cells(dialog.totals)["宇治"][:3], ["2.0", "60", "1"])
    assert dialog.height() <= 768 - 70
    dialog.go.click()
    values = desk.dock.calibrate.form.values()
    same((values["gauge_columns"], values["gauge_unit"]), (["time=Wann", "rain=N"], "0.1mm"))
