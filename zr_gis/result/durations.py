"""Durations in words. Apart from design.py, which a run should not have to load."""

from ..messages.text import Text


def duration_name(hours: float) -> Text:
    if hours % 1:
        return Text("{minutes} min", minutes=round(hours * 60))
    return Text("{hours} h", hours=int(hours))
