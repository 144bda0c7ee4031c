"""The design storm and each scaled storm, as the writers of observed rain take them."""

from collections.abc import Iterator
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np

from ..result.analysis import Analysis
from ..result.design import Design, DesignStorm, ScaledStorm
from ..timeline.axis import to_local
from .basin_csv import write_series
from .models import Clock, Maps, ModelRain

_NOMINAL_START = datetime(2000, 1, 1)  # models need a date, and a design storm has none


def storm_label(design: Design) -> str:
    assert design.storm
    period_y, study = design.storm.period_y, design.study
    source = f"{period_y:g}-year" if period_y else "given formula"
    return _label(design, f"{source}; {study.shape} hyetograph")


def scaled_label(design: Design) -> str:
    return _label(design, f"{design.study.plan_period_y:g}-year; scaled storm")


def _label(design: Design, what: str) -> str:
    study = design.study
    return (
        f"DESIGN rain, not observations: {study.duration_h:g} h; {what}; "
        f"climate factor {study.climate_factor:g}"
    )


def storm_folders(design: Design, folder: Path) -> Iterator[tuple[Path, ModelRain]]:
    """Makes each storm's folder with its basin_rain.csv, and gives the rain for its models."""
    if design.storm:
        (inner := folder / "design_storm").mkdir()
        rain = _design_rain(design, design.storm)
        ends = [rain.clock.edge(step + 1) for step in range(rain.steps)]
        columns = {"rain_mm": rain.rain_mm, "coverage": np.ones(rain.rain_mm.shape)}
        write_series(inner / "basin_rain.csv", rain.names, ends, columns, rain.labels)
        yield inner, rain
    if not (observed := design.observed):
        return
    tz, parts = observed.study.tz, observed.basins.parts
    # In order of time, since maps that are made on demand are learnt a span at a time.
    for one in sorted(design.accepted, key=lambda one: one.rows.start):
        inner = folder / f"scaled_{one.rank:02}_{to_local(one.start, tz):%Y%m%d}"
        inner.mkdir()
        steps = slice(one.rows.start * parts, one.rows.stop * parts)
        rain_mm, coverage = (values[steps] for values in observed.basins.finest())
        rain = ModelRain(
            names=observed.basins.basins.names,
            rain_mm=rain_mm * np.repeat(one.scaling.factors, parts)[:, None],
            clock=Clock.standard(one.start, observed.finest_step, tz),
            maps=Maps.of(observed, partial(_fields, observed, one)),
            is_synthetic=design.is_synthetic,
            design=f"{scaled_label(design)}; ratio {one.scaling.ratio:.3f}",
        )
        ends = [to_local(end, tz) for end in observed.finest_ends[steps]]
        columns = {"rain_mm": rain.rain_mm, "coverage": coverage, "observed_mm": rain_mm}
        write_series(inner / "basin_rain.csv", rain.names, ends, columns, rain.labels)
        yield inner, rain


def _design_rain(design: Design, storm: DesignStorm) -> ModelRain:
    names = tuple(storm.formulas)
    return ModelRain(
        names=names,
        rain_mm=storm.rain_mm,
        clock=Clock(_NOMINAL_START, "nominal", 60 * storm.step_min),
        maps=None,
        is_synthetic=design.is_synthetic,
        design=storm_label(design),
        uniform_basin=names.index(design.reference) if design.reference in names else 0,
    )


def _fields(observed: Analysis, storm: ScaledStorm) -> Iterator[np.ndarray]:
    parts = observed.basins.parts
    maps = observed.fields.by_step("fine" if parts > 1 else "rain", storm.rows)
    for field, factor in zip(maps, storm.scaling.factors, strict=True):
        yield from field.reshape(parts, -1) * factor
