"""Chooses the defaults of `best`, leaving out one whole storm at a time.

    python -m benchmarks.defaults [--check]

For each real storm, the defaults are fitted on the others, and the storm is scored with them.
Their geometric mean, to two digits, is what zr-gis uses. Each fit is drawn toward START, which was
set with all four storms in view, as was the model's form. --check only scores today's defaults.
"""

import sys
import tempfile
from collections.abc import Iterator
from copy import copy
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import least_squares

from benchmarks.samples import FEW, STORMS, few_about
from zr_gis import Study, run
from zr_gis.calibrate.best.heights import Heights
from zr_gis.calibrate.best.model import DEFAULTS, Defaults
from zr_gis.calibrate.best.observations import Observations
from zr_gis.calibrate.best.picture import GaugeSampler, Picture
from zr_gis.calibrate.best.relation import POWERS
from zr_gis.calibrate.best.screen import RadarAtGauges
from zr_gis.calibrate.best.train import Training
from zr_gis.calibrate.pixels import Pixels
from zr_gis.calibrate.scores import FOLDS
from zr_gis.result.read import read_result

REAL = ("openmrg", "radolan", "knmi", "opera")
START = Defaults(
    smoothing_km=1.8,
    drift_km_per_min=0.11,
    offset=0.64,
    range_km=160.0,
    heavy=0.025,
    heavy_range_km=30.0,
    pattern=1.0,
    pattern_range_km=110.0,
    noise=0.145,
    noise_per_root=0.076,
    toward_wide=0.65,
    wide_spread=0.28,
    sharp_spread=0.3,
    texture_spread=0.08,
    curve_spread=0.16,
    heavy_curve_spread=0.2,
    evidence_weight=5.0,
    evidence_gauges=35.0,
    shift_spread_km=4.4,
    memory_h=8.3,
    variance_share=1.6,
)
# Only ratios of the errors' sizes count, so the offset's stays; and so does what is 0.
FREE = [name for name, value in asdict(DEFAULTS).items() if value and name != "offset"]
PULL = 0.22  # toward the start, for each factor of e


class Case:
    """A storm's hourly radar and gauges, in memory."""

    def __init__(self, settings: dict[str, Any], folder: Path, weight: float) -> None:
        run(Study(**settings, method="fixed", outputs="gpkg", out=folder))
        self.analysis = analysis = read_result(folder / "result.gpkg")
        self.fields = np.array(list(analysis.fields.by_step("standard")))
        rain, self.weight = analysis.gauges, weight
        self.gauges = np.flatnonzero(rain.status == "used")
        self.xy = analysis.mesh.plane.xy(rain.gauges.lon, rain.gauges.lat)[self.gauges]
        self.gauge_mm, self.radar_mm = (
            of[:, self.gauges] for of in (rain.gauges.rain_mm, rain.standard_mm)
        )
        self.paired = np.isfinite(self.gauge_mm + self.radar_mm)
        self._trainings: dict[tuple[float, float], Training] = {}

    def part(self, gauges: np.ndarray | slice, hours: slice, weight: float) -> "Case":
        part = copy(self)
        part.gauges, part.xy, part.fields = self.gauges[gauges], self.xy[gauges], self.fields[hours]
        part.gauge_mm, part.radar_mm, part.paired = (
            of[hours, gauges] for of in (self.gauge_mm, self.radar_mm, self.paired)
        )
        part.weight, part._trainings = weight, {}
        return part

    def _training(self, defaults: Defaults) -> Training:
        key, cells = (
            (defaults.smoothing_km, defaults.drift_km_per_min),
            self.analysis.gauges.cells[self.gauges],
        )
        if key not in self._trainings:
            picture = Picture.smoothing(
                Pixels.about(self.analysis.mesh, self.xy),
                self.analysis.radar.between_scans_s,
                defaults,
            )
            samples, peak_mm = (
                GaugeSampler(picture, self.xy, cells)(self.fields),
                self.radar_mm.copy(),
            )
            peak_mm[samples.echoing] = samples.shifted[:, 1, :, : len(cells)].max(axis=1)
            seen = Observations(
                xy=self.xy,
                cells=cells,
                gauge_mm=self.gauge_mm,
                radar=RadarAtGauges(self.radar_mm, peak_mm),
                powers=lambda some: self.radar_mm[:, some] ** (1.6 * POWERS[:, None, None]),
                protected=np.zeros(len(cells), bool),
                events={},
                picture=picture,
                heights=Heights(picture, self.xy),
                samples=lambda _: iter([(slice(0, len(self.fields)), samples)]),
                rates=None,
            )
            self._trainings[key] = Training(seen, np.ones(len(cells), bool), self.gauges % FOLDS)
        return self._trainings[key]

    def estimate_mm(self, defaults: Defaults) -> np.ndarray:
        return self._training(defaults)(defaults).estimate_mm

    def rmse(self, defaults: Defaults) -> float:
        wet = self.paired & ((self.gauge_mm >= 0.1) | (self.radar_mm >= 0.1))
        return float(np.sqrt(np.mean((self.estimate_mm(defaults) - self.gauge_mm)[wet] ** 2)))

    def misses(self, defaults: Defaults) -> np.ndarray:
        """Dry hours too. Heavy ones are damped a little, or two or three would decide all."""
        miss = (self.estimate_mm(defaults) - self.gauge_mm) / np.sqrt(1 + self.radar_mm / 2)
        return miss[self.paired]


def cases_of(name: str, folder: Path) -> Iterator[Case]:
    """The storm; its wettest hour; 11 of its gauges; and every third scan, as opera has."""
    yield (whole := Case(STORMS[name], folder, 1))
    if len(whole.fields) > 1:
        hour = int(np.nansum(whole.gauge_mm, axis=1).argmax())
        yield whole.part(slice(None), slice(hour, hour + 1), 0.4)
    if len(whole.xy) > 2 * FEW:
        yield whole.part(
            few_about(whole.xy, np.nansum(whole.gauge_mm, axis=0).argmax()), slice(None), 0.4
        )
    if name in ("openmrg", "knmi"):
        with xr.open_dataset(STORMS[name]["radar"], decode_cf=False) as radar:
            radar.isel(time=slice(0, None, 3)).to_netcdf(folder / "thinned.nc")
        yield Case({**STORMS[name], "radar": folder / "thinned.nc"}, folder, 0.7)


def changed(logs: np.ndarray) -> Defaults:
    factors = zip(FREE, np.exp(logs).tolist(), strict=True)
    return replace(START, **{name: getattr(START, name) * by for name, by in factors})


def fitted(storms: dict[str, list[Case]], known: dict) -> np.ndarray:
    """Each storm counts alike, against its own error at the start."""

    def misses(logs: np.ndarray) -> np.ndarray:
        parts = [PULL * logs]
        for cases in storms.values():
            for case in cases:
                for at in (0 * logs, logs):
                    if (case, at.tobytes()) not in known:
                        known[case, at.tobytes()] = case.misses(changed(at))
                size = np.linalg.norm(known[case, (0 * logs).tobytes()]) * np.hypot.reduce(
                    [one.weight for one in cases]
                )
                parts.append(known[case, logs.tobytes()] * case.weight / size)
        return np.concatenate(parts)

    def slopes(logs: np.ndarray) -> np.ndarray:
        return np.transpose(
            [(misses(logs + 0.05 * one) - misses(logs)) / 0.05 for one in np.eye(len(logs))]
        )

    return least_squares(misses, np.zeros(len(FREE)), slopes, max_nfev=3).x


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        storms = {name: list(cases_of(name, Path(folder))) for name in REAL}
    print(
        "today:",
        {name: round(cases[0].rmse(DEFAULTS), 3) for name, cases in storms.items()},
        flush=True,
    )
    if "--check" in sys.argv:
        return
    found, known = [], {}
    for name in REAL:
        found.append(
            fitted({other: cases for other, cases in storms.items() if other != name}, known)
        )
        print(
            f"{name}, by the other storms' defaults: "
            f"{storms[name][0].rmse(changed(found[-1])):.3f}",
            flush=True,
        )
    mean = changed(np.mean(found, axis=0))
    print({name: float(f"{value:.2g}") for name, value in asdict(mean).items()})
    print("their mean:", {name: round(cases[0].rmse(mean), 3) for name, cases in storms.items()})


if __name__ == "__main__":
    main()
