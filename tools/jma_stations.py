"""Renews the list of JMA's stations that ships with zr-gis: jma_stations.py AMDMASTER_INDEX4.

The file is JMA's アメダス地点情報履歴ファイル, from SOURCE.
"""

import csv
import sys
from datetime import date, timedelta
from pathlib import Path

from zr_gis.read.gauges.stations import JMA_LIST

SOURCE = "https://www.data.jma.go.jp/stats/data/mdrr/chiten/meta/amdmaster.index4"
TITLES = ("id", "name", "lat", "lon", "height_m", "start_date", "end_date")
STILL_OPEN = "9999-99-99"


def periods_of_rain(history: Path) -> list[list[str]]:
    """One row for as long as a station kept its name and place."""
    header, _, *lines = csv.reader(history.read_text("cp932").splitlines())
    wanted = ["Station Number", "Station Name"]
    wanted += [f"{part}_Precipitation" for part in ("Latitude", "Longitude", "Altitude")]
    columns = [
        header.index(title) for title in (*wanted, "Start Date", "End Date", "Precipitation")
    ]
    rows: list[list[str]] = []
    for line in filter(None, lines):
        *site, height, start, end, measures_rain = (line[at].strip() for at in columns)
        if measures_rain == "0" or not site[2]:
            continue
        row = [*site, str(int(height)), start, "" if end == STILL_OPEN else end]
        day_before = str(date.fromisoformat(start) - timedelta(days=1))
        if rows and rows[-1][:5] == row[:5] and rows[-1][6] == day_before:
            rows[-1][6] = row[6]
        else:
            rows.append(row)
    return rows


def main(history: Path) -> None:
    rows = periods_of_rain(history)
    with JMA_LIST.open("w", encoding="utf-8", newline="") as stream:
        stream.write(
            f"# 出典: 気象庁「アメダス地点情報履歴ファイル」({SOURCE}) を加工して作成\n"
            "# Source: Japan Meteorological Agency, under its website's terms of use. Edited by "
            "zr-gis: stations that measure rain, with periods at one place joined.\n"
            f"# Changes up to {max(row[5] for row in rows)}. tools/jma_stations.py renews it.\n"
        )
        csv.writer(stream, lineterminator="\n").writerows([TITLES, *rows])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
