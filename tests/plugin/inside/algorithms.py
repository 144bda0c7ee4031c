"""The Processing provider."""

import fcntl
import shutil
from pathlib import Path

import processing
from desk import (
    EAST,
    EAST_TOTAL_MM,
    INPUTS,
    LAT,
    LON,
    WEST_TOTAL_MM,
    module,
    near,
    pause,
    same,
    until,
    within,
)
from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterFile,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QComboBox, QTextEdit

BASINS = str(INPUTS / "basins.geojson")


def check_every_algorithm_has_help_and_opens_its_dialog(desk):
    algorithms = QgsApplication.processingRegistry().providerById("zrgis").algorithms()
    names = ["basinaverages", "basins", "design", "export", "joingauges", "mesh", "run"]
    same(sorted(algorithm.name() for algorithm in algorithms), names)
    for algorithm in algorithms:
        assert len(algorithm.shortHelpString()) > 80
        dialog = processing.createAlgorithmDialog(algorithm.id())
        dialog.show()
        dialog.close()


def check_design_rainfall_runs_from_its_menu_entry(desk):
    desk.open("fixed")
    desk.press("design")
    (dialog,) = [one for one in QgsApplication.topLevelWidgets() if is_open_algorithm(one)]
    offered = dialog.createProcessingParameters()
    same(Path(offered["RESULT"]), desk.app.map.result.path)
    same(Path(offered["OUTPUT"]).name, "Design rainfall _b_East_b_ and 1 more, 1982-07-31")
    formula = {"RESULT": None, "INTENSITY": "3600,60,1", "DURATION": "3h", "SHAPE": "rear"}
    dialog.setParameters({**offered, **formula, "RESULT": "", "INTERVAL": "1h"})
    dialog.runButton().click()
    until(lambda: "design.docx" in desk.messages())
    written = dialog.results()
    dialog.close()
    rows = Path(written["DESIGN_STORM"]).read_text("utf-8").splitlines()[1:]
    same([row.split(",")[3] for row in rows], ["5", "10", "30"])
    same(Path(written["WORD_REPORT"]).name, "design.docx")
    within("45.0 mm", Path(written["REPORT"]).read_text("utf-8"))
    try:
        processing.run("zrgis:design", {**offered, **formula, "INTERVAL": "7min"})
    except QgsProcessingException as error:
        within("“Step of the design storm” 7min must divide", str(error))
    else:
        raise AssertionError("7 minutes were taken to divide 3 hours")


def is_open_algorithm(widget):
    return isinstance(widget, AlgorithmDialog) and widget.isVisible()


def check_the_mesh_is_loaded_with_its_style(desk):
    processing.runAndLoadResults("zrgis:mesh", {"OUTPUT": "TEMPORARY_OUTPUT"})
    (layer,) = desk.project.mapLayers().values()
    same(layer.featureCount(), 11520)
    assert layer.renderer().type() != "singleSymbol"


def check_gauges_of_a_layer_are_joined_to_the_papers_meshes(desk):
    path = desk.folder / "gauges.csv"
    rows = ["hinode,34.185,136.108", "gozaisho,35.02056,136.41778", "sapporo,43.06,141.33"]
    lines = [f"{row},1982-07-31 {hour}:00,1" for row in rows for hour in (21, 22)]
    path.write_text("\n".join(["gauge_id,lat,lon,time,rain_mm", *lines]))
    layer = QgsVectorLayer(
        f"{path.as_uri()}?xField=lon&yField=lat&crs=EPSG:4326", "g", "delimitedtext"
    )
    joined = processing.run("zrgis:joingauges", {"GAUGES_SOURCE": layer, "OUTPUT": "memory:"})
    found = {f["gauge_id"]: f for f in joined["OUTPUT"].getFeatures()}
    same(
        [(found[n]["ring"], found[n]["sector"]) for n in ("hinode", "gozaisho")],
        [(39, 52), (32, 33)],
    )
    same(found["sapporo"]["status"], "outside")


def check_a_model_chains_a_run_into_averages(desk):
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm("chain")
    run, average = (
        QgsProcessingModelChildAlgorithm(f"zrgis:{n}") for n in ("run", "basinaverages")
    )
    run.setChildId("run")
    average.setChildId("average")
    for name, value in {
        "RADAR": [str(INPUTS / "counts.nc")],
        "ZR": "200,2",
        "OUTPUTS": "gpkg",
    }.items():
        run.addParameterSources(name, [source.fromStaticValue(value)])
    average.addParameterSources("RESULT", [source.fromChildOutput("run", "RESULT")])
    average.addParameterSources("INPUT", [source.fromStaticValue(BASINS)])
    output = QgsProcessingModelOutput("totals")
    output.setChildId("average")
    output.setChildOutputName("OUTPUT")
    average.setModelOutputs({"totals": output})
    model.addChildAlgorithm(run)
    model.addChildAlgorithm(average)
    model.updateDestinationParameters()
    (name,) = [parameter.name() for parameter in model.destinationParameterDefinitions()]
    totals = processing.run(model, {name: "memory:"})[name]
    found = {feature["basin"]: feature["total_mm"] for feature in totals.getFeatures()}
    near(found["<b>East</b>"], EAST_TOTAL_MM)
    near(found["=West 川"], WEST_TOTAL_MM)


def check_a_run_in_the_background_replaces_a_result_that_is_open(desk):
    desk.open("fixed")
    own = QgsVectorLayer(f"{desk.out / 'result.gpkg'}|layername=basins", "mine", "ogr")
    desk.project.addMapLayer(own)
    desk.drawn()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("zrgis:run")
    parameters = {"STUDY": str(desk.out / "study.toml"), "ZR": "800,2", "OUTPUT": str(desk.out)}
    context, feedback, outcomes = QgsProcessingContext(), QgsProcessingFeedback(), []
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda succeeded, _: outcomes.append(succeeded))
    QgsApplication.taskManager().addTask(task)
    until(lambda: outcomes)
    assert outcomes == [True], feedback.textLog()
    near(next(own.getFeatures())["total_mm"], EAST_TOTAL_MM / 2)
    until(lambda: "Z = 800" in desk.caption(), 10)
    near(desk.identify(EAST), EAST_TOTAL_MM / 2)


def run_algorithm():
    return QgsApplication.processingRegistry().createAlgorithmById("zrgis:run")


def check_a_run_opened_from_history_keeps_its_values_and_loads_its_layers(desk):
    radar = shutil.copy(INPUTS / "counts.nc", desk.folder)
    saved = {
        "RADAR": [radar],
        "METHOD": "fixed",
        "ZR": "200,2",
        "OUTPUTS": "gpkg,qgis",
        "DAY_END": 9,
    }
    dialog = processing.createAlgorithmDialog("zrgis:run", {**saved, "OUTPUT": str(desk.out)})
    dialog.show()
    wrappers = dialog.mainWidget().wrappers
    assert isinstance(wrappers["METHOD"].wrappedWidget(), QComboBox)
    values = dialog.createProcessingParameters()
    same([values[name] for name in saved], [[radar], "fixed", "200,2", ["gpkg", "qgis"], "9"])
    same([name for name in ("UNITS", "LANG", "MASKED") if values[name]], [])
    join = QgsApplication.processingRegistry().algorithmById("zrgis:joingauges")
    gauges = join.parameterDefinition("GAUGES")
    assert not gauges.flags() & gauges.Flag.FlagOptional  # it is required, and not marked optional
    held = [link.resolve().name for link in list(Path("/proc/self/fd").iterdir())]
    assert "counts.nc" not in held
    dialog.runAlgorithm()
    until(lambda: desk.app.map.result, 60)
    dialog.close()
    dialog.deleteLater()
    pause(0.2)
    same(desk.colour(EAST), "#b40068")
    assert all(module("maps.layers").folder_of(one) for one in desk.project.mapLayers().values())


def check_a_file_that_another_program_has_locked_is_still_read(desk):
    with Path(shutil.copy(INPUTS / "counts.nc", desk.folder)).open() as radar:
        fcntl.flock(radar, fcntl.LOCK_EX)
        found = processing.run("zrgis:run", {"RADAR": radar.name, "OUTPUT": str(desk.out)})
    assert Path(found["RESULT"]).with_name("report.xlsx").is_file()
    same(desk.project.mapLayers(), {})  # a script loads nothing


def check_batch_fill_down_keeps_files_that_are_no_layers(desk):
    files = [str(desk.folder / name) for name in ("a.bin", "b.bin")]
    for file in files:
        Path(file).write_bytes(b"GRIB, says its name")
    algorithm = run_algorithm()
    dialog = BatchAlgorithmDialog(algorithm, parent=desk.window)
    panel = dialog.mainWidget()
    panel.addRow()
    names = [wrapper and wrapper.parameterDefinition().name() for wrapper in panel.wrappers[0]]
    for name, value in {"RADAR": files, "METHOD": "paper"}.items():
        column = names.index(name)
        panel.wrappers[0][column].setParameterValue(value, QgsProcessingContext())
        panel.tblParameters.cellWidget(0, column).fillDown()
        same(panel.wrappers[1][column].parameterValue(), value)
    dialog.close()


def check_batch_loads_nothing_when_told_not_to(desk):
    dialog = BatchAlgorithmDialog(run_algorithm(), parent=desk.window)
    dialog.show()
    panel = dialog.mainWidget()
    panel.checkLoadLayersOnCompletion.setChecked(False)
    wrappers = {one.parameterDefinition().name(): one for one in panel.wrappers[0] if one}
    for name, value in {"RADAR": [str(INPUTS / "counts.nc")], "OUTPUTS": ["gpkg", "qgis"]}.items():
        wrappers[name].setParameterValue(value, QgsProcessingContext())
    panel.tblParameters.cellWidget(1, panel.parameter_to_column["OUTPUT"]).setValue(str(desk.out))
    dialog.runAlgorithm()
    until(
        lambda: "Batch execution completed" in dialog.findChild(QTextEdit, "txtLog").toPlainText()
    )
    pause(0.1)
    dialog.close()
    assert (desk.out / "result.gpkg").is_file()
    same((desk.app.map.result, desk.project.mapLayers()), (None, {}))


def check_basins_are_traced_from_a_layer_of_outlets(desk):
    outlets, dam = (
        QgsVectorLayer("Point?crs=EPSG:4326&field=name:string", "", "memory"),
        QgsFeature(),
    )
    dam.setAttributes(["dam"])
    dam.setGeometry(QgsGeometry.fromWkt(f"POINT({LON + 0.55} {LAT + 0.55})"))
    outlets.dataProvider().addFeature(dam)
    given = {"DIRECTIONS": [str(INPUTS / "directions.asc")], "OUTLETS_SOURCE": outlets}
    (basin,) = processing.run("zrgis:basins", {**given, "OUTPUT": "memory:"})[
        "OUTPUT"
    ].getFeatures()
    near(basin.geometry().area(), 9 * 0.1**2)


def check_the_modeller_shows_and_keeps_a_runs_files(desk):
    model, child = QgsProcessingModelAlgorithm("m"), QgsProcessingModelChildAlgorithm("zrgis:run")
    child.setChildId("run")
    source = QgsProcessingModelChildParameterSource.fromStaticValue(["/data/a.bin"])
    child.addParameterSources("RADAR", [source])
    model.addChildAlgorithm(child)
    dialog = ModelerParametersDialog(run_algorithm(), model, "run")
    kept = dialog.createAlgorithm().parameterSources()["RADAR"]
    assert [one.staticValue() for one in kept] in (["/data/a.bin"], [["/data/a.bin"]])
    dialog.close()

    parameter = QgsProcessingParameterFile("given", "Given")
    model.addModelParameter(parameter, QgsProcessingModelParameter("given"))
    source = QgsProcessingModelChildParameterSource.fromModelParameter("given")
    model.childAlgorithm("run").addParameterSources("RADAR", [source])
    dialog = ModelerParametersDialog(run_algorithm(), model, "run")
    same(dialog.createAlgorithm().parameterSources()["RADAR"], [source])
    dialog.close()


def check_hourly_averages_keep_missing_apart_from_zero(desk):
    parameters = {"RESULT": str(INPUTS / "gappy" / "result.gpkg"), "INPUT": BASINS}
    outputs = processing.run(
        "zrgis:basinaverages", {**parameters, "OUTPUT": "memory:", "SERIES": "memory:"}
    )
    east = [f for f in outputs["SERIES"].getFeatures() if "East" in f["basin"]]
    same(east[0]["time_end"], "1982-07-31T22:00:00+09:00")
    same([isinstance(f["rain_mm"], float) for f in east], [True, True, True, False, True, True])
    near(next(outputs["OUTPUT"].getFeatures())["coverage"], 5 / 6)


def check_polygons_of_awkward_names_each_get_their_own_average(desk):
    layer = QgsVectorLayer("Polygon?crs=EPSG:4326&field=name:string", "mine", "memory")
    names = ["流域１", "流域1", "a  b", "NA", "007", "twin", "twin", None]
    for place, name in enumerate(names):
        west = 135.0 if place % 2 else 135.6
        feature = QgsFeature()
        feature.setAttributes([name])
        feature.setGeometry(QgsGeometry.fromRect(QgsRectangle(west, 35, west + 0.1, 35.1)))
        layer.dataProvider().addFeature(feature)
    parameters = {
        "RESULT": str(INPUTS / "fixed" / "result.gpkg"),
        "INPUT": layer,
        "OUTPUT": "memory:",
    }
    averages = list(processing.run("zrgis:basinaverages", parameters)["OUTPUT"].getFeatures())
    same([f["basin"] for f in averages], [*names[:5], "twin #6", "twin #7", "mine"])
    same([f["total_mm"] and round(f["total_mm"], 1) for f in averages], [197.1, 14.1] * 4)


def check_export_writes_and_bad_input_is_an_error(desk):
    result = {"RESULT": str(INPUTS / "fixed" / "result.gpkg"), "OUTPUT": str(desk.out)}
    processing.run("zrgis:export", {**result, "OUTPUTS": "csv", "TZ": "UTC"})
    within("1982-07-31T13:00", (desk.out / "basin_rain.csv").read_text(encoding="utf-8-sig"))
    try:
        processing.run("zrgis:export", {**result, "OUTPUTS": "pptx"})
    except QgsProcessingException as error:
        within("“Files to write”", str(error))
    else:
        raise AssertionError("an unknown form was accepted")
