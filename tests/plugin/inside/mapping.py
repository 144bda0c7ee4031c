"""The map, checked by the colours on the screen. Colours are JMA's, written out."""

import shutil
import sqlite3
from contextlib import closing

from desk import EAST, INPUTS, NO_DATA, WEST, choose, near, pause, same, until, within
from qgis.core import QgsMapRendererSequentialJob, QgsPointXY, QgsTemporalNavigationObject

WHITE, GREY = "#ffffff", "#b4b4b4"
# For 10, 30, 0, 60, 7.06 and 90 mm/h. The first two lie on a break, and belong above it.
EAST_COLOURS = ["#0041ff", "#ff9900", WHITE, "#ff2800", "#218cff", "#b40068"]


def east_mm(desk):
    """The value of a mesh 50 km east of the radar, as QGIS's own Identify would read it."""
    point = QgsPointXY(50_000, 500)
    return next(f for f in desk.layer("rain").getFeatures() if f.geometry().contains(point))[
        "value"
    ]


def legend_of(desk, colour):
    categories = desk.layer("rain").renderer().categories()
    return next(c.label() for c in categories if c.symbol().color().name() == colour)


def check_each_hour_has_jmas_colour_and_missing_is_not_dry(desk):
    desk.open("fixed")
    choose(desk.dock.map.mode, "hour")
    for hour, colour in enumerate(EAST_COLOURS):
        desk.dock.map.hour.setValue(hour)
        same([desk.colour(place) for place in (EAST, WEST, NO_DATA)], [colour, "#a0d2ff", GREY])
    within("1982-08-01 02:00 – 03:00 JST", desk.caption())
    within("1982-08-01 02:00 – 03:00 JST", desk.layer("rain").name())
    same(legend_of(desk, "#b40068"), "≥ 80 mm/h")
    assert desk.is_marked((0.2, -1.5)) and not desk.is_marked(WEST)  # the qualitative zone


def check_totals_sums_and_differences(desk):
    desk.open("fixed")
    page = desk.dock.map
    near(east_mm(desk), 335 / 1.7)
    low, _, high, _ = legend_of(desk, desk.colour(WEST)).split()
    assert float(low) <= 24 / 1.7 < float(high)
    choose(page.rain_event, "first")
    near(east_mm(desk), 40)
    within("1982-07-31 21:00 – 23:00 JST", desk.caption())
    choose(page.mode, "running")
    page.hour.setValue(3)
    near(east_mm(desk), 30 + 0 + 60)
    within("3-hour", desk.caption())
    assert not desk.is_marked(WEST)
    page.hour.setValue(1)  # one of the three hours lies before the period
    near(east_mm(desk), 40)
    assert desk.is_marked(WEST)
    choose(page.mode, "hour")
    page.hour.setValue(0)
    choose(page.source, "standard")
    near(east_mm(desk), 10 ** (2 / 1.6))
    choose(page.source, "difference")
    near(east_mm(desk), 10 - 10 ** (2 / 1.6))
    same(legend_of(desk, desk.colour(EAST)), "< -6 mm")


def check_an_incomplete_total_is_hatched_and_a_lost_hour_is_grey(desk):
    desk.open("gappy")
    near(east_mm(desk), (335 - 102) / 1.7)
    assert desk.is_marked(WEST)
    desk.dock.map.hour.setValue(3)
    same((desk.colour(WEST), desk.is_marked(WEST)), (GREY, False))


def check_the_temporal_controller_plays_the_map(desk):
    desk.open("fixed")
    controller = desk.canvas.temporalController()
    controller.setNavigationMode(QgsTemporalNavigationObject.NavigationMode.Animated)
    for hour in (1, 3):
        controller.setCurrentFrameNumber(hour)
        same(desk.colour(EAST), EAST_COLOURS[hour])
    same(desk.dock.map.hour.value(), 3)
    # As "Export animation" does: another hour, of which the plugin hears nothing.
    settings = desk.canvas.mapSettings()
    settings.setTemporalRange(controller.dateTimeRangeForFrameNumber(4))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    same(job.renderedImage().pixelColor(desk.pixel_of(EAST)).name(), WHITE)
    desk.dock.map.previous.click()
    same(controller.currentFrameNumber(), 2)
    controller.setFramesPerSecond(10)
    desk.dock.map.play.click()
    until(lambda: not desk.app.timeline.playing)
    same(desk.colour(EAST), EAST_COLOURS[5])
    choose(desk.dock.map.mode, "total")
    same(desk.colour(WEST), "#f2f2ff")


def check_a_saved_project_reopens_with_its_map_even_when_moved(desk):
    desk.open("fixed")
    desk.dock.map.hour.setValue(1)
    assert desk.project.write(str(desk.folder / "storm.qgz"))
    desk.iface.newProject(False)
    assert desk.app.map.result is None
    moved = desk.folder.rename(desk.folder.with_name("moved"))
    desk.iface.addProject(str(moved / "storm.qgz"))
    same(desk.colour(EAST), EAST_COLOURS[1])
    same(desk.layer("basins").featureCount(), 2)
    desk.canvas.temporalController().next()
    desk.canvas.temporalController().next()
    same(desk.colour(EAST), EAST_COLOURS[3])

    desk.iface.newProject(False)
    (moved / "out" / "result.gpkg").unlink()
    desk.iface.addProject(str(moved / "storm.qgz"))
    within("cannot be read", desk.messages())
    same(desk.colour(EAST), WHITE)


def check_a_result_replaced_from_outside_is_followed(desk):
    desk.open("fixed")
    shutil.copy(INPUTS / "gappy" / "result.gpkg", desk.folder / "new.gpkg")
    (desk.folder / "new.gpkg").replace(desk.out / "result.gpkg")
    until(lambda: abs(east_mm(desk) - 233 / 1.7) < 0.01, 10)


def check_a_large_grid_is_drawn_the_right_way_up(desk):
    desk.open("grid")
    desk.dock.map.hour.setValue(1)
    quarters = [desk.colour((north, east)) for north in (0.6, -0.6) for east in (-0.6, 0.6)]
    same(quarters, ["#a0d2ff", "#faf500", "#a0d2ff", "#a0d2ff"])
    desk.press("inspect")
    desk.click((0.6, 0.6))
    within("50.0 mm", desk.dock.inspect.facts.text())


def check_files_that_are_no_result_are_refused(desk):
    desk.press("map")
    within("No result is open", desk.messages())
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
