"""The map, checked by the colours on the screen. Colours are JMA's, written out."""

import shutil
import sqlite3
from contextlib import closing

from desk import (
    EAST,
    EAST_COLOURS,
    EAST_TOTAL_MM,
    GREY,
    INPUTS,
    NO_DATA,
    WEST,
    cells,
    module,
    near,
    pause,
    same,
    until,
    within,
)
from qgis.core import QgsLayerTreeModel, QgsTemporalNavigationObject

GRID_GAP = (-1.1, 1.1)


def legend(desk, key):
    model = desk.iface.layerTreeView().layerTreeModel()
    return [row.data(0) for row in QgsLayerTreeModel.layerLegendNodes(model, desk.node(key))]


def check_each_hour_has_jmas_colour_and_missing_is_not_dry(desk):
    desk.open("fixed")
    desk.show(mode="hour")
    within("1982-08-01 02:00 – 03:00 JST", desk.caption())  # the wettest
    same(desk.colour(EAST), "#b40068")
    near(desk.identify(EAST), 90)
    for hour, colour in enumerate(EAST_COLOURS):
        desk.dock.map.hour.setValue(hour)
        same([desk.colour(place) for place in (EAST, WEST, NO_DATA)], [colour, "#a0d2ff", GREY])
    desk.dock.map.hour.setValue(1)
    within("1982-07-31 22:00 – 23:00 JST", desk.caption())
    near(desk.identify(EAST), 30)
    same(desk.identify(NO_DATA), None)
    same(legend(desk, "hour-rain")[-2:], ["50 – 80 mm/h", "≥ 80 mm/h"])
    same(legend(desk, "hour-rain-gaps"), ["no data"])
    assert desk.is_marked((0.2, -1.5)) and not desk.is_marked(WEST)  # the qualitative zone


def check_totals_sums_and_differences_are_files(desk):
    desk.open("fixed")
    page = desk.dock.map
    near(desk.identify(EAST), EAST_TOTAL_MM)
    same(page.colours.breaks.text(), "20, 40, 60, 80, 100, 120, 140")
    same([desk.colour(place) for place in (EAST, WEST, NO_DATA)], ["#b40068", "#f2f2ff", GREY])
    desk.show(rain_event="first")
    near(desk.identify(EAST), 40)
    within("1982-07-31 21:00 – 23:00 JST", desk.caption())
    assert desk.colour(EAST) != "#b40068", "40 mm is no cause for JMA's warning"
    desk.show(mode="running")
    page.hour.setValue(3)
    near(desk.identify(EAST), 30 + 0 + 60)
    within("3-hour", desk.caption())
    within("1982-07-31 22:00 – 08-01 01:00 JST", desk.caption())
    desk.show(mode="hour", source="standard")
    page.hour.setValue(0)
    near(desk.identify(EAST), 10 ** (2 / 1.6))
    desk.show(source="difference")
    near(desk.identify(EAST), 10 - 10 ** (2 / 1.6))
    same((desk.colour(EAST), legend(desk, "hour-difference")[1]), ("#8c510a", "< -5 mm"))
    same({layer.providerType() for layer in desk.project.mapLayers().values()}, {"ogr", "mdal"})


def check_a_gap_of_the_whole_map_is_a_line_in_the_legend(desk):
    desk.open("gappy")
    near(desk.identify(EAST), (335 - 102) / 1.7)
    assert not desk.is_marked(WEST)
    within("every total lacks 1 of 6 hours", legend(desk, "total-rain-gaps"))
    within("lacks 1 of 6 hours", desk.caption())
    desk.dock.map.hour.setValue(3)
    same((desk.colour(WEST), desk.is_marked(WEST)), (GREY, False))
    within("1982-07-31 15:00 UTC is 1982-08-01 00:00 JST", desk.plugin.utc_note.text())
    assert desk.plugin.utc_note.parent().parent().objectName() == "Temporal Controller"


def check_the_temporal_controller_plays_the_map(desk):
    desk.open("fixed")
    controller = desk.canvas.temporalController()
    controller.setNavigationMode(QgsTemporalNavigationObject.NavigationMode.Animated)
    for hour in (1, 3):
        controller.setCurrentFrameNumber(hour)
        same(desk.colour(EAST), EAST_COLOURS[hour])
    same(desk.dock.map.hour.value(), 3)
    desk.dock.map.previous.click()
    same(controller.currentFrameNumber(), 2)
    controller.setFramesPerSecond(10)
    desk.dock.map.play.click()
    until(lambda: desk.app.timeline.hour == 5)
    controller.pause()
    desk.show(mode="total")
    same(desk.colour(WEST), "#f2f2ff")


def check_the_layers_panel_chooses_the_map_and_the_dock_follows(desk):
    desk.open("fixed")
    desk.iface.setActiveLayer(desk.layer("hour-rain"))
    near(desk.identify(EAST, desk.layer("hour-rain")), 90)  # before it was ever drawn
    desk.node("hour-rain").parent().setItemVisibilityChecked(True)
    pause(0)
    assert not desk.node("total-rain").isVisible()
    same(desk.dock.map.mode.currentData(), "hour")
    within("Hourly rain", desk.caption())
    desk.show(mode="basins")
    same(
        [desk.node(f"{mode}-rain").isExpanded() for mode in ("total", "hour", "basins")],
        [False, False, True],
    )
    same(desk.iface.activeLayer(), desk.layer("basins-rain"))
    desk.project.removeMapLayer(desk.layer("hour-rain").id())
    desk.show(mode="hour")
    near(desk.identify(EAST), 90)


def check_basins_are_coloured_and_labelled_by_total(desk):
    desk.open("fixed")
    desk.show(mode="basins")
    same([desk.colour((0.3, east)) for east in (0.7, -0.7)], ["#b40068", "#f2f2ff"])
    labels = desk.canvas.labelingResults().labelsWithinRect(desk.canvas.extent())
    assert {"<b>East</b>\n197.1 mm", "=West 川\n14.1 mm"} <= {label.labelText for label in labels}
    same(desk.layer("basins").attributeAliases()["total_mm"], "Total rain (mm)")


def check_a_result_replaced_from_outside_is_followed(desk):
    desk.open("fixed")
    shutil.copy(INPUTS / "gappy" / "result.gpkg", desk.folder / "new.gpkg")
    (desk.folder / "new.gpkg").replace(desk.out / "result.gpkg")
    until(lambda: "lacks 1 of 6" in desk.caption(), 30)
    near(desk.identify(EAST), 233 / 1.7)
    desk.dock.map.hour.setValue(3)
    same(desk.colour(EAST), GREY)


def check_large_grids_are_the_right_way_up_and_have_values(desk):
    for name in ("grid", "large"):
        desk.open(name, desk.folder / name)
        near(desk.identify((0.6, 0.6)), 50)
        same(desk.colour(GRID_GAP), GREY)
        desk.dock.map.hour.setValue(0)
        desk.dock.map.next.click()
        quarters = [desk.colour((north, east)) for north in (0.6, -0.6) for east in (-0.6, 0.6)]
        same(quarters, ["#a0d2ff", "#faf500", "#a0d2ff", "#a0d2ff"])
        near(desk.identify((0.6, 0.6)), 25)
        desk.press("inspect")
        desk.click((0.6, 0.6))
        within("50.0 mm", desk.dock.inspect.facts.text())
        within("as delivered", desk.caption())
        same(desk.colour(GRID_GAP), GREY)
    within("means of 2 × 2 cells, outside the basins", desk.caption())


def check_a_long_record_goes_from_storm_to_storm(desk):
    desk.open("long")
    storms, place = desk.dock.storms, (0.3, 0.3)
    near(desk.identify(place), 12 + 50)
    storms.next.click()
    within("1982-08-05 01:00 – 04:00 JST  12 mm", storms.choice.currentText())
    near(desk.identify(place), 12)
    desk.press("inspect")
    desk.click(place)
    same([round(mm) for mm in desk.dock.inspect.chart.series.rain_mm], [4, 4, 4])
    storms.next.click()
    within("Result: 50.0 mm", desk.dock.inspect.facts.text())
    desk.press("basins")
    same(cells(desk.dock.basins.table)["<b>East</b>"][0], "50.0")
    desk.show(mode="hour")
    desk.dock.map.next.click()
    near(desk.identify(place), 20)
    storms.previous.click()
    assert not desk.app.worker.busy, "the storms' maps came with the result"
    near(desk.identify(place), 4)
    same(desk.canvas.temporalController().temporalExtents().begin().toSecsSinceEpoch(), 397_324_800)
    desk.app.timeline.go_to(800)  # in no storm
    desk.finish()
    within("1982-09-03 05:00 – 06:00 JST", desk.caption())
    same((desk.identify(place), len(desk.app.map.hours)), (0, 240))


def check_a_record_of_years_has_every_hour_and_tells_days_from_hours(desk):
    desk.open("record")
    storms, page, gauge, between = desk.dock.storms, desk.dock.inspect, (0.3, 0.4), (0.4, 0.8)
    within("within the basins only", desk.caption())
    storms.next.click()
    near(desk.identify(between), 120)
    desk.show(mode="hour")
    near(desk.identify(between), 120 / 24)
    within("daily totals in 24 even parts", desk.caption())
    assert desk.app.map.result.has_even_parts(desk.app.map.hours)
    storms.next.click()
    near(desk.identify(between), 30)
    assert "even parts" not in desk.caption()
    layout = module("maps.print_layout").new_layout(desk.app.map, desk.app.timeline.hour)
    same(layout.itemById("title").currentText().count("1982-03-01"), 1)
    assert not desk.app.map.result.has_even_parts(desk.app.map.hours)

    shower = desk.app.map.result.hour_of("1982-05-20T01:00Z")  # whose maps are not stored
    desk.app.timeline.go_to(shower)
    desk.finish()
    near(desk.identify(between), 7)
    desk.press("inspect")
    desk.click(gauge)
    series = page.chart.series
    for values in (series.gauge_mm, series.rain_mm):
        wet = {hour: round(mm, 3) for hour, mm in enumerate(values, series.hours.start) if mm}
        same(wet, {shower: 7})
    desk.click(between)
    within("only for its heaviest storms", page.facts.text())
    assert not page.chart.series.rain_mm


def check_files_that_are_no_result_are_refused(desk):
    same(
        [name for name, action in desk.plugin.actions.items() if action.isEnabled()],
        ["calibrate", "open", "example", "design", "catchments", "mesh", "help", "setup"],
    )
    path = desk.folder / "other.gpkg"
    path.write_text("not a database, but long enough to be taken for one")
    desk.press("open", path)
    within("cannot be read as a zr-gis result", desk.messages())
    shutil.copy(INPUTS / "fixed" / "result.gpkg", path)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE zr_gis SET value = '99' WHERE key = 'format_version'")
    desk.press("open", path)
    pause(0)
    within("Update the plugin", desk.messages())
    same(desk.project.mapLayers(), {})
