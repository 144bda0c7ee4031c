"""Files as each format version wrote them. They must open for ever: never write them again.

Each is a synthetic storm, even everywhere, with gauges that agree with the standard relation.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import zr_gis
from tests.support import standard_rate

STORED = Path(__file__).parent / "stored"
FORMAT_1 = STORED / "format_1"


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_result_opens_whole(version, tmp_path):
    result = STORED / f"format_{version}" / "result.gpkg"
    again = zr_gis.export(result, tmp_path, outputs="all")
    rain_mm = again.table("basin_rain").rain_mm.to_numpy()
    assert rain_mm == pytest.approx(standard_rate([4, 17, 9, 0, 12, 6]), abs=0.06)
    with closing(sqlite3.connect(f"{result.as_uri()}?mode=ro", uri=True)) as stored:
        for (table,) in stored.execute("SELECT table_name FROM gpkg_contents").fetchall():
            (count,) = stored.execute(f"SELECT count(*) FROM {table}").fetchone()
            # The annual maxima warn that the year is cut short.
            assert len(again.table(table)) == count + (table == "notices"), table


def test_a_study_of_format_1_opens():
    study = zr_gis.load_study(FORMAT_1 / "study.toml")
    assert (study.radar, study.out, study.sectors, study.fill_gaps) == (
        (FORMAT_1 / "counts.nc",),
        FORMAT_1,
        8,
        True,
    )
