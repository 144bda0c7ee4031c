"""Retake the manual's pictures: python -m benchmarks.plugin_screenshots [FOLDER].

It needs QGIS and Xvfb. `take` runs inside QGIS, on a 1366 x 768 screen.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any


def take(desk: Any, folder: str, suffix: str) -> None:
    from desk import pause, until
    from qgis.core import QgsLayoutExporter
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtWidgets import QDockWidget

    def save(name: str, widget: Any) -> None:
        desk.iface.messageBar().clearWidgets()
        pause(0.3)
        desk.drawn()
        widget.grab().save(f"{folder}/qgis-{name}{suffix}.png")

    desk.window.resize(1366, 738)
    desk.window.findChild(QDockWidget, "Browser").hide()
    desk.window.resizeDocks(
        [desk.window.findChild(QDockWidget, "Layers")], [230], Qt.Orientation.Horizontal
    )
    desk.app.client.environment = Path("(QGIS profile)", "zr-gis", "env")
    desk.press("setup")
    save("setup", desk.dialog("SetupDialog"))
    desk.plugin.commands.close_dialogs()
    desk.press("example")
    desk.finish()
    desk.app.map.zoom_to_result()
    save("map", desk.window)
    desk.press("layout")
    (designer,) = desk.iface.openLayoutDesigners()
    page = QgsLayoutExporter(designer.layout()).renderPageToImage(0, dpi=90)
    page.save(f"{folder}/qgis-layout{suffix}.png")
    designer.close()

    desk.press("calibrate")
    study = desk.app.map.result.study
    desk.dock.calibrate.set_values({name: study[name] for name in ("radar", "gauges", "basins")})
    until(lambda: desk.dock.calibrate.previews.settled)
    save("calibrate", desk.dock)
    desk.press("fit")
    desk.dock.fit.table.selectRow(3)
    save("fit", desk.dock)
    desk.dock.tabs.setCurrentWidget(desk.dock.accuracy)
    save("accuracy", desk.dock)
    desk.press("basins")
    save("basins", desk.dock)
    desk.show(mode="hour")
    desk.canvas.zoomByFactor(0.6)
    desk.press("inspect")
    gauge = next(desk.layer("gauges").getFeatures())
    desk.dock.inspect.tool.clicked.emit(gauge.geometry().asPoint())
    save("inspect", desk.window)


def main(folder: Path) -> None:
    from PIL import Image

    from tests.plugin.desktop import Desktop

    folder.mkdir(exist_ok=True)
    for locale, suffix in (("en_US", ""), ("ja_JP", "-ja")):
        # QGIS marks each layer that lies in the system's temporary folder.
        with (
            tempfile.TemporaryDirectory(dir=Path.home()) as home,
            Desktop(Path(home), home, locale) as desktop,
        ):
            desktop.call(Path(__file__).absolute(), "take", folder=str(folder), suffix=suffix)
    for picture in folder.glob("qgis-*.png"):
        Image.open(picture).convert("RGB").quantize(255).save(picture, optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "docs/images").absolute())
