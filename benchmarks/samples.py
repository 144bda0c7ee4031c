"""The real storms that the benchmarks run on."""

import os
from pathlib import Path
from typing import Any

import numpy as np

DATA = Path(os.environ.get("ZR_GIS_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
RADOLAN_CRS = "+proj=stere +lat_0=90 +lat_ts=60 +lon_0=10 +R=6370040 +units=km"

STORMS: dict[str, dict[str, Any]] = {
    "openmrg": {
        "radar": DATA / "openmrg/openmrg_rad_8d.nc",
        "gauges": [
            DATA / f"openmrg/openmrg_{network}_gauge_8d.nc" for network in ("municp", "smhi")
        ],
        "source_zr": (200, 1.5),
    },
    "radolan": {
        "radar": DATA / "radolan/radolan_ry_data_compressed.nc",
        "gauges": DATA / "radolan/radolan_rain_gauge_data.csv",
        "crs": RADOLAN_CRS,
        "units": "mm",
        "stamp": "start",
        "tz": "UTC",
    },
    **{
        name: {"radar": folder / "radar.nc", "gauges": folder / "gauges.csv"}
        for name in ("knmi", "opera")
        for folder in [DATA.parent / "storms" / name]
    },
    "counts": {"radar": DATA / "counts/counts.nc", "gauges": DATA / "counts/gauges.csv"},
}

JAPAN = DATA.parent / "gauges-japan"
GAUGE_STORMS: dict[str, dict[str, Any]] = {
    "shanshan": {"gauges": JAPAN / "shanshan.csv", "dem": JAPAN / "heights_kyushu.tif"},
    "kyushu_2025": {"gauges": JAPAN / "kyushu_2025.csv", "dem": JAPAN / "heights_kyushu.tif"},
    "kinki": {
        "gauges": DATA / "japan/gauges/kinki_2023-08-14_16_typhoon7.csv",
        "dem": JAPAN / "heights_kinki.tif",
    },
}
KII_YEAR: dict[str, Any] = {
    "gauges": JAPAN / "kii_year/hourly.csv",
    "stations": JAPAN / "kii_year/stations.csv",
    "basins": JAPAN / "kii_year/areas.geojson",
    "gauge_unit": "mm",
}
# The year's five wettest spells.
KII_STORMS: dict[str, dict[str, Any]] = {
    f"kii {start}": KII_YEAR
    | {"dem": JAPAN / "heights_kinki.tif", "start": start, "end": str(np.datetime64(start) + 3)}
    for start in ("2024-08-29", "2024-11-01", "2025-05-23", "2025-06-09", "2025-07-15")
}

FEW = 11


def few_about(xy: np.ndarray, middle: int) -> np.ndarray:
    """A small network out of a large one: every other of the gauges nearest to one."""
    return np.sort(np.hypot(*(xy - xy[middle]).T).argsort(kind="stable")[: 2 * FEW : 2])
