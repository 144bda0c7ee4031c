"""What the plugin is told of the engine, in plain values. Words are the catalogue's English."""

from dataclasses import MISSING
from typing import Any

from ..calibrate.fits import FLAGS
from ..calibrate.presets import PRESETS
from ..calibrate.scores import SCORED
from ..messages.catalogue import LANGUAGES
from ..messages.text import Text
from ..pair.join import STATUS
from ..result.analysis import RESULT_FORMAT_VERSION
from ..study import settings
from ..study.catchments import TRACING_SETTINGS
from ..study.design import DESIGN_SETTINGS
from ..study.kinds import Setting

_GROUPS = (
    *(settings.InputFiles, settings.Period, settings.MeshLayout, settings.RadarReading),
    *(settings.GaugeReading, settings.BasinReading, settings.Fitting, settings.Reporting),
    settings.Correcting,
)


def description() -> dict[str, Any]:
    described = {name: _described(name, setting) for name, setting in settings.SETTINGS.items()}
    described["zr"]["choices"] = {name: name for name in PRESETS}
    # A catalogue translates this word by its own language's name.
    described["lang"]["choices"] = {
        lang: Text("(this language)").get(lang) for lang in LANGUAGES
    } | {"en": "English"}
    words = {"statuses": STATUS, "methods": SCORED, "flags": FLAGS}
    return {
        "format_version": RESULT_FORMAT_VERSION,
        "settings": described,
        "design": {name: _described(name, setting) for name, setting in DESIGN_SETTINGS.items()},
        "basins": {name: _described(name, setting) for name, setting in TRACING_SETTINGS.items()},
        "groups": {group.__name__: settings.names_in(group) for group in _GROUPS},
        **{name: {key: text.en for key, text in table.items()} for name, table in words.items()},
    }


def _described(name: str, setting: Setting) -> dict[str, Any]:
    return {
        "name": name,
        "label": setting.label.en,
        "help": setting.help.en,
        "hint": setting.hint.en if setting.hint else "",
        "default": None if setting.default is MISSING else setting.default,
        "kind": setting.kind.editor,
        "form": setting.kind.form,
        "choices": {key: text.en for key, text in setting.kind.choices.items()},
    }
