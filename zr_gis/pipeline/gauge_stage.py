"""All that is done with the gauges: join, pair, calibrate, validate."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..analysis import GaugeRain
from ..basin.thiessen import Thiessen, thiessen_rain
from ..calibrate.best.train import Observations
from ..calibrate.fits import Fit
from ..calibrate.paper import fit_table
from ..calibrate.scores import FOLDS, Validation, score_methods, tell_if_unrelated
from ..mesh import PolarMesh
from ..notices import Notices, Progress
from ..pair.clock import check_clock
from ..pair.join import Join, join_gauges, named, tell_unused
from ..pair.totals import refuse_running_totals, tell_if_far_apart
from ..pair.windows import rows_of_events, windows_of
from ..records import DailyTotals
from ..study import Study
from ..text import Text
from .blocks import Blocks
from .first_pass import AtGauges
from .inputs import Inputs, apart_in_space
from .methods import (
    Calibrated,
    Pairs,
    by_best,
    by_daily_totals,
    by_fixed,
    by_paper,
)
from .validation import left_out_estimates

_SAMPLE_MESHES, _SAMPLE_HOURS = 4, 240


@dataclass(frozen=True, eq=False)
class GaugeStage:
    calibrated: Calibrated
    rain: GaugeRain  # its estimates are filled in by the second pass
    validation: Validation | None
    scans: dict[int, tuple[np.ndarray, np.ndarray]]


def without_gauges(inputs: Inputs, study: Study, notices: Notices) -> GaugeStage:
    none = inputs.gauges.rain_mm
    rain = GaugeRain(
        inputs.gauges, np.empty(0, int), np.empty(0, object), {}, none, none, none, none
    )
    return GaugeStage(by_fixed(study.zr, [], notices), rain, None, {})


def with_gauges(
    inputs: Inputs,
    study: Study,
    method: str,
    basin_shares: sparse.csr_array,
    blocks: Blocks,
    progress: tuple[Progress, Progress],
) -> GaugeStage:
    gauges, mesh, notices = inputs.gauges, inputs.source.mesh, blocks.notices
    join = join_gauges(gauges, mesh, study)
    inside = np.flatnonzero(join.cells >= 0)
    if not len(inside):
        raise apart_in_space("gauges", "雨量計", np.column_stack([gauges.lon, gauges.lat]), mesh)
    xy = mesh.plane.xy(gauges.lon[inside], gauges.lat[inside])
    by_basin = basin_shares if method == "paper" else basin_shares[:0]
    at = AtGauges(
        inputs.source, inputs.hours, xy, join.cells[inside], by_basin, blocks, progress[0]
    )
    pairs = _pairs(inputs, study, at, join, xy)
    tell_unused(gauges, join.status, notices)
    listened = join.status[inside] != "excluded"
    radar_mm, gauge_mm = at.radar.rain_mm[:, listened], gauges.rain_mm[:, inside[listened]]
    if not study.gauge_values:
        refuse_running_totals(radar_mm, gauge_mm, [gauges.names[i] for i in inside[listened]])
    tell_if_far_apart(radar_mm, gauge_mm, notices)
    check_clock(radar_mm, inputs.padded_gauge_mm[:, inside[listened]], notices)

    calibrated = _calibrate(inputs, study, method, pairs, join, notices)
    sound_mm = gauges.rain_mm.copy()
    reasons = _apply_screening(
        calibrated, inside[pairs.usable], sound_mm, join, gauges.names, notices
    )
    if study.fill_gaps:
        givers = ~np.isin(join.status, ("excluded", "no_position"))
        fill_from = mesh.plane.xy(gauges.lon[givers], gauges.lat[givers]), sound_mm[:, givers]
        calibrated = replace(
            calibrated, calibration=replace(calibrated.calibration, fill_from=fill_from)
        )

    def of_all(values: np.ndarray) -> np.ndarray:
        whole = np.full(sound_mm.shape, np.nan, np.float32)
        whole[:, inside] = values
        return whole

    validation = None
    if pairs.usable.any():
        estimates, low, high = left_out_estimates(pairs, study, calibrated, progress[1])
        estimates = {name: of_all(values) for name, values in estimates.items()}
        range_km = (
            mesh.plane.polar(gauges.lon, gauges.lat)[0] / 1000
            if isinstance(mesh, PolarMesh)
            else None
        )
        scores = score_methods(estimates, sound_mm, gauges.ids, range_km)
        tell_if_unrelated(scores, notices)
        validation = Validation(estimates, of_all(low), of_all(high), scores)
    hourly = map(of_all, (np.array(np.nan), at.radar.rain_mm, at.moments.mean_z, at.moments.k))
    rain = GaugeRain(gauges, join.cells, join.status, reasons, *hourly)
    return GaugeStage(calibrated, rain, validation, _sample_scans(pairs))


def _pairs(inputs: Inputs, study: Study, at: AtGauges, join: Join, xy: np.ndarray) -> Pairs:
    gauges, inside = inputs.gauges, np.flatnonzero(join.cells >= 0)
    gauge_mm = gauges.rain_mm[:, inside]
    unpaired = np.isnan(gauge_mm + at.radar.rain_mm).all(axis=0)
    join.status[inside[unpaired & (join.status[inside] == "used")]] = "no_radar"
    protected = named(gauges, study.keep_gauges, "--keep-gauges")[inside]
    events = rows_of_events(inputs.events, inputs.hours)
    seen = Observations(xy, gauge_mm, at.radar, protected, events, at.samplers, at.echoes)
    labels = [inputs.source.mesh.label(cell) for cell in join.cells[inside]]
    return Pairs(
        at, seen, join.status[inside] == "used", join.cells[inside], labels, inside % FOLDS
    )


def _calibrate(
    inputs: Inputs, study: Study, method: str, pairs: Pairs, join: Join, notices: Notices
) -> Calibrated:
    if not pairs.usable.any():
        inside, daily = join.cells >= 0, inputs.gauges.daily
        if method == "best" and daily is not None:
            zone = inputs.source.mesh.quantitative[join.cells] | (study.fit_zone == "all")
            rain_mm = np.where((join.status == "daily") & zone, daily.rain_mm, np.nan)[:, inside]
            scaled = by_daily_totals(
                DailyTotals(daily.ends, rain_mm), pairs.at.radar.rain_mm, inputs.hours, notices
            )
            if scaled:
                return scaled
        if method != "fixed":
            notices.warn(
                f"No gauge has an hour in common with the radar, so --method {method} has nothing "
                "to work on. The result is the uncalibrated radar.",
                f"レーダと対になる時間雨量がなく、--method {method} は使えません。"
                "結果は未補正のレーダ雨量です。",
            )
        return by_fixed(study.zr, [], notices)
    windows_h = sorted({1, 2, study.window_h})
    fits = [
        fit for hours in windows_h for fit in pairs.paper_fits(pairs.usable, hours, by_mesh=True)
    ]
    if method != "best":
        _point_out_suspects(pairs, np.array(inputs.gauges.names)[join.cells >= 0], notices)
    if method == "paper":
        return by_paper(
            fits + _basin_fits(inputs, pairs, windows_h), study, pairs.seen.events, notices
        )
    return by_best(pairs, fits, notices) if method == "best" else by_fixed(study.zr, fits, notices)


def _point_out_suspects(pairs: Pairs, names: np.ndarray, notices: Notices) -> None:
    """Only `best` acts on its screening, but the user of any method should hear of it."""
    for column, reason in pairs.seen.screened(pairs.usable).reasons.items():
        name = names[pairs.usable][column]
        notices.warn(
            f"Gauge {name} looks faulty but is still used: {reason.en}. See --exclude-gauges.",
            f"雨量計 {name} は異常の疑いがありますが、そのまま使います: {reason.ja}。"
            "除くには --exclude-gauges を指定します。",
        )


def _basin_fits(inputs: Inputs, pairs: Pairs, windows_h: list[int]) -> list[Fit]:
    """The paper's closing proposal: k over a basin's meshes too, against its Thiessen rain."""
    if not len(inputs.basins):
        return []
    gauge_mm = pairs.seen.gauge_mm[:, pairs.usable]
    outlines = inputs.source.mesh.plane.project(inputs.basins.polygons)
    basin_mm = thiessen_rain(
        Thiessen(pairs.seen.xy[pairs.usable], outlines).patterns(gauge_mm), gauge_mm
    )
    return [
        fit
        for hours in windows_h
        for fit in fit_table(
            windows_of(pairs.at.basin_moments, basin_mm, hours),
            inputs.basins.names,
            pairs.seen.events,
            ("basin",),
            pooled=False,
        )
    ]


def _apply_screening(
    calibrated: Calibrated,
    used: np.ndarray,
    gauge_mm: np.ndarray,
    join: Join,
    names: tuple[str, ...],
    notices: Notices,
) -> dict[int, Text]:
    """Blank the rejected values in `gauge_mm`, mark their gauges, and give each one's reason."""
    if not calibrated.trained:
        return {}
    screening, reasons = calibrated.trained.screening, {}
    for column, reason in screening.reasons.items():
        gauge = int(used[column])
        gauge_mm[screening.rejected[:, column], gauge] = np.nan
        join.status[gauge] = "screened" if np.isnan(gauge_mm[:, gauge]).all() else "partly_screened"
        reasons[gauge] = reason
        notices.warn(
            f"Gauge {names[gauge]} was screened out: {reason.en}. --keep-gauges puts it back.",
            f"雨量計 {names[gauge]} を自動除外しました: {reason.ja}。--keep-gauges で戻せます。",
        )
    return reasons


def _sample_scans(pairs: Pairs) -> dict[int, tuple[np.ndarray, np.ndarray]]:
    """Single scans at four gauged meshes, from the wettest down, in the wettest ten days."""
    rain_mm = np.nan_to_num(pairs.seen.gauge_mm) * pairs.usable
    usable = np.flatnonzero(pairs.usable)
    gauges = usable[np.unique(pairs.cells[usable], return_index=True)[1]]
    ranked = gauges[np.argsort(-rain_mm[:, gauges].sum(axis=0), kind="stable")]
    chosen = ranked[:: max(len(ranked) // (2 * _SAMPLE_MESHES), 1)][:_SAMPLE_MESHES]
    first = int(
        np.convolve(
            rain_mm.sum(axis=1), np.ones(min(_SAMPLE_HOURS, len(rain_mm))), "valid"
        ).argmax()
    )
    return {
        int(pairs.cells[gauge]): pairs.at.scans(gauge, slice(first, first + _SAMPLE_HOURS))
        for gauge in chosen
    }
