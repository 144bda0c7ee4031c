"""Brings each zr_gis/messages/*.po into step with the sentences in the code.

`catalogue.py LANG` also starts a new language.
"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

import polib

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "zr_gis" / "messages"
# The functions that take a sentence, and which of their arguments are.
TAKERS: dict[str, tuple[int | str, ...]] = {
    **dict.fromkeys(
        ("Text", "tr", "t", "info", "warn", "alarm", "tell", "error", "damaged", "lack"), (0,)
    ),
    **dict.fromkeys(("about", "not_rain", "_undecided"), (1,)),
    "setting": (1, 2, "hint"),
}
_OUR_ERRORS = (
    "InputError",
    "UnavailableError",
    "OutputError",
    "NotRadarError",
    "NotRainError",
    "NotGaugesError",
)
TAKERS |= dict.fromkeys(_OUR_ERRORS, (0,))


def sources() -> list[Path]:
    return sorted([*(ROOT / "zr_gis").rglob("*.py"), *(ROOT / "qgis_plugin").rglob("*.py")])


def sentences_in(path: Path) -> Iterator[tuple[ast.expr, ast.Call]]:
    for call in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(call, ast.Call):
            name = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
            if ast.unparse(call.func) == "zlib.error":
                continue
            given = dict(enumerate(call.args)) | {one.arg: one.value for one in call.keywords}
            yield from ((given[key], call) for key in TAKERS.get(name, ()) if key in given)


def template() -> polib.POFile:
    files: dict[str, dict[str, None]] = {}
    for path in sources():
        for node, _ in sorted(sentences_in(path), key=lambda found: found[0].lineno):
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value:
                files.setdefault(node.value, {})[path.relative_to(ROOT).as_posix()] = None
    catalogue = polib.POFile(wrapwidth=0)
    catalogue.extend(
        polib.POEntry(
            msgid=sentence,
            occurrences=[(file, "") for file in places],
            flags=["python-brace-format"] * ("{" in sentence),
        )
        for sentence, places in files.items()
    )
    return catalogue


def update(path: Path) -> None:
    """The translation of a sentence that has gone stays at the end, for its successor's sake."""
    catalogue, earlier = template(), polib.pofile(str(path)) if path.exists() else polib.POFile()
    catalogue.metadata = earlier.metadata or {
        "Project-Id-Version": "zr-gis",
        "Language": path.stem,
        "MIME-Version": "1.0",
        "Content-Type": "text/plain; charset=UTF-8",
        "Content-Transfer-Encoding": "8bit",
    }
    known = {entry.msgid: entry for entry in earlier}
    for entry in catalogue:
        if old := known.pop(entry.msgid, None):
            entry.msgstr, entry.tcomment, entry.fuzzy = old.msgstr, old.tcomment, old.fuzzy
    catalogue.extend(
        polib.POEntry(msgid=old.msgid, msgstr=old.msgstr, obsolete=True) for old in known.values()
    )
    catalogue.save(str(path))
    print(f"{path.name}: {len(catalogue.untranslated_entries())} to translate, {len(known)} stale")


if __name__ == "__main__":
    for file in {*FOLDER.glob("*.po"), *(FOLDER / f"{lang}.po" for lang in sys.argv[1:])}:
        update(file)
