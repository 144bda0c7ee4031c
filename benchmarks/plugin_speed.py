"""How quickly the plugin answers in the real desktop: python -m benchmarks.plugin_speed.

It needs QGIS and Xvfb. `measure` runs inside QGIS: on the demo, on a month of the demo's storm over
and over, on radolan with the Mulde's 430 basins, and on a record of forty years of gauges.
"""

import json
import statistics
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from typing import Any

MONTH_H = 31 * 24


def measure(desk: Any, result: str) -> dict[str, Any]:
    from desk import pause
    from qgis.core import Qgis
    from qgis.PyQt.QtCore import QEventLoop, QTimer

    def until_drawn(action: Any) -> float:
        """Seconds until the canvas has finished its last drawing."""
        loop, started = QEventLoop(), time.perf_counter()
        desk.canvas.mapCanvasRefreshed.connect(loop.quit)
        action()
        loop.exec()
        while desk.canvas.isDrawing():
            loop.exec()
        seconds = time.perf_counter() - started
        desk.canvas.mapCanvasRefreshed.disconnect(loop.quit)
        return round(seconds, 3)

    ticks, timer, pauses, waits = [], QTimer(), {}, {}
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start(5)

    def timed(name: str, action: Any) -> None:
        """Notes the time until it is drawn, and the longest that the window took no events."""
        ticks[:] = [time.perf_counter()]
        action()
        desk.finish()
        desk.drawn()
        waits[name] = round(time.perf_counter() - ticks[0], 2)
        pause(0.5)
        pauses[name] = round(max(b - a for a, b in pairwise(ticks)), 2)

    desk.canvas.setFixedSize(1000, 800)
    pause(1)
    figures: dict[str, Any] = {"qgis": Qgis.version(), "wait_s": waits, "longest_pause_s": pauses}
    timed("open", lambda: desk.plugin.commands.open_result(Path(result)))
    if is_long := desk.app.map.result.is_long:
        timed("next storm", desk.dock.storms.next.click)
    timed("hourly", lambda: desk.app.timeline.go_to(1))
    # radolan has one hour, which is drawn anew.
    is_one_hour = desk.app.map.result.hours == 1
    step = (
        desk.layer("rain").triggerRepaint if is_one_hour else desk.canvas.temporalController().next
    )
    frames = [until_drawn(step) for _ in range(40)]
    figures["frame_s"] = {"median": statistics.median(frames), "worst": max(frames)}
    timed("3-hour sums", lambda: desk.show(mode="running"))
    for page in ("fit", "accuracy", "basins", "inspect"):
        timed(page, lambda page=page: desk.dock.turn_to(getattr(desk.dock, page)))
    timed("click", lambda: desk.dock.inspect.tool.clicked.emit(desk.canvas.center()))
    timed("print layout", lambda: desk.press("layout"))
    for designer in desk.iface.openLayoutDesigners():
        designer.close()
    if not is_long:
        timed("rerun", desk.dock.fit.refit_button.click)
    return figures


def write_month(demo: Path, month: Path) -> None:
    import netCDF4
    import numpy as np
    import pandas as pd

    with (
        netCDF4.Dataset(demo / "counts.nc") as old,
        netCDF4.Dataset(month / "counts.nc", "w") as new,
    ):
        old.set_auto_mask(False)
        new.setncatts(old.__dict__)
        new.createDimension("time", 12 * MONTH_H)
        new.createDimension("mesh", old.dimensions["mesh"].size)
        for name in ("ring", "sector"):
            new.createVariable(name, "i2", ("mesh",))[:] = old[name][:]
        times = new.createVariable("time", "i4", ("time",))
        times.units, times[:] = "minutes since 1982-07-31 11:00:00", 5 * np.arange(12 * MONTH_H)
        counts = new.createVariable("e", "u1", ("time", "mesh"), fill_value=False)
        counts[:] = np.resize(old["e"][:], counts.shape)
        storm_h = len(old["time"]) // 12
    gauges = pd.read_csv(demo / "gauges.csv", parse_dates=["time"], comment="#")
    shifts = (pd.Timedelta(hours=hours) for hours in range(0, MONTH_H, storm_h))
    repeats = pd.concat(gauges.assign(time=gauges["time"] + shift) for shift in shifts)
    repeats.to_csv(month / "gauges.csv", index=False)


def main() -> None:
    import zr_gis
    from benchmarks.samples import DATA, KII_YEAR, STORMS
    from benchmarks.whole_record import write_years
    from tests.plugin.desktop import Desktop
    from zr_gis.demo import write_demo_inputs

    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        demo = write_demo_inputs(home / "demo")
        write_month(home / "demo", home)
        month = {"radar": home / "counts.nc", "gauges": home / "gauges.csv", "method": "paper"}
        studies = {
            "demo": demo,
            "month": {**month, "basins": demo["basins"]},
            "radolan": {**STORMS["radolan"], "basins": next(DATA.rglob("freiberger_mulde.shp"))},
            "record": KII_YEAR | {"gauges": write_years(home)},
        }
        for name in sys.argv[1:] or studies:
            zr_gis.run(zr_gis.Study(**studies[name], outputs="gpkg,qgis", out=home / name / "out"))
            with Desktop(home / name, home, screen="1920x1200") as desktop:
                result = str(home / name / "out" / "result.gpkg")
                print(
                    name,
                    json.dumps(desktop.call(Path(__file__).absolute(), "measure", result=result)),
                )


if __name__ == "__main__":
    main()
