"""The words that go with a map."""

from __future__ import annotations

from ..described import DESCRIPTION
from ..text import tr, translated
from .file import Result
from .frames import View

SYNTHETIC = tr("SYNTHETIC DATA: not real rainfall")
STATUSES, METHODS = translated(DESCRIPTION["statuses"]), translated(DESCRIPTION["methods"])


def marked(result: Result, name: str) -> str:
    """A layer's name, which is all that a legend or a copy of the layer carries."""
    return name + (tr(" [synthetic]") if result.synthetic else "")


def sources(result: Result) -> dict[str, str]:
    is_fixed = result.about["method"] == "fixed"  # then nothing was calibrated
    rain = METHODS["fixed"] if is_fixed else tr("calibrated")
    if "filled" in result.kinds:
        rain += tr(" with gaps filled from gauges")
    standard = METHODS["standard"]
    return {"rain": rain, "standard": standard, "difference": f"{rain} − {standard}"}


def what_is_shown(result: Result, view: View) -> str:
    is_event = any(name == view.event for name, _ in result.events)
    quantity = {
        "total": tr("Total rain") + (f" {view.event}" if is_event else ""),
        "hour": tr("Hourly rain"),
        "running": tr("{window_h}-hour rain", window_h=view.window_h),
        "rate": tr("Mean rate of the scans present"),
    }[view.mode]
    source = sources(result)[view.source]
    return tr("{quantity}, {source}", quantity=quantity, source=source)


def when_is_shown(result: Result, view: View) -> str:
    hours = view.hours(result)
    period = result.clock.period(result.time_s(hours.start), result.time_s(hours.stop))
    if view.is_timed and (hours.stop <= 0 or hours.start >= result.hours):
        return period + tr(" (outside the result)")
    return period


def period_and_method(result: Result) -> list[str]:
    method = result.about["method"]
    return [
        tr("Period: ") + result.clock.period(result.start_s, result.end_s),
        tr("Method: ") + METHODS.get(method, method),
    ]
