"""Every made case and real file that has a case.json beside it, through the command."""

import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support import DATA, unavailable
from zr_gis.cli import main

CASES = [
    case for kind in ("cases", "corpus") for case in sorted(DATA.parent.glob(f"{kind}/*/case.json"))
]


@pytest.mark.parametrize(
    "path", CASES or [None], ids=lambda path: path and "/".join(path.parts[-3:-1])
)
def test_known_answer(path, tmp_path, monkeypatch, capsys):
    if path is None:
        unavailable(f"no cases or corpus beside {DATA}")
    case = json.loads(path.read_bytes())
    monkeypatch.chdir(
        shutil.copytree(path.parent, tmp_path / "case", copy_function=shutil.copyfile)
    )
    for folder in (Path(), *filter(Path.is_dir, Path().rglob("*"))):
        folder.chmod(0o755)
    status = main([*case["args"], "--out", "out"])
    printed = "".join(capsys.readouterr())
    # A case may allow a refusal; all that have an answer are held to it here.
    assert status == (2 if case.get("refused") else 0), printed
    for pattern in case.get("says", []):
        assert re.search(pattern, printed)
    if "sql" in case:
        with closing(sqlite3.connect("out/result.gpkg")) as database:
            (found,) = database.execute(case["sql"]).fetchone()
        expected = case["value"]
        if not isinstance(expected, str):
            expected = pytest.approx(expected, rel=case.get("rel", 0), abs=1e-6)
        assert found == expected
    for name, pattern in case.get("writes", {}).items():
        assert re.search(pattern, Path("out", name).read_text("utf-8"))
