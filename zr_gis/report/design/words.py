"""The sentences that the command, the plugin and the report all say of a design."""

from ...design.intensity import GIVEN, Formula
from ...messages.text import Text
from ...result.design import Analysed, Design
from ...result.durations import duration_name
from ...study.design import SHAPE_NAMES


def planned(design: Design, basin: str) -> Analysed:
    """The basin's series of the plan's duration, or else the nearest to it."""
    by_duration = design.record[basin]
    return by_duration[min(by_duration, key=lambda hours: abs(hours - design.study.duration_h))]


def storm_basin(design: Design) -> str:
    """The one whose design storm is shown first."""
    assert design.storm
    return (
        design.reference
        if design.reference in design.storm.formulas
        else next(iter(design.storm.formulas))
    )


def basin_name(name: str) -> Text:
    return Text("Your formula") if name == GIVEN else Text.worded(name)


def written_out(formula: Formula, factor: float = 1) -> str:
    """
    >>> written_out(Formula("Cleveland", 1914.04, -0.3, 0.75))
    'I = 1914.04 / (t^0.75 - 0.3)'
    >>> written_out(Formula("Talbot", 5000, 40, 1), 1.1)
    'I = 1.1 × 5000 / (t + 40)'
    """
    power = "t" if formula.n == 1 else f"t^{formula.n:.4g}"
    below = (
        f"({power} {'-' if formula.b < 0 else '+'} {abs(formula.b):.5g})" if formula.b else power
    )
    times = "" if factor == 1 else f"{factor:.4g} × "
    return f"I = {times}{formula.a:.6g} / {below}"


def headlines(design: Design) -> list[Text]:
    study, lines = design.study, []
    if design.record:
        one = planned(design, design.reference)
        fit, at = one.frequency.adopted, design.listed[study.plan_period_y]
        lines.append(
            Text(
                "{name}: the {years:g}-year rain in {duration} is {rain:.1f} mm (90% interval "
                "{low:.0f} to {high:.0f} mm; {distribution}, SLSC {slsc:.3f}, {count} years).",
                name=design.reference,
                years=study.plan_period_y,
                duration=duration_name(one.series.duration_h),
                rain=fit.rain_mm[at],
                low=fit.low_mm[at],
                high=fit.high_mm[at],
                distribution=fit.distribution,
                slsc=fit.slsc,
                count=len(one.series.used_mm),
            )
        )
        if study.climate_factor != 1:
            lines.append(
                Text(
                    "With the climate factor of {factor:g}, the design rain is {rain:.1f} mm "
                    "({low:.0f} to {high:.0f} mm).",
                    factor=study.climate_factor,
                    rain=study.climate_factor * fit.rain_mm[at],
                    low=study.climate_factor * fit.low_mm[at],
                    high=study.climate_factor * fit.high_mm[at],
                )
            )
    if design.storm:
        lines.append(storm_line(design, storm_basin(design)))
    if design.scaled:
        lines.append(
            Text(
                "{accepted} of {count} scaled storms are within the limits.",
                accepted=len(design.accepted),
                count=len(design.scaled),
            )
        )
    return lines


def storm_line(design: Design, basin: str) -> Text:
    storm, study = design.storm, design.study
    assert storm
    rain_mm = storm.of(basin)
    return Text(
        "Design storm: {total:.1f} mm in {duration}, at most {peak:.1f} mm in {step}; {shape}; "
        "{formula}.",
        total=rain_mm.sum(),
        duration=duration_name(study.duration_h),
        peak=rain_mm.max(),
        step=duration_name(storm.step_min / 60),
        shape=SHAPE_NAMES[study.shape],
        formula=written_out(storm.formulas[basin], storm.factors[basin]),
    )
