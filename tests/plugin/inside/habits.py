"""What QGIS users do with any layer: duplicate, restyle, save, move, compare and animate."""

import json
import shutil

from desk import (
    EAST,
    EAST_COLOURS,
    EAST_TOTAL_MM,
    FIXED,
    GREY,
    INPUTS,
    NAME,
    NO_DATA,
    STORED,
    WEST,
    choose,
    module,
    near,
    pause,
    query,
    same,
    until,
    within,
)
from qgis import utils
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDateTimeRange,
    QgsInterval,
    QgsLayerDefinition,
    QgsLayoutExporter,
    QgsRasterLayer,
    QgsTemporalUtils,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDateTime, Qt, QTimer
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialogButtonBox, QPushButton


def utc(text):
    return QDateTime.fromString(f"1982-07-31T{text}:00Z", Qt.DateFormat.ISODate)


def colours_in(image):
    across, down = range(0, image.width(), 2), range(0, image.height(), 2)
    return {image.pixelColor(x, y).name() for x in across for y in down}


def duplicate(desk, layer):
    before = set(desk.project.mapLayers())
    desk.iface.layerTreeView().setCurrentLayer(layer)
    desk.iface.actionDuplicateLayer().trigger()
    (key,) = set(desk.project.mapLayers()) - before
    return desk.project.mapLayer(key)


def type_breaks(desk, text):
    line = desk.dock.map.colours.breaks
    line.selectAll()
    QTest.keyClicks(line, text)
    QTest.keyClick(line, Qt.Key.Key_Return)


def check_a_duplicate_keeps_showing_what_its_name_says(desk):
    desk.open("fixed")
    total = duplicate(desk, desk.layer("rain"))
    desk.dock.map.hour.setValue(1)
    hourly = duplicate(desk, desk.layer("rain"))
    within("Total rain", total.name())
    within("Hourly rain", hourly.name())
    near(desk.identify(EAST, total), EAST_TOTAL_MM)
    same(desk.colour(EAST), EAST_COLOURS[1])
    desk.project.layerTreeRoot().findLayer(hourly).setItemVisibilityChecked(True)
    desk.node("hour-rain").setItemVisibilityChecked(False)
    desk.dock.map.hour.setValue(3)
    same(desk.colour(EAST), EAST_COLOURS[3])
    desk.run(**{**FIXED, "zr": "800,2"})
    near(desk.identify(EAST, total), EAST_TOTAL_MM / 2)
    near(desk.identify(EAST, hourly), 30)
    within("Z = 800", total.name())


def check_a_layer_saved_as_the_users_own_file_is_never_written_to(desk):
    desk.open("fixed")
    path, layer = desk.out / "mytotal.gpkg", desk.layer("rain")
    options = QgsVectorFileWriter.SaveVectorOptions()
    QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(path), desk.project.transformContext(), options
    )
    layer.setDataSource(str(path), "mine", "ogr")
    desk.dock.map.hour.setValue(1)
    desk.run(**{**FIXED, "zr": "800,2"})
    near(query(path, "SELECT max(total_mm) FROM mytotal")[0][0], EAST_TOTAL_MM)
    same((layer.name(), layer.source()), ("mine", str(path)))


def check_without_the_plugin_the_layers_load_animate_and_move(desk):
    shutil.copytree(INPUTS / "gappy", desk.out)
    assert utils.unloadPlugin(NAME)
    try:
        root = desk.project.layerTreeRoot()
        QgsLayerDefinition.loadLayerDefinition(str(desk.out / "layers.qlr"), desk.project, root)
        pause(0.1)
        assert all(layer.isValid() for layer in desk.project.mapLayers().values())
        same({layer.crs().authid() for layer in desk.project.mapLayers().values()}, {"EPSG:6674"})
        same([desk.colour(place) for place in (EAST, NO_DATA)], ["#ff2800", GREY])  # 137 mm
        (hourly,) = [g for g in root.findGroups(True) if g.name().startswith("Hourly rain")]
        hourly.setItemVisibilityChecked(True)
        assert desk.project.write(str(desk.folder / "storm.qgz"))
        desk.iface.newProject(False)
        moved = desk.folder.rename(desk.folder.with_name("moved without"))
        desk.iface.addProject(str(moved / "storm.qgz"))
        desk.drawn()

        # As the Temporal Controller's Export Animation does, from an hour before the result.
        settings = QgsTemporalUtils.AnimationExportSettings()
        settings.animationRange = QgsDateTimeRange(utc("11:00"), utc("18:00"))
        settings.frameDuration = QgsInterval(3600)
        settings.outputDirectory, settings.fileNameTemplate = str(moved), "frame#.png"
        assert QgsTemporalUtils.exportAnimation(desk.canvas.mapSettings(), settings)[0]
        frames = [QImage(str(path)) for path in sorted(moved.glob("frame*.png"))]
        east = [frame.pixelColor(desk.pixel_of(EAST)).name() for frame in frames]
        same(east[:7], [GREY, *EAST_COLOURS[:3], GREY, *EAST_COLOURS[4:]])

        desk.canvas.setTemporalRange(QgsDateTimeRange(utc("17:30"), utc("17:40")))
        desk.canvas.refresh()
        same(desk.colour(EAST), EAST_COLOURS[5])
        heads = [frame.copy(0, 0, frame.width() // 2 - 20, 25) for frame in frames[1:4]]
        assert heads[0] != heads[1] != heads[2], "each frame says its hour"
        middle = frames[4].copy(frames[4].width() // 2 - 60, 5, 120, 20)
        assert "#ffffff" in colours_in(middle), "also where the hour is missing"
        assert set(EAST_COLOURS) <= colours_in(frames[4]), "and has a key"
    finally:
        desk.canvas.setTemporalRange(QgsDateTimeRange(QDateTime(), QDateTime()))
        assert utils.loadPlugin(NAME) and utils.startPlugin(NAME)


def check_a_saved_project_reopens_with_its_map_even_when_moved(desk):
    desk.open("fixed")
    desk.dock.map.hour.setValue(1)
    assert desk.project.write(str(desk.folder / "storm.qgz"))
    desk.iface.newProject(False)
    assert desk.app.map.result is None
    moved = desk.folder.rename(desk.folder.with_name("moved"))
    desk.iface.addProject(str(moved / "storm.qgz"))
    same(desk.colour(EAST), EAST_COLOURS[1])
    same(desk.app.map.result.path, moved / "out" / "result.gpkg")
    desk.canvas.temporalController().next()
    desk.canvas.temporalController().next()
    same(desk.colour(EAST), EAST_COLOURS[3])
    assert not desk.project.isDirty()


def check_own_colours_last_through_views_reruns_and_saving(desk):
    desk.open("fixed")
    page = desk.dock.map
    for mode in ("total", "hour"):
        desk.show(mode=mode)
        type_breaks(desk, "1, 40")
        choose(page.colours.palette, "even")
        same([desk.colour(EAST), desk.colour(WEST)], ["#253494", "#41b6c4"])
    seen = colours_in(desk.canvas.grab().toImage())
    assert "#ffffcc" in seen and "#ff9900" not in seen, "the key on the map follows"
    type_breaks(desk, "5, 2")
    within("rising numbers", desk.messages())
    desk.run(**{**FIXED, "zr": "800,2"})
    assert desk.project.write(str(desk.folder / "own.qgz"))
    desk.iface.newProject(False)
    desk.iface.addProject(str(desk.folder / "own.qgz"))
    pause(0.1)
    for mode in ("hour", "total"):
        desk.show(mode=mode)
        same((desk.colour(EAST), page.colours.breaks.text()), ("#253494", "1, 40"))
    page.colours.reset.click()
    same(page.colours.breaks.text(), "10, 20, 30, 40, 50, 60, 70")


def check_a_rerun_of_another_period_and_grid_leaves_no_stale_map(desk):
    desk.open("fixed")
    desk.show(rain_event="first")
    desk.show(mode="running")
    desk.run(**FIXED, start="1982-08-01 00:00", gauges="gauges.csv")
    desk.dock.map.hour.setValue(0)
    near(desk.identify(EAST), 60)
    within("1982-07-31 22:00 – 08-01 01:00 JST", desk.caption())
    same([one.name() for one in desk.project.mapLayers().values() if "first" in one.name()], [])
    same(desk.layer("gauges").featureCount(), 10)
    desk.dock.calibrate.new_button.click()
    desk.run(radar="grid.nc")
    desk.show(mode="hour")
    same([desk.colour((0.6, east)) for east in (-0.6, 0.6)], ["#a0d2ff", "#faf500"])
    desk.show(mode="total")
    near(desk.identify((0.6, 0.6)), 50)
    same((desk.layer("rings"), desk.layer("basins")), (None, None))
    assert all(layer.isValid() for layer in desk.project.mapLayers().values())


def check_ok_in_layer_properties_changes_no_colour(desk):
    def accept():
        if dialog := QApplication.activeModalWidget():
            boxes = filter(QDialogButtonBox.isVisible, dialog.findChildren(QDialogButtonBox))
            timer.stop()
            next(filter(None, (box.button(QDialogButtonBox.Ok) for box in boxes))).click()

    timer = QTimer()
    timer.timeout.connect(accept)
    for name, mode in (("fixed", "total"), ("fixed", "hour"), ("grid", "total")):
        desk.open(name, desk.folder / name)
        desk.show(mode=mode)
        for breaks in ("", "2, 5, 40"):
            if breaks:
                type_breaks(desk, breaks)
            before = [desk.colour(place) for place in (EAST, WEST)]
            timer.start(300)
            desk.iface.showLayerProperties(desk.layer("rain"))
            # It returns before the dialog of a raster or a mesh is closed.
            until(lambda: not (timer.isActive() or QApplication.activeModalWidget()), 30)
            same([desk.colour(place) for place in (EAST, WEST)], before)
        same(desk.dock.map.colours.breaks.text(), "2, 5, 40")
        desk.iface.newProject(False)
        pause(0)


def check_two_results_are_compared_in_one_project(desk):
    desk.open("fixed", desk.folder / "a")
    desk.open("gappy", desk.folder / "b")
    near(desk.identify(EAST), 233 / 1.7)
    desk.dock.map.hour.setValue(3)
    same(desk.colour(EAST), GREY)
    desk.show(results=str(desk.folder / "a"))
    same(desk.colour(EAST), EAST_COLOURS[3])
    same(desk.dock.windowTitle(), "zr-gis: <b>East</b> and 1 more, 1982-07-31")
    within("1982-07-31 (b)", desk.dock.map.results.itemText(0))


def check_the_projects_crs_is_changed_only_when_asked(desk):
    desk.project.addMapLayer(QgsVectorLayer(str(INPUTS / "basins.geojson"), "mine", "ogr"))
    pause(0.1)
    desk.project.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    shutil.copytree(INPUTS / "fixed", desk.out)
    desk.press("open", desk.out / "result.gpkg")
    until(lambda: "in degrees" in desk.messages(), 5)
    same((desk.colour(EAST), desk.project.crs().authid()), ("#b40068", "EPSG:4326"))
    within("SYNTHETIC", desk.iface.messageBar().currentItem().text())
    desk.iface.messageBar().popWidget()
    desk.iface.messageBar().currentItem().findChild(QPushButton).click()
    same((desk.colour(EAST), desk.project.crs().authid()), ("#b40068", "EPSG:6674"))


def check_a_crs_for_another_region_is_pointed_out(desk):
    desk.project.addMapLayer(QgsVectorLayer(str(INPUTS / "basins.geojson"), "mine", "ogr"))
    pause(0.1)
    desk.project.setCrs(QgsCoordinateReferenceSystem("EPSG:32650"))
    shutil.copytree(INPUTS / "fixed", desk.out)
    desk.press("open", desk.out / "result.gpkg")
    until(lambda: "another region" in desk.messages(), 5)


def check_the_coast_is_drawn_unless_there_is_a_basemap(desk):
    desk.open("fixed", desk.folder / "a")
    assert desk.node("coast").isVisible()
    tiles = f"type=xyz&url={(desk.folder / 'tiles').as_uri()}/{{z}}/{{x}}/{{y}}.png"
    desk.project.addMapLayer(QgsRasterLayer(tiles, "basemap", "wms"))
    desk.open("fixed", desk.folder / "b")
    assert not desk.node("coast").isVisible() and desk.layer("rain").opacity() < 1


def check_an_atlas_draws_the_rain_of_each_basin(desk):
    desk.open("fixed")
    desk.dock.map.hour.setValue(3)
    layout = module("maps.print_layout").new_layout(desk.app.map, 3)
    layout.itemById("map").setAtlasDriven(True)
    atlas, colours = layout.atlas(), []
    atlas.setCoverageLayer(desk.layer("basins"))
    atlas.setEnabled(True)
    atlas.beginRender()
    for page in range(2):
        atlas.seekTo(page)
        image = QgsLayoutExporter(layout).renderPageToImage(0, dpi=50.8)
        found = [image.pixelColor(x, 200).name() for x in range(200, 240)]
        colours.append(max(found, key=found.count))
    atlas.endRender()
    same(colours, [EAST_COLOURS[3], "#a0d2ff"])


def check_an_older_result_gets_its_layers_and_is_not_changed(desk):
    for version in (1, 2):
        folder = shutil.copytree(STORED / f"format_{version}", desk.folder / str(version))
        before = (folder / "result.gpkg").read_bytes()
        desk.press("open", folder / "result.gpkg")
        until(
            lambda folder=folder: desk.app.map.result and desk.app.map.contents.folder == folder, 60
        )
        desk.show(mode="hour")
        near(desk.identify((0.03, 0.03)), 10 ** (2 / 1.6), 0.02)  # the wettest hour's count of 17
        same({layer.crs().authid() for layer in desk.project.mapLayers().values()}, {"EPSG:6674"})
        assert (folder / "result.gpkg").read_bytes() == before


def check_a_project_of_the_scratch_layer_days_reopens_with_its_map(desk):
    """The project is written as those versions wrote it."""
    shutil.copytree(INPUTS / "fixed", desk.out, ignore=shutil.ignore_patterns("qgis", "*.qlr"))
    group = desk.project.layerTreeRoot().addGroup("zr-gis")
    group.setCustomProperty("zr_gis/role", "group")
    for role in ("basins", "rain"):
        layer = QgsVectorLayer("MultiPolygon?crs=EPSG:6674", role, "memory")
        layer.setCustomProperty("zr_gis/role", role)
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
        group.addLayer(desk.project.addMapLayer(layer, False))
    pause(0.1)
    view = {"mode": "running", "source": "rain", "event": None, "hour": 3, "window_h": 2}
    desk.project.writeEntry("zr_gis", "result", "./out/result.gpkg")
    desk.project.writeEntry("zr_gis", "view", json.dumps(view))
    assert desk.project.write(str(desk.folder / "old.qgz"))
    desk.iface.newProject(False)
    desk.iface.addProject(str(desk.folder / "old.qgz"))
    until(lambda: desk.app.map.result and "2-hour" in desk.caption(), 60)
    desk.app.map.zoom_to_result()
    near(desk.identify(EAST), 60)
    assert "memory" not in {layer.providerType() for layer in desk.project.mapLayers().values()}
