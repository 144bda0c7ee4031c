"""The words that go with a result."""

from __future__ import annotations

from ..described import DESCRIPTION
from ..text import tr, translated
from ..views import View
from .file import Result

SYNTHETIC = tr("SYNTHETIC DATA: not real rainfall")
NOT_STORED = tr("This long record keeps these values only for its heaviest storms of hourly data.")
STATUSES, METHODS = translated(DESCRIPTION["statuses"]), translated(DESCRIPTION["methods"])


def hours_shown(result: Result, view: View, hour: int) -> str:
    """What a timed view holds at one of the result's hours."""
    period = result.period(range(hour + 1 - view.window_h, hour + 1))
    return period if 0 <= hour < result.hours else period + tr(" (outside the result)")
