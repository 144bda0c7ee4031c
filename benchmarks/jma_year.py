"""A year of 解析雨量 for one river's basins, beside the time to read its bytes. Needs 5 GB of disk.

    python benchmarks/jma_year.py

The 17,520 half-hourly files are one real file with its times rewritten, so the rain is synthetic.
"""

import struct
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from reference_job import command, write_basins
from samples import DATA

from zr_gis.read.radar.grid.grib2 import read_fields


def write_year(folder: Path) -> None:
    content = bytearray((DATA / "japan/radar/kaiseki_sample.bin").read_bytes())
    field = next(read_fields(bytes(content)))
    places = content.find(field.origin) + 12, content.find(field.product) + 34
    folder.mkdir()
    for number in range(1, 17_521):
        end = datetime(2021, 1, 1) + timedelta(minutes=30 * number)
        for at in places:
            struct.pack_into(">H5B", content, at, *end.timetuple()[:6])
        (folder / f"{end:%Y%m%d%H%M}.bin").write_bytes(content)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_year(folder / "radar")
        began = time.perf_counter()
        size = sum(len(file.read_bytes()) for file in (folder / "radar").iterdir())
        print(f"reading {size / 1e9:.1f} GB: {time.perf_counter() - began:.1f} s", flush=True)
        job = ("run", "--radar", folder / "radar", "--basins", write_basins(folder / "b.geojson"))
        cost = command(*job, "--outputs=csv", "--out", folder / "out")
        print("the command: {:.1f} s, {:.0f} MB".format(*cost))


if __name__ == "__main__":
    main()
