"""How quickly the plugin answers in the real desktop: python -m benchmarks.plugin_speed.

It needs QGIS and Xvfb. `measure` runs inside QGIS, on a month of the demo's storm over and over.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from typing import Any

MONTH_H = 31 * 24


def measure(desk: Any, month: str, inputs: str) -> dict[str, Any]:
    from desk import choose, pause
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

    desk.canvas.setFixedSize(1000, 800)
    pause(1)
    figures: dict[str, Any] = {"qgis": Qgis.version()}
    figures["open_month_s"] = until_drawn(lambda: desk.app.map.open(Path(month)))
    desk.press("map")
    pause(1)
    for mode in ("hour", "running"):
        desk.dock.map.window_h.setValue(24)
        choose(desk.dock.map.mode, mode)
        desk.dock.map.hour.setValue(64)
        pause(1)
        frames = [until_drawn(desk.canvas.temporalController().next) for _ in range(40)]
        figures[f"next_{mode}_s"] = {"median": statistics.median(frames), "worst": max(frames)}

    ticks, timer = [], QTimer()
    files = {"radar": "counts.nc", "gauges": "gauges.csv", "basins": "basins.geojson"}
    desk.fill(**{name: Path(inputs, file) for name, file in files.items()})
    timer.timeout.connect(lambda: desk.app.worker.busy and ticks.append(time.perf_counter()))
    timer.start(5)
    desk.dock.calibrate.run_button.click()
    desk.finish()
    figures["longest_pause_in_a_run_s"] = round(max(b - a for a, b in pairwise(ticks)), 3)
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
    from tests.plugin.desktop import Desktop
    from zr_gis.demo import write_demo_inputs

    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        write_demo_inputs(home / "demo")
        write_month(home / "demo", home)
        command = [
            sys.executable,
            "-m",
            "zr_gis",
            "run",
            "--radar=counts.nc",
            "--gauges=gauges.csv",
        ]
        command += [
            "--basins=demo/basins.geojson",
            "--method=paper",
            "--outputs=gpkg",
            "--out=month",
        ]
        subprocess.run(command, cwd=home, check=True, capture_output=True)
        paths = {"month": str(home / "month" / "result.gpkg"), "inputs": str(home / "demo")}
        with Desktop(home, home, screen="1920x1200") as desktop:
            print(json.dumps(desktop.call(Path(__file__).absolute(), "measure", **paths), indent=1))


if __name__ == "__main__":
    main()
