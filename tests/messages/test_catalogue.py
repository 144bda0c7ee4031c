"""The catalogue against the code and the glossary."""

import ast
import json
import pickle
import re
from string import Formatter

import numpy as np
import polib
import pytest

import zr_gis
from tools import catalogue
from zr_gis.messages.catalogue import CATALOGUES
from zr_gis.messages.text import Text, about, sentences

ROOT = catalogue.ROOT
JAPANESE = re.compile("[\u3040-\u30ff\u4e00-\u9fff]")


def placeholders(sentence):
    return {(name, form) for _, name, form, _ in Formatter().parse(sentence) if name is not None}


def flags(sentence):
    return set(re.findall(r"--[a-z][a-z-]+", sentence))


@pytest.fixture(scope="module", params=CATALOGUES)
def entries(request):
    return polib.pofile(str(CATALOGUES[request.param]))


def test_every_sentence_is_translated_and_none_is_stale(entries):
    wanted = {entry.msgid for entry in catalogue.template()}
    assert len(wanted) > 900
    assert wanted - {entry.msgid for entry in entries.translated_entries()} == set()
    assert {entry.msgid for entry in entries} - wanted == set()


def test_a_translation_keeps_the_placeholders_and_flags(entries):
    for part in (placeholders, flags):
        assert [one.msgid for one in entries if part(one.msgid) != part(one.msgstr)] == []


def test_a_sentence_is_a_literal_and_is_given_just_its_values():
    faults = []
    for path in catalogue.sources():
        for node, call in catalogue.sentences_in(path):
            if isinstance(node, ast.JoinedStr | ast.BinOp):
                faults.append(f"{path.name}:{node.lineno}")
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                given = {keyword.arg for keyword in call.keywords} - {"row", "hint"}
                wanted = {name for name, _ in placeholders(node.value)}
                joins = wanted == {"first", "second"}  # filled in later
                if (given != wanted and not joins) or (wanted and node is not call.args[-1]):
                    faults.append(f"{path.name}:{node.lineno}")
    assert faults == []


def test_japanese_in_the_code_is_only_the_vocabulary_of_files():
    holders = {
        path.relative_to(ROOT).as_posix()
        for path in catalogue.sources()
        if JAPANESE.search(path.read_text("utf-8")) and "read" not in path.parts[-5:]
    }
    # The doctor and the demo write files, and the plugin knows the usual fields of basin names.
    allowed = {"zr_gis/cli/doctor.py", "zr_gis/demo/__init__.py", "qgis_plugin/maps/layer_input.py"}
    allowed |= {"zr_gis/report/maxima_files.py"}  # the utility's own file
    assert holders == allowed | {"zr_gis/result/naming.py"}  # which knows JMA's names of products


def test_no_word_that_the_glossary_rules_out():
    rows = re.findall(r"^\|.*\| (\S+) \|$", (ROOT / "docs/glossary.md").read_text("utf-8"), re.M)
    ruled_out = [word for row in rows[1:] for word in row.split("、")]
    assert len(ruled_out) > 12
    for path in (CATALOGUES["ja"], ROOT / "README.ja.md", *ROOT.glob("docs/*.ja.md")):
        text = path.read_text("utf-8")
        assert [word for word in ruled_out if word in text] == [], path.name


def test_a_stored_text_keeps_its_values_and_can_be_told_in_a_new_language(monkeypatch):
    text = about("{a}.csv", sentences(Text("Writing {name}", name=np.float32(1.5)), None))
    stored = Text.from_json(json.loads(json.dumps(text.to_json())))
    assert (stored.en, stored.ja) == ("{a}.csv: Writing 1.5", "{a}.csv: 1.5 の書き出し")
    french = {"Writing {name}": "Écriture de {name}"}
    monkeypatch.setattr("zr_gis.messages.text.translations", lambda lang: french)
    assert stored.get("fr") == "{a}.csv: Écriture de 1.5"


def test_an_error_made_as_in_the_first_release_still_has_both_languages():
    error = pickle.loads(pickle.dumps(zr_gis.InputError("no {x}", "なし")))
    assert (str(error), error.text.en, error.text.ja) == ("no {x}", "no {x}", "なし")
    assert error.text.get("ja") == "なし" and error.args == ("no {x}", "なし")
