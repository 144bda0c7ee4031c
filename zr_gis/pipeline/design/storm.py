"""Intensity formulas, and the design storm from one of them or from the user's own."""

import numpy as np

from ...design.intensity import GIVEN, LEAST_DURATIONS, Formula, fit_formulas, hyetograph
from ...errors import InputError
from ...messages.notices import Notices
from ...messages.text import some_of
from ...result.design import DesignStorm, Formulas, Record
from ...result.durations import duration_name
from ...study.design import DesignStudy

_TOLERATED_MISS = 0.02


def intensity_formulas(record: Record, study: DesignStudy) -> Formulas:
    formulas: Formulas = {}
    for basin, by_duration in record.items():
        if len(by_duration) >= LEAST_DURATIONS:
            minutes = 60 * np.array(list(by_duration), float)
            rain_mm = np.array([one.frequency.adopted.rain_mm for one in by_duration.values()])
            formulas[basin] = {
                period: fit_formulas(minutes, depths_mm)
                for period, depths_mm in zip(study.periods_y, rain_mm.T, strict=True)
                if period in study.listed_periods_y and (depths_mm > 0).all()
            }
    return formulas


def design_storm(
    record: Record, formulas: Formulas, reference: str, study: DesignStudy, notices: Notices
) -> DesignStorm | None:
    is_fine = study.intensity or study.duration_h % 1 or min(record[reference]) < 1
    steps = study.steps_of(study.interval or ("10min" if is_fine else "1h"))
    step_min = round(60 * study.duration_h / steps)
    if study.intensity:
        chosen = {GIVEN: _given(study.intensity, step_min, steps)}
    else:
        chosen = _fitted(formulas, step_min, steps, study, notices)
        _tell_of_reach(chosen, record, step_min, study, notices)
    if not chosen:
        return None
    blocks_mm = {name: one.blocks_mm(step_min, steps) for name, one in chosen.items()}
    design_mm = {
        name: study.climate_factor * planned.adopted_mm(study.plan_period_y)
        for name in chosen
        if (planned := record.get(reference if study.intensity else name, {}).get(study.duration_h))
    }
    factors = dict.fromkeys(chosen, study.climate_factor)
    if study.match_design_rain:
        if lacking := [name for name in chosen if name not in design_mm]:
            raise InputError(
                "--match-design-rain needs annual maxima of {duration}. They are lacking for: "
                "{names}.",
                duration=duration_name(study.duration_h),
                names=some_of(lacking),
            )
        factors = {name: float(design_mm[name] / blocks_mm[name].sum()) for name in chosen}
    shaped = {name: factors[name] * hyetograph(blocks_mm[name], study.shape) for name in chosen}
    _tell_of_misses({name: one.sum() for name, one in shaped.items()}, design_mm, notices)
    is_of_the_plan = study.match_design_rain or not study.intensity
    return DesignStorm(
        formulas=chosen,
        factors=factors,
        rain_mm=np.column_stack(list(shaped.values())),
        step_min=step_min,
        period_y=study.plan_period_y if is_of_the_plan else study.plan_period,
    )


def _given(coefficients: tuple[float, float, float], step_min: int, steps: int) -> Formula:
    formula = Formula(GIVEN, *coefficients)
    if not formula.rises(step_min, steps):
        raise InputError(
            "--intensity: the rain of I = {a:g} / (t^{n:g} + {b:g}) does not rise with every step "
            "of {minutes} minutes. Check that the order is A,B,N, and that t is in minutes.",
            a=formula.a,
            n=formula.n,
            b=formula.b,
            minutes=step_min,
        )
    return formula


def _fitted(
    formulas: Formulas, step_min: int, steps: int, study: DesignStudy, notices: Notices
) -> dict[str, Formula]:
    if not formulas:
        notices.info(
            "An intensity formula needs {least} durations or more, so there is no design storm. "
            "--intensity gives one from a formula of your own.",
            least=LEAST_DURATIONS,
        )
    chosen = {}
    for basin, by_period in formulas.items():
        usable = [
            one
            for one in by_period.get(study.plan_period_y, [])
            if study.formula in (None, one.name) and one.rises(step_min, steps)
        ]
        if usable:
            chosen[basin] = min(usable, key=lambda one: one.rms_error)
    if lacking := [basin for basin in formulas if basin not in chosen]:
        notices.warn(
            "These have no design storm, since the formula's rain does not rise with every step: "
            "{names}. Try another --formula or a longer --interval.",
            names=some_of(lacking),
        )
    return chosen


def _tell_of_reach(
    chosen: dict[str, Formula], record: Record, step_min: int, study: DesignStudy, notices: Notices
) -> None:
    if stretched := [
        basin
        for basin in chosen
        if step_min < round(60 * min(record[basin])) or study.duration_h > max(record[basin])
    ]:
        notices.warn(
            "The design storm uses the formula outside the durations that it was fitted to, where "
            "it may be far off: {names}. See --interval and --duration.",
            names=some_of(stretched),
        )


def _tell_of_misses(
    totals_mm: dict[str, float], design_mm: dict[str, float], notices: Notices
) -> None:
    if missed := [
        f"{basin} {total_mm:.1f} {'<' if total_mm < wanted_mm else '>'} {wanted_mm:.1f} mm"
        for basin, total_mm in totals_mm.items()
        if abs(total_mm / (wanted_mm := design_mm.get(basin, total_mm)) - 1) > _TOLERATED_MISS
    ]:
        notices.warn(
            "The design storm's total is not the design rain, since its formula does not pass "
            "through every duration: {totals}. --match-design-rain scales it to that.",
            totals=some_of(missed, 5),
        )
