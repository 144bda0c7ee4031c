"""Calibrated rainfall maps and basin-average rainfall from weather radar and rain gauges.

The names in `__all__` are the whole public API (docs/python.md). Submodules may change.
"""

from .api import Result, design_rainfall, export, load_study, open_result, run
from .errors import InputError, OutputError, ZrGisError
from .study import Study
from .version import __version__

__all__ = [
    "InputError",
    "OutputError",
    "Result",
    "Study",
    "ZrGisError",
    "__version__",
    "design_rainfall",
    "export",
    "load_study",
    "open_result",
    "run",
]
