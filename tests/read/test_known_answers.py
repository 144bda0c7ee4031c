"""Every made case and real file that has a case.json beside it, through the command."""

import json
import re
import sqlite3
from contextlib import closing

import pytest

from tests.places import PLACES, copy_of, unlimited, windows_path_limit
from tests.support import DATA, unavailable
from zr_gis.cli import main

CASES = [
    case
    for kind in ("cases", "more-cases", "corpus")
    for case in sorted(DATA.parent.glob(f"{kind}/*/case.json"))
]


# The first made cases reach every library, so the others need not run in each place.
RUNS = [
    pytest.param(path, *place.values, id=f"{place.id}-{'/'.join(path.parts[-3:-1])}")
    for path in CASES
    for place in (PLACES if "cases" in path.parts[-3:] else PLACES[:1])
]


@pytest.mark.parametrize(("path", "place"), RUNS or [(None, None)])
def test_known_answer(path, place, tmp_path, capsys):
    if path is None:
        unavailable(f"no cases or corpus beside {DATA}")
    case, folder = json.loads(path.read_bytes()), copy_of(path.parent, tmp_path / place)
    arguments = [str(folder / a) if (path.parent / a).exists() else a for a in case["args"]]
    with windows_path_limit():
        status = main([*arguments, "--out", str(folder / "結果")])
    out = unlimited(folder / "結果")
    printed = "".join(capsys.readouterr())
    # A case may allow a refusal; all that have an answer are held to it here.
    assert status == (2 if case.get("refused") else 0), printed
    for pattern in case.get("says", []):
        assert re.search(pattern, printed)
    if "sql" in case:
        with closing(sqlite3.connect(out / "result.gpkg")) as database:
            (found,) = database.execute(case["sql"]).fetchone()
        expected = case["value"]
        if not isinstance(expected, str):
            expected = pytest.approx(expected, rel=case.get("rel", 0), abs=1e-6)
        assert found == expected
    for name, pattern in case.get("writes", {}).items():
        assert re.search(pattern, (out / name).read_text("utf-8"))
