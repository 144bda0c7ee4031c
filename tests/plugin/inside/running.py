"""Calibrating from the dock."""

import gc
import os
import signal
from pathlib import Path

from desk import (
    EAST,
    EAST_TOTAL_MM,
    FIXED,
    INPUTS,
    NAME,
    cells,
    module,
    near,
    pause,
    query,
    same,
    until,
    within,
)
from qgis import utils
from qgis.core import Qgis, QgsApplication, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QPushButton, QTextEdit, QWidget

HEAVIEST_TOTAL = "SELECT max(total_mm) FROM meshes"


def engine_pids():
    children = " ".join(p.read_text() for p in Path("/proc/self/task").glob("*/children")).split()
    return [
        int(p) for p in children if b"launch.py\0run" in Path(f"/proc/{p}/cmdline").read_bytes()
    ]


def open_files(folder):
    paths = (link.resolve() for link in list(Path("/proc/self/fd").iterdir()))
    return [path.name for path in paths if path.is_relative_to(folder.resolve())]


def check_the_toolbar_runs_a_study_and_shows_its_layers(desk):
    desk.fill(**FIXED, gauges="gauges.csv", outputs=["gpkg", "csv", "qgis"])
    progress, ticks, timer = [], [], QTimer()
    desk.dock.job.bar.valueChanged.connect(progress.append)
    timer.timeout.connect(lambda: ticks.append(desk.dock.job.isVisible()))
    timer.start(10)
    desk.dock.calibrate.run_button.click()
    assert not desk.dock.calibrate.run_button.isEnabled()
    desk.finish()
    assert any(ticks), "the window took no events during the run"
    assert max(progress) > 50
    counts = [desk.layer(role).featureCount() for role in ("rain", "gauges", "basins")]
    same(counts, [11520, 10, 2])
    same(desk.colour(EAST), "#b40068")
    same(desk.project.crs().authid(), "EPSG:6674")
    same(desk.project.layerTreeRoot().children()[0].name(), "<b>East</b> and 1 more, 1982-07-31")
    within("=West 川", (desk.out / "basin_rain.csv").read_text(encoding="utf-8-sig"))
    assert desk.dock.synthetic.isVisible() and desk.plugin.caption.synthetic.isVisible()
    within("synthetic", desk.layer("rain").name())
    within("SYNTHETIC", desk.messages(Qgis.MessageLevel.Warning))  # the engine's own warning
    desk.iface.newProject(False)
    same(desk.messages(), "")


def check_running_again_replaces_a_result_that_is_open(desk):
    desk.open("fixed")
    own = QgsVectorLayer(f"{desk.out / 'result.gpkg'}|layername=meshes", "mine", "ogr")
    raster = QgsRasterLayer(str(desk.out / "total.tif"), "total")
    desk.project.addMapLayers([own, raster])
    desk.drawn()
    ids, style = set(desk.project.mapLayers()), own.renderer().type()
    # Four times B halves the rain when beta is 2.
    desk.fill(**{**FIXED, "zr": "800,2"}, outputs=["gpkg", "tif", "qgis"])
    assert open_files(desk.out)
    desk.dock.calibrate.run_button.click()
    until(lambda: not open_files(desk.out), 5)  # Windows would refuse to replace them
    assert desk.app.worker.busy
    desk.project.write(str(desk.folder / "mid-run.qgs"))
    within("result.gpkg|layername=meshes</datasource>", (desk.folder / "mid-run.qgs").read_text())
    desk.finish()
    same(set(desk.project.mapLayers()), ids)
    same((own.featureCount(), own.renderer().type()), (11520, style))
    near(own.maximumValue(own.fields().indexOf("total_mm")), EAST_TOTAL_MM / 2)
    near(raster.dataProvider().bandStatistics(1).maximumValue, EAST_TOTAL_MM / 2, 1e-3)
    near(desk.identify(EAST), EAST_TOTAL_MM / 2)
    within("Z = 800", desk.layer("rain").name())
    near(desk.identify(EAST, desk.layer("hour-rain")), 45)

    own.startEditing()
    desk.dock.calibrate.run_button.click()
    within("being edited", desk.messages())
    own.rollBack()


def _interrupt(desk, how):
    desk.open("fixed")
    before = (desk.out / "result.gpkg").read_bytes()
    desk.fill(**{**FIXED, "zr": "800,2"})
    desk.dock.calibrate.run_button.click()
    until(engine_pids)
    how()
    desk.finish()
    same(engine_pids(), [])
    assert (desk.out / "result.gpkg").read_bytes() == before
    same(desk.colour(EAST), "#b40068")
    assert desk.dock.calibrate.run_button.isEnabled()


def check_cancel_stops_the_engine_and_keeps_the_earlier_result(desk):
    _interrupt(desk, desk.dock.job.cancel.click)
    within("Cancelled", desk.messages())


def check_a_killed_engine_is_reported_and_the_next_run_works(desk):
    def kill_once_at_work():
        until(lambda: desk.dock.job.bar.maximum() == 100)
        os.kill(engine_pids()[0], signal.SIGKILL)

    _interrupt(desk, kill_once_at_work)
    within("stopped before it finished", desk.messages(Qgis.MessageLevel.Critical))
    desk.run()
    near(query(desk.out / "result.gpkg", HEAVIEST_TOTAL)[0][0], EAST_TOTAL_MM / 2)


def check_bad_input_names_the_field_and_stays_text(desk):
    desk.press("calibrate")
    desk.dock.calibrate.run_button.click()
    within("Choose the radar files", desk.messages())
    desk.fill(radar="counts.nc", tz="<i>Mars")
    desk.dock.calibrate.run_button.click()
    desk.finish()
    within("&lt;i&gt;Mars", desk.messages(Qgis.MessageLevel.Critical))
    within("“Time zone”", desk.messages())
    assert desk.app.map.result is None
    gc.collect()
    desk.iface.messageBar().currentItem().findChild(QPushButton).click()
    details = desk.dialog("QgsMessageViewer")
    within("<i>Mars", details.findChild(QTextEdit).toPlainText())
    details.close()


def check_inputs_are_previewed_before_a_run(desk):
    desk.fill(radar="counts.nc", gauges="gauges.csv", basins="nowhere.shp")
    until(lambda: desk.dock.calibrate.previews.settled)
    within("1982-07-31 21:00 JST", desk.editors["radar"].preview.text())
    within("10", desk.editors["gauges"].preview.text())
    within("✗", desk.editors["basins"].preview.text())
    desk.editors["basins"].set_value(None)
    desk.editors["gauges"].set_value(None)
    desk.editors["tz"].set_value("UTC")
    until(lambda: desk.dock.calibrate.previews.settled)
    within("1982-07-31 12:00 UTC", desk.editors["radar"].preview.text())
    assert not desk.editors["basins"].preview.isVisible()


def check_project_layers_and_selections_serve_as_inputs(desk):
    basins = QgsVectorLayer(str(INPUTS / "basins.geojson"), "my basins", "ogr")
    uri = f"{(INPUTS / 'gauges.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    gauges = QgsVectorLayer(uri, "my gauges", "delimitedtext")
    desk.project.addMapLayers([basins, gauges])
    basins.selectByExpression("name LIKE '%East%'")
    for name in ("basins", "gauges"):
        desk.editors[name].menu.aboutToShow.emit()
        (action,) = desk.editors[name].menu.actions()
        action.trigger()
    desk.run(radar="counts.nc", method="paper", exclude_gauges=["BAD"])
    result = desk.out / "result.gpkg"
    ((name, total_mm),) = query(result, "SELECT basin, total_mm FROM basins")
    same(name, "<b>East</b>")
    near(total_mm, EAST_TOTAL_MM)  # only if the gauges' times kept their zone
    study = (desk.out / "study.toml").read_text(encoding="utf-8")
    kept = [path.name for path in (desk.out / "layers").iterdir()]
    assert len(kept) == 2 and all(name in study for name in kept)


def check_studies_are_saved_and_opened(desk):
    page, path = desk.dock.calibrate, desk.folder / "saved.toml"
    odd = {"gauge_shift": "-9h", "site": "-33.7,151.2", "exclude_gauges": ["-1", "a b"]}
    desk.fill(**FIXED, **odd, fill_gaps=True, day_end=9, lang="ja", title='"7月" 豪雨')
    typed = page.form.values()
    desk.with_file(page.save_button.click, path)
    desk.finish()
    page.new_button.click()
    same(page.form.values()["radar"], [])
    desk.with_file(page.open_button.click, path)
    desk.finish()
    same(page.form.values(), typed)


def check_hundreds_of_files_do_not_outgrow_the_command_line(desk):
    names = [f"gauge-{number:04}-{'x' * 30}" for number in range(600)]
    command = ["study", *(f"--exclude-gauges={name}" for name in names)]
    reply = desk.app.client.call(command, module("engine.process").Control())
    same(reply.of("study")[0]["settings"]["exclude_gauges"], names)


def check_unloading_in_mid_run_leaves_nothing_and_reloading_works(desk):
    def ours():
        return [w for w in desk.window.findChildren(QWidget) if type(w).__module__.startswith(NAME)]

    desk.open("fixed")
    items, scratch = len(desk.canvas.scene().items()), desk.app.scratch
    desk.press("inspect")
    desk.click(EAST)
    desk.press("mesh")
    desk.fill(**FIXED)
    desk.dock.calibrate.run_button.click()
    until(engine_pids)
    basins = desk.node("basins")
    assert utils.unloadPlugin(NAME)
    pause(0.1)
    same((engine_pids(), desk.toolbars(), ours()), ([], [], []))
    same(len(desk.canvas.scene().items()), items)
    assert QgsApplication.processingRegistry().providerById("zrgis") is None
    assert "zr-gis" not in [action.text() for action in desk.iface.pluginMenu().actions()]
    assert not scratch.exists()
    basins.setItemVisibilityChecked(False)

    assert utils.loadPlugin(NAME) and utils.startPlugin(NAME)
    same(len(desk.toolbars()), 1)
    pause(0.1)
    desk.press("basins")
    same(cells(desk.dock.basins.table)["<b>East</b>"][0], "197.1")


def check_daily_gauges_alone_give_a_map_for_each_day(desk):
    rows = [
        f"G{n},35.1,{135.06 + 0.04 * n},2023-08-{day} 09:00,{mm}"
        for n in range(3)
        for day, mm in ((14, 10), (15, 130), (16, 50))
    ]
    gauges = Path(desk.folder, "days.csv")
    gauges.write_text("\n".join(["gauge_id,lat,lon,time,rain_mm", *rows]))
    desk.fill(gauges=gauges)
    desk.dock.calibrate.run_button.click()
    until(lambda: desk.app.map.result, 90)
    desk.app.timeline.go_to(1)
    until(lambda: desk.app.map.view.is_timed)
    assert "2023-08-14 09:00 – 08-15 09:00" in desk.app.when_shown()
    assert abs(desk.app.map.result.cell_series("rain", 700, range(3))[1] - 130) < 0.01
    assert "Daily rain" in desk.app.map.layer.name()
