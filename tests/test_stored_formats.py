"""Files as each format version wrote them. They must open for ever: never write them again.

format_1 is a synthetic storm, even everywhere, with gauges that agree with the standard relation.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import zr_gis
from tests.support import standard_rate

FORMAT_1 = Path(__file__).parent / "stored" / "format_1"


def test_a_result_of_format_1_opens_whole(tmp_path):
    again = zr_gis.export(FORMAT_1 / "result.gpkg", tmp_path, outputs="all")
    rain_mm = again.table("basin_rain").rain_mm.to_numpy()
    assert rain_mm == pytest.approx(standard_rate([4, 17, 9, 0, 12, 6]), abs=0.06)
    with closing(
        sqlite3.connect(f"{(FORMAT_1 / 'result.gpkg').as_uri()}?mode=ro", uri=True)
    ) as stored:
        for (table,) in stored.execute("SELECT table_name FROM gpkg_contents").fetchall():
            assert (
                len(again.table(table))
                == stored.execute(f"SELECT count(*) FROM {table}").fetchone()[0]
            ), table


def test_a_study_of_format_1_opens():
    study = zr_gis.load_study(FORMAT_1 / "study.toml")
    assert (study.radar, study.out, study.sectors, study.fill_gaps) == (
        (FORMAT_1 / "counts.nc",),
        FORMAT_1,
        8,
        True,
    )
