"""Small synthetic inputs whose rain can be worked out by hand.

With Z = 200 R^2 a count e is a rate of e / 1.7 mm/h. East of the radar it rains EAST_COUNTS, hour
by hour from 21:00 JST; west of it WEST_COUNT throughout. The file lacks the south-west beyond
150 km. In the gappy storm the fourth hour's scans are lost.
"""

import json
from datetime import datetime, timedelta

import netCDF4
import numpy as np

EAST_COUNTS = (17, 51, 0, 102, 12, 153)  # 10, 30, 0, 60, 7.06 and 90 mm/h
WEST_COUNT = 4  # 2.35 mm/h
START = "1982-07-31 12:00:00"
LAT, LON = 35.0419, 135.3773
# Degrees north and east of the radar. BAD catches four times the rain.
GAUGES = {
    "E1": (0.3, 0.4),
    "E2": (-0.3, 0.4),
    "E3": (0.5, 0.7),
    "E4": (-0.5, 0.7),
    "E5": (0.1, 0.9),
    "E6": (-0.1, 0.6),
    "W1": (0.3, -0.4),
    "W2": (-0.3, -0.4),
    "W3": (0.1, -0.8),
    "BAD": (0.1, 0.5),
}
# West, south, east and north, in degrees from the radar. Names that markup would swallow.
BASINS = {"<b>East</b>": (0.2, -0.4, 0.8, 0.4), "=West 川": (-0.8, -0.4, -0.2, 0.4)}


def _add_time(dataset, minutes):
    dataset.synthetic = "true"
    dataset.createDimension("time", len(minutes))
    time = dataset.createVariable("time", "i4", ("time",))
    time.units, time[:] = f"minutes since {START}", minutes


def write_counts(path, east_counts=EAST_COUNTS, lost_hour=None):
    cells = [(r, s, n) for r in range(1, 66) for n in [128 << (r > 40)] for s in range(1, n + 1)]
    ring, sector, sectors = np.array(cells).T
    turn = (sector - 0.5) / sectors
    kept = ~((ring > 50) & (turn > 0.5) & (turn < 0.75))
    minutes = np.array([m for m in range(0, 60 * len(east_counts), 5) if m // 60 != lost_hour])
    east = np.array(east_counts, np.uint8)[minutes // 60, None]
    with netCDF4.Dataset(path, "w") as dataset:
        _add_time(dataset, minutes)
        dataset.createDimension("mesh", kept.sum())
        for name, values in (("ring", ring), ("sector", sector)):
            dataset.createVariable(name, "i2", ("mesh",))[:] = values[kept]
        counts = dataset.createVariable("e", "u1", ("time", "mesh"), zlib=True, fill_value=False)
        counts[:] = np.where(turn[kept] < 0.5, east, np.uint8(WEST_COUNT))


def write_grid(path, side=250):
    """Two hours on 2.5° square: 25 mm/h in the north-east quarter, 3 mm/h elsewhere.

    The south-east corner has no data.
    """
    offsets = (np.arange(side) + 0.5) / side * 2.5 - 1.25
    with netCDF4.Dataset(path, "w") as dataset:
        _add_time(dataset, range(0, 120, 10))
        for name, centre, units in (("lat", LAT, "degrees_north"), ("lon", LON, "degrees_east")):
            dataset.createDimension(name, len(offsets))
            axis = dataset.createVariable(name, "f8", (name,))
            axis.units, axis[:] = units, centre + offsets
        rate = dataset.createVariable("rain_rate", "f4", ("time", "lat", "lon"), zlib=True)
        rate.units = "mm/h"
        field = np.where((offsets[:, None] > 0) & (offsets > 0), 25.0, 3)
        field[(offsets[:, None] < -1) & (offsets > 1)] = np.nan
        rate[:] = field * np.ones((12, 1, 1))


def write_long(path):
    """70 days of hours on 3 x 3 cells: 4 mm in hours 100 to 102, then 30 and 20 mm from 1500."""
    with netCDF4.Dataset(path, "w") as dataset:
        _add_time(dataset, range(0, 70 * 24 * 60, 60))
        for name, centre, units in (("lat", LAT, "degrees_north"), ("lon", LON, "degrees_east")):
            dataset.createDimension(name, 3)
            axis = dataset.createVariable(name, "f8", (name,))
            axis.units, axis[:] = units, centre + np.array([-0.6, 0, 0.6])
        rate = dataset.createVariable("rain_rate", "f4", ("time", "lat", "lon"))
        rate.units, rate[:] = "mm/h", 0
        rate[100:103], rate[1500], rate[1501] = 4, 30, 20


def write_record(folder):
    """Days for two years, then hours for half of one. Three gauges that always agree."""

    def write(name, start, hours, count, rain_mm):
        ends = (start + timedelta(hours=hours * (step + 1)) for step in range(count))
        times = [f"{end:%Y-%m-%d %H:%M}" for end in ends]
        rows = (f"{time}{f',{rain_mm.get(time, 0)}' * 3}" for time in times)
        (folder / name).write_text("\n".join(["time,E1,E3,E5", *rows]))

    write("days.csv", datetime(1980, 1, 1), 24, 731, {"1981-06-11 00:00": 120})
    rain_mm = {"1982-03-01 10:00": 30, "1982-03-01 11:00": 20, "1982-05-20 10:00": 7}
    write("hours.csv", datetime(1982, 1, 1), 1, 180 * 24, rain_mm)
    places = (f"{name},{LAT + north},{LON + east}" for name, (north, east) in GAUGES.items())
    (folder / "stations.csv").write_text("\n".join(["gauge_id,lat,lon", *places]))
    write_basins(folder / "valley.geojson", {"valley": (0.6, 0.25, 0.7, 0.35)})
    storms = "by days,1981-06-10 00:00,1981-06-11 00:00\nby hours,1982-03-01 09:00,1982-03-01 12:00"
    (folder / "storms.csv").write_text("event,start,end\n" + storms)


def write_directions(path):
    """A valley of 3 x 6 cells of 0.1°, whose river runs south at 0.55° east of the radar."""
    rows = [[0] * 7] * 2 + [[0, 0, 1, 4, 16, 0, 0]] * 6 + [[0] * 7] * 2
    head = f"ncols 7\nnrows 10\nxllcorner {LON + 0.2}\nyllcorner {LAT}\ncellsize 0.1\n"
    path.write_text(head + "\n".join(" ".join(map(str, row)) for row in rows))


def write_gauges(path, bad_factor):
    lines = ["gauge_id,lat,lon,time,rain_mm"]
    for name, (north, east) in GAUGES.items():
        for hour, count in enumerate(EAST_COUNTS):
            mm = (count if east > 0 else WEST_COUNT) / 1.7 * (bad_factor if name == "BAD" else 1)
            lines.append(f"{name},{LAT + north},{LON + east},1982-07-31T{13 + hour}:00Z,{mm:.6f}")
    path.write_text("\n".join(lines))


def write_basins(path, basins=BASINS):
    features = []
    for name, (west, south, east, north) in basins.items():
        corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
        shape = {"type": "Polygon", "coordinates": [[(LON + x, LAT + y) for x, y in corners]]}
        features.append({"type": "Feature", "properties": {"name": name}, "geometry": shape})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def write_all(folder):
    write_counts(folder / "counts.nc")
    write_counts(folder / "gappy.nc", lost_hour=3)
    write_grid(folder / "grid.nc")
    write_grid(folder / "large.nc", 400)
    write_long(folder / "long.nc")
    write_record(folder)
    write_directions(folder / "directions.asc")
    write_gauges(folder / "gauges.csv", bad_factor=4)
    write_gauges(folder / "stuck.csv", bad_factor=0)
    write_basins(folder / "basins.geojson")
    corners = {"SW": (-1.2, -1.2, -1.15, -1.15), "NE": (1.15, 1.15, 1.2, 1.2)}
    write_basins(folder / "wide.geojson", corners)
    events = "event,start,end\nfirst,1982-07-31 21:00,1982-07-31 23:00\n"
    (folder / "events.csv").write_text(events + "second,1982-08-01 00:00,1982-08-01 03:00\n")
