"""The other actions: mesh, exports, report, print layout, example and help."""

import zipfile
from pathlib import Path

from desk import (
    EAST,
    EAST_COLOURS,
    EAST_TOTAL_MM,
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
from qgis.core import QgsLayoutExporter, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices, QImage


class Browser(QObject):
    def __init__(self):
        super().__init__()
        self.opened = []

    @pyqtSlot(QUrl)
    def show(self, url):
        self.opened.append(Path(url.toLocalFile()))


def check_every_action_has_its_own_icon_and_a_tooltip(desk):
    (toolbar,) = desk.toolbars()
    actions = list(desk.plugin.actions.values())
    images = [action.icon().pixmap(24, 24).toImage() for action in actions]
    assert all(not image.isNull() and images.count(image) == 1 for image in images)
    assert all(len(action.toolTip()) > len(action.text()) + 20 for action in actions)
    (menu,) = [a.menu() for a in desk.iface.pluginMenu().actions() if a.text() == "zr-gis"]
    same([action for action in menu.actions() if not action.isSeparator()], actions)
    same(
        [action.text() for action in toolbar.actions()],
        ["Calculate rainfall", "Open result", "Open report", "Export", "Help"],
    )


def check_a_mesh_is_made_about_miyama_or_a_clicked_site(desk):
    desk.press("mesh")
    desk.with_file(desk.dialog("MeshDialog").go.click, desk.folder / "miyama")
    desk.finish()
    (layer,) = desk.project.mapLayers().values()
    same(layer.featureCount(), 11520)
    pause(0.1)
    same(desk.project.crs().authid(), "EPSG:6674")

    desk.press("mesh")
    dialog = desk.dialog("MeshDialog")
    dialog.pick.click()
    desk.click(WEST)
    lat, lon = map(float, dialog.form.values()["site"].split(","))
    assert abs(lat - 35.7919) < 0.02 and abs(lon - 135.1273) < 0.02
    dialog.form.editors["max_range_km"].set_value(30)
    desk.with_file(dialog.go.click, desk.folder / "small.gpkg")
    desk.finish()
    same(query(desk.folder / "small.gpkg", "SELECT count(*) FROM meshes"), [(10 * 128,)])


def check_the_geopackage_is_exported_whole(desk):
    desk.open("fixed")
    path = desk.folder / "to pass on.gpkg"
    desk.press("geopackage", path)
    basins = QgsVectorLayer(f"{path}|layername=basins", "basins", "ogr")
    near(basins.maximumValue(basins.fields().indexOf("total_mm")), EAST_TOTAL_MM)
    desk.press("open", path)
    desk.finish()
    same(desk.colour(EAST), "#b40068")
    same(desk.app.map.result.path, path)


def check_the_report_that_opens_is_of_the_open_result(desk):
    desk.open("fixed")
    (desk.out / "report.html").write_text("left over from another run")
    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "show")
    try:
        for action in ("browser", "report"):
            desk.press(action)
            desk.finish()
    finally:
        QDesktopServices.unsetUrlHandler("file")
    within("197.1", browser.opened[0].read_text(encoding="utf-8"))
    within(b"197.1", zipfile.ZipFile(browser.opened[1]).read("word/document.xml"))


def check_every_form_is_exported_from_the_dialog(desk):
    desk.open("fixed")
    desk.press("export")
    dialog = desk.dialog("ExportDialog")
    for box in dialog.form.editors["outputs"].boxes.values():
        box.setChecked(True)
    dialog.form.editors["lang"].set_value("ja")
    dialog.go.click()
    desk.finish()
    names = {path.name for path in (desk.out / "export").iterdir()}
    wanted = {"result.gpkg", "basin_rain.csv", "total.tif", "rain.nc"}
    assert wanted | {"report.html", "report.pdf", "report.xlsx"} <= names, desk.messages()
    assert any("rri" in name.lower() for name in names)
    within("流域平均雨量", (desk.out / "export" / "report.html").read_text(encoding="utf-8"))


def check_the_print_layout_is_complete_and_keeps_its_figure(desk):
    desk.open("fixed")
    desk.dock.map.hour.setValue(3)
    desk.press("layout")
    (designer,) = desk.iface.openLayoutDesigners()
    layout = designer.layout()
    assert all(layout.itemById(name) for name in ("map", "legend", "scale bar", "north arrow"))
    bar, scale = layout.itemById("scale bar"), layout.itemById("map").scale()
    bar_mm = 2 * bar.unitsPerSegment() * 1e6 / scale
    assert bar_mm < bar.rect().width() < bar_mm + 15  # the rest is margin and the unit
    about = layout.itemById("about").currentText()
    within("1982-07-31 21:00 – 08-01 03:00 JST", about)
    within("Fixed Z–R", about)
    within("SYNTHETIC", layout.itemById("synthetic").currentText())
    within("Radar: ", about)
    assert layout.itemById("map").grid().annotationEnabled()
    desk.dock.map.hour.setValue(0)
    desk.dock.map.colours.breaks.setText("100")
    choose(desk.dock.map.colours.palette, "blues")
    desk.show(mode="total")
    within("Hourly rain", layout.itemById("title").currentText())
    within("1982-08-01 00:00 – 01:00 JST", layout.itemById("title").currentText())
    page = QgsLayoutExporter(layout).renderPageToImage(0, dpi=50.8)  # 2 pixels a millimetre
    same(page.pixelColor(2 * 122, 2 * 78).name(), "#ff2800")
    pdf = desk.folder / "map.pdf"
    QgsLayoutExporter(layout).exportToPdf(str(pdf), QgsLayoutExporter.PdfExportSettings())
    assert pdf.read_bytes().startswith(b"%PDF")
    designer.close()
    pause(0)


def check_a_rasters_printed_legend_has_no_band_and_no_black(desk):
    desk.open("grid")
    choose(desk.dock.map.colours.palette, "blues")
    layout = module("maps.print_layout").new_layout(desk.app.map, 0)
    model = layout.itemById("legend").model()
    unit, dry, *_ = model.layerLegendNodes(model.rootGroup().findLayer(desk.layer("rain")))
    same((unit.data(0), dry.data(0)), ("mm", "dry"))
    page = QgsLayoutExporter(layout).renderPageToImage(0, dpi=50.8)
    swatches = [page.pixelColor(2 * 216, y).name() for y in range(2 * 26, 2 * 80)]
    assert "#a0d2ff" in swatches and "#000000" * 4 not in "".join(swatches)
    items = (layout.itemById(name) for name in ("scale bar", "map"))
    bar, frame = (item.mapRectToScene(item.rect()) for item in items)
    assert not bar.intersects(frame) and bar.right() < 297


def check_one_click_saves_an_events_hours_as_images(desk):
    desk.open("fixed")
    desk.show(mode="hour", rain_event="second")
    desk.dock.map.images.click()
    until(lambda: "Written to" in desk.messages(), 60)
    images = sorted(desk.out.glob("maps-*/*.png"))
    same([path.stem for path in images], [f"000{n}_19820801-0{n}00" for n in (1, 2, 3)])
    pages = [QImage(str(path)) for path in images]
    east = [page.pixelColor(page.width() * 122 // 297, page.height() * 78 // 210) for page in pages]
    same([colour.name() for colour in east], EAST_COLOURS[3:])


def check_the_example_loads_and_leaves_nothing_in_the_form(desk):
    empty = desk.dock.calibrate.form.values()
    desk.press("example")
    desk.finish()
    assert desk.app.map.result and desk.app.map.result.synthetic, desk.messages()
    same(list(desk.app.map.contents.periods), ["", "F", "T", "D"])
    same(desk.dock.calibrate.form.values(), empty)


def check_help_shows_the_manual(desk):
    desk.press("calibrate")
    desk.dock.calibrate.sources_button.click()
    dialog = desk.dialog("HelpDialog")
    within("J-FlwDir", dialog.browser.toPlainText())
    dialog.browser.anchorClicked.emit(QUrl("plugin.md#processing"))
    same(dialog.browser.textCursor().block().text(), "Processing")
    same(dialog.pages.currentItem().text(), "The QGIS plugin")
    listed = {dialog.pages.item(place).text() for place in range(dialog.pages.count())}
    assert {"Gauge files", "Design rainfall"} <= listed, listed
