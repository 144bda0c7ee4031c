"""What `zr-gis inspect` and the plugin's preview say about a file."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..text import Text


@dataclass(frozen=True)
class Summary:
    kind: Literal["radar", "gauges", "stations", "basins", "events"]
    format: str
    facts: tuple[tuple[Text, Text], ...]  # label and value: step, zone, units, gaps and so on
    period: tuple[np.datetime64, np.datetime64] | None = None
    bounds: tuple[float, float, float, float] | None = None  # west, south, east, north
