"""Tries other defaults for gauges alone, leaving out one whole storm at a time.

    python -m benchmarks.gauge_defaults

Each storm is scored with the choice that does best on all the others.
"""

import logging
import tempfile
from contextlib import nullcontext
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.samples import GAUGE_STORMS, KII_STORMS
from zr_gis import Study, run

CHOICES = {
    "pattern._SMOOTHNESS": (1.0, 1.5),
    "learn_pattern._POWER": (0.5, 1.0),
    "learn_pattern._HOURS_WORTH": (0.15, 1.0),
}


def rmse_mm(settings: dict[str, Any], name: str, value: float) -> float:
    changed = patch(f"zr_gis.calibrate.alone.{name}", value) if name else nullcontext()
    with tempfile.TemporaryDirectory() as folder, changed:
        scores = run(Study(**settings, out=Path(folder), outputs="gpkg")).table("scores")
    return float(scores.query("method == 'kriging' and scope == 'all'").rmse_mm.iloc[0])


def main() -> None:
    logging.disable(logging.WARNING)
    storms = GAUGE_STORMS | KII_STORMS
    tried = [("", 0.0), *((name, value) for name, values in CHOICES.items() for value in values)]
    errors = np.array([[rmse_mm(storm, *one) for one in tried] for storm in storms.values()])
    ratios = errors / errors[:, :1]
    for (name, value), column in zip(tried[1:], ratios.T[1:], strict=True):
        print(
            f"{name} = {value}: {column.mean():.3f} of today's error, {column.max():.3f} at worst"
        )
    for row, storm in enumerate(storms):
        best = np.delete(ratios, row, axis=0).mean(axis=0).argmin()
        print(f"{storm}: the others choose {tried[best]}, which gives {ratios[row, best]:.3f}")


if __name__ == "__main__":
    main()
