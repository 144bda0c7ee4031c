"""A result's ranked storms: how rare each was, and each scaled to the design rain."""

import numpy as np
import shapely

from ...basin.annual import RANKED_STORMS, ranked_storms
from ...basin.periods import find_events
from ...conventions import WHOLE
from ...design.scaling import Limit, Scaling, run_of_storm, scale, wettest_run
from ...errors import InputError
from ...messages.notices import Notices
from ...messages.text import Text, some_of
from ...result.analysis import Analysis
from ...result.design import Analysed, RankedStorm, Record, ScaledStorm
from ...result.durations import duration_name
from ...study.design import DesignStudy

_INSIDE = 0.98  # of a sub-basin's area, since outlines are drawn apart


def ranked_with_rarity(observed: Analysis, record: Record, notices: Notices) -> list[RankedStorm]:
    names, ranked = observed.basins.basins.names, []
    if lacking := [name for name in names if name not in record]:
        notices.warn(
            "These basins of the result have no frequency analysis under their name, so their "
            "storms have no return periods and no limits: {names}.",
            names=some_of(lacking),
        )
    for basin, name in enumerate(names):
        if name in record:
            ranked += _ranked(observed, basin, record[name])
    return ranked


def _ranked(
    observed: Analysis, basin: int, by_duration: dict[float, Analysed]
) -> list[RankedStorm]:
    rain, timeline = observed.basins, observed.timeline
    durations = [one for one in by_duration if not one % timeline.step_h]
    curves = {one: by_duration[one].frequency.curve for one in durations}
    ranked = []
    for rank, storm in enumerate(ranked_storms(rain, timeline, basin), 1):
        spell = timeline.within(storm.start, storm.end)
        runs = {
            one: run_of_storm(rain.rain_mm[:, basin], spell, int(one // timeline.step_h))
            for one in durations
        }
        # The wettest run of even parts is one of whole days, if it is as long as some.
        of_days = [one for one, run in runs.items() if rain.is_by_days(run.rows)]
        maxima_mm = {
            one: run.rain_mm for one, run in runs.items() if one not in of_days or not one % 24
        }
        ranked.append(
            RankedStorm(
                basin=rain.basins.names[basin],
                rank=rank,
                storm=storm,
                maxima_mm=maxima_mm,
                rarities={
                    one: curves[one].rarities(np.array([mm]))[0] for one, mm in maxima_mm.items()
                },
                is_by_days=bool(of_days),
            )
        )
    return ranked


def scaled_storms(
    observed: Analysis, record: Record, reference: str, study: DesignStudy, notices: Notices
) -> list[ScaledStorm]:
    rain, timeline = observed.basins, observed.timeline
    planned = record[reference].get(study.duration_h)
    if reference not in rain.basins.names or not planned or study.duration_h % timeline.step_h:
        notices.warn(
            "No storm is scaled: that needs {name} in the result, with annual maxima of {duration} "
            "in the result's whole steps. See --reference-basin and --duration.",
            name=reference,
            duration=duration_name(study.duration_h),
        )
        return []
    basin = rain.basins.names.index(reference)
    design_mm = study.climate_factor * planned.adopted_mm(study.plan_period_y)
    target = Limit(basin, int(study.duration_h // timeline.step_h), design_mm)
    limits = _short_time_limits(observed, record, target, study)
    if not limits and target.steps > 1:
        notices.warn(
            "No storm is rejected for its short-time rain, since {name} has no annual maxima of a "
            "shorter duration than the plan's.",
            name=reference,
        )
    limits += _sub_basin_limits(observed, record, target, study)
    record_mm, scaled, peaks = rain.rain_mm[:, basin], list[ScaledStorm](), dict[int, int]()
    events = find_events(record_mm[:, None], timeline, rain.hour_of_day)
    spells, by_days = [timeline.within(one.start, one.end) for one in events], []
    for rank, storm in enumerate(ranked_storms(rain, timeline, basin, most=None), 1):
        if len(scaled) == RANKED_STORMS:
            break
        own = timeline.within(storm.start, storm.end)
        run = run_of_storm(record_mm, own, target.steps)
        rows = _with_spells(run.rows, spells)
        if rain.is_by_days(rows):
            by_days.append(str(rank))
            continue
        scaling = scale(rain.rain_mm, rows, run, design_mm, limits, study.scale_whole_storm)
        reasons = _reasons(scaling, observed, basin, study)
        if greater := next((at for at, peak in peaks.items() if run.holds(peak)), None):
            reasons = [Text("it is part of the storm of rank {rank}", rank=greater)]
        peaks[rank] = wettest_run(record_mm, own, target.steps).peak(record_mm)
        scaled.append(
            ScaledStorm(
                rank=rank,
                start=timeline.part(rows).start,
                end=timeline.part(rows).end,
                coverage=min(storm.coverage, float(rain.coverage[rows, basin].mean())),
                rows=rows,
                scaling=scaling,
                reasons=reasons,
            )
        )
    if by_days:
        notices.warn(
            "Storms that are known only by days have no pattern in time to keep, and are not "
            "scaled: those of rank {ranks}.",
            ranks=some_of(by_days, 20),
        )
    _tell_of_accepted([one for one in scaled if not one.reasons], notices)
    return scaled


def _with_spells(run: slice, spells: list[slice]) -> slice:
    """A run, and the whole of each spell that it reaches."""
    reached = [run, *(one for one in spells if one.start < run.stop and run.start < one.stop)]
    return slice(min(one.start for one in reached), max(one.stop for one in reached))


def _short_time_limits(
    observed: Analysis, record: Record, target: Limit, study: DesignStudy
) -> list[Limit]:
    by_duration, step_h = (
        record[observed.basins.basins.names[target.basin]],
        observed.timeline.step_h,
    )
    known = [hours for hours in by_duration if hours < study.duration_h and not hours % step_h]
    if not set(study.short_durations_h) <= set(known):
        raise InputError(
            "--short-durations must be among those that were analysed and are shorter than the "
            "plan's: {known}.",
            known=", ".join(f"{hours:g}h" for hours in known) or "–",
        )
    return [
        Limit(
            target.basin,
            int(hours // step_h),
            study.climate_factor * by_duration[hours].adopted_mm(study.short_time_limit),
        )
        for hours in study.short_durations_h or known
    ]


def _sub_basin_limits(
    observed: Analysis, record: Record, target: Limit, study: DesignStudy
) -> list[Limit]:
    names, outlines = observed.basins.basins.names, observed.basins.basins.polygons
    shared = shapely.area(shapely.intersection(outlines, outlines[target.basin]))
    return [
        Limit(basin, target.steps, study.climate_factor * one.adopted_mm(study.sub_basin_limit))
        for basin in np.flatnonzero(shared >= _INSIDE * shapely.area(outlines)).tolist()
        if basin != target.basin and (one := record.get(names[basin], {}).get(study.duration_h))
    ]


def _reasons(
    scaling: Scaling, observed: Analysis, reference: int, study: DesignStudy
) -> list[Text]:
    reasons = []
    if scaling.ratio > study.max_ratio:
        reasons.append(Text("the ratio is above {most:g}", most=study.max_ratio))
    for limit, rain_mm in scaling.exceeded:
        reasons.append(
            Text(
                "{name} has {rain:.1f} mm in {duration}, above the {limit:.1f} mm of {years:g} "
                "years",
                name=observed.basins.basins.names[limit.basin],
                rain=rain_mm,
                duration=duration_name(limit.steps * observed.timeline.step_h),
                limit=limit.rain_mm,
                years=study.short_time_limit if limit.basin == reference else study.sub_basin_limit,
            )
        )
    return reasons


def _tell_of_accepted(accepted: list[ScaledStorm], notices: Notices) -> None:
    if not accepted:
        notices.warn(
            "No scaled storm is within the limits. See --max-ratio, --short-time-limit and "
            "--sub-basin-limit."
        )
    if shrunk := [str(one.rank) for one in accepted if one.scaling.ratio < 1]:
        notices.warn(
            "The storms of rank {ranks} brought more than the design rain, and are scaled down. "
            "Consider running them as observed too.",
            ranks=some_of(shrunk, 20),
        )
    if gapped := [str(one.rank) for one in accepted if one.coverage < WHOLE]:
        notices.warn(
            "The scaled storms of rank {ranks} have gaps, so their ratios may be too high and "
            "their patterns false.",
            ranks=some_of(gapped, 20),
        )
