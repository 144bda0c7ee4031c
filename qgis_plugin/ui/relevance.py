"""Which of the form's fields and methods bear on a job."""

from __future__ import annotations

from collections.abc import Collection

from ..engine.settings import BASIN_FILES, CORRECTIONS, GAUGE_FILES, MESH, RADAR_FILES
from ..text import tr

_RADAR, _GAUGES, _BASINS = {"radar"}, {"gauges"}, {"basins"}
_ALWAYS = ("radar", "gauges", "basins", "title", "outputs", "out", "lang")
# The inputs that a setting needs. One that is not here needs only some rain.
_NEEDS = {
    **{setting.name: _RADAR for setting in (*RADAR_FILES, *CORRECTIONS, *MESH)},
    **{setting.name: _GAUGES for setting in GAUGE_FILES if setting.name != "encoding"},
    **{setting.name: _BASINS for setting in BASIN_FILES},
    **dict.fromkeys(("interval", "zr", "workers"), _RADAR),
    **dict.fromkeys(("stations", "method", "exclude_gauges", "keep_gauges"), _GAUGES),
    **dict.fromkeys(("window", "apply_fit", "fit_zone"), _RADAR | _GAUGES),
    **dict.fromkeys(("fill_gaps", "whole_record"), _RADAR | _GAUGES),
    "basin_field": _BASINS,
    "scheduler": {"a cluster"},  # which only Processing offers
}
_OF_METHOD = {"zr": "fixed", "window": "paper", "apply_fit": "paper"}
_NEED_RADAR = ("best", "paper", "fixed")


def is_needed(name: str, given: Collection[str], method: str) -> bool:
    """`given` names the inputs that are filled in."""
    if name in _ALWAYS:
        return True
    if method and _OF_METHOD.get(name, method) != method:
        return False
    if name in _NEEDS:
        return _NEEDS[name] <= set(given)
    return "radar" in given or "gauges" in given


def methods_for(given: Collection[str]) -> tuple[str, Collection[str]]:
    """What the default is called, and the methods that cannot be used."""
    if "radar" in given:
        return tr("automatic: radar and gauges merged"), ()
    return tr("automatic: gauges kriged"), _NEED_RADAR
