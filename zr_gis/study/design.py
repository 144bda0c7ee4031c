"""The settings of `zr-gis design`. Its flags and Processing parameters are made from these."""

import re
import unicodedata
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..messages.catalogue import default_language
from ..messages.text import Text
from ..timeline.time_zones import span_seconds
from . import kinds
from .group import Settings
from .kinds import Kind, Setting, between, choice, setting, text
from .settings import SETTINGS

USUAL_PERIODS_Y = (2.0, 3.0, 5.0, 10.0, 20.0, 30.0, 50.0, 80.0, 100.0, 150.0, 200.0)
DISTRIBUTION_NAMES = {
    "Exp": Text("Exponential (L-moments)"),
    "Gumbel": Text("Gumbel (L-moments)"),
    "SqrtEt": Text("Square-root exponential type maximum (likelihood)"),
    "Gev": Text("Generalised extreme value (L-moments)"),
    "LP3Rs": Text("Log-Pearson III (moments of the rain)"),
    "LogP3": Text("Log-Pearson III (moments of its logarithm)"),
    "Iwai": Text("Log-normal, 3 parameters (Iwai)"),
    "LN3Q": Text("Log-normal, 3 parameters (quantiles)"),
    "LN3PM": Text("Log-normal, 3 parameters (moments)"),
    "LN2LM": Text("Log-normal, 2 parameters (L-moments)"),
    "LN2PM": Text("Log-normal, 2 parameters (moments)"),
}
FORMULA_NAMES = {
    "Talbot": Text("Talbot"),
    "Sherman": Text("Sherman"),
    "Kuno-Ishiguro": Text("Kuno-Ishiguro"),
    "Cleveland": Text("Cleveland"),
}
SHAPE_NAMES = {
    "centred": Text("peak in the middle"),
    "rear": Text("peak at the end"),
    "front": Text("peak at the start"),
}
REPORT_OUTPUTS = ("html", "xlsx", "pdf", "docx")
MODEL_OUTPUTS = ("rri", "dss", "swmm", "iric")
_OUTPUT_NAMES = {
    "csv": Text("Tables (CSV)"),
    **{name: SETTINGS["outputs"].kind.choices[name] for name in REPORT_OUTPUTS},
    **{name: SETTINGS["outputs"].kind.choices[name] for name in MODEL_OUTPUTS},
}
_PERIOD, _SHAPE = between(1.01, 10_000, "YEARS"), choice(SHAPE_NAMES)
_MOST_STEPS = 20_000


def _items(value: Any) -> list[str]:
    """From a list or a text, as typed on a Japanese keyboard too."""
    joined = value if isinstance(value, str | int | float) else ",".join(map(str, value))
    return re.findall(r"[^\s,;、]+", unicodedata.normalize("NFKC", str(joined)))


def _periods(value: Any) -> tuple[float, ...]:
    first, *others = map(_PERIOD.convert, _items(value))
    return tuple(sorted({first, *others}))


def _years(value: Any) -> tuple[int | str, ...]:
    found: list[int | str] = []
    for item in _items(value):
        if item in ("gaps", "fixed", "none"):
            found.append(item)
        elif (span := re.fullmatch(r"(\d{4})(?:[-~〜](\d{4}))?", item)) and (
            years := range(int(span[1]), int(span[2] or span[1]) + 1)
        ):
            found += years
        else:
            raise ValueError
    return tuple(found)


def _coefficients(value: Any) -> tuple[float, float, float]:
    try:
        a, b, n = (float(Fraction(item)) for item in _items(value))
    except (ZeroDivisionError, OverflowError):
        raise ValueError from None
    if a <= 0 or not 0 < n <= 2:
        raise ValueError
    return a, b, n


def _shape(value: Any) -> str:
    return _SHAPE.convert(re.sub("^cent(re|er|ered|ral)$", "centred", value.lower()))


@dataclass(frozen=True, kw_only=True)
class DesignStudy(Settings):
    input: tuple[Path, ...] = setting(
        kinds.PATHS,
        "Result or annual maxima",
        "a result.gpkg, tables of annual maxima, or both: then the result gives only the storms",
        (),
    )
    duration: str = setting(
        text("SPAN"), "Duration of the plan", "duration of the design rain", "24h"
    )
    plan_period: float | None = setting(
        _PERIOD,
        "Return period of the plan",
        "return period of the design rain (default: 100, or the longest of --return-periods)",
        None,
        hint="100 years",
    )
    reference_basin: str | None = setting(
        text("NAME"),
        "Reference basin",
        "the basin above the reference point (default: the largest, or a table's first)",
        None,
        hint="the largest, or the first",
    )
    climate_factor: float = setting(
        between(0.5, 3, "FACTOR"), "Climate factor", "multiplies the design rain", 1.0
    )
    return_periods: tuple[float, ...] = setting(
        Kind(_periods, "YEARS,..."),
        "Return periods",
        "return periods to list (default: 2 to 200 years)",
        USUAL_PERIODS_Y,
        hint="2 to 200 years",
    )
    distribution: str | None = setting(
        choice(DISTRIBUTION_NAMES),
        "Distribution",
        "distribution to adopt (default: the least jackknife error among SLSC up to 0.04)",
        None,
    )
    exclude_years: tuple[int | str, ...] = setting(
        Kind(_years, "YEAR,FIRST-LAST,gaps,fixed,none"),
        "Years to leave out",
        "years to leave out; gaps: all with gaps; fixed: all of days with fixed ends (default: "
        "those with under half the usual data and a low maximum, which none keeps)",
        (),
        hint="such as 1945,2011-2025 or gaps",
    )
    intensity: tuple[float, float, float] | None = setting(
        Kind(_coefficients, "A,B,N"),
        "Your own intensity formula",
        "a formula I = A / (t^N + B), in mm/h and minutes, for the design storm; needs no input",
        None,
        hint="A,B,N of I = A / (t^N + B)",
    )
    formula: str | None = setting(
        choice(FORMULA_NAMES),
        "Form of the fitted formula",
        "fitted formula for the design storm (default: that with the least error)",
        None,
    )
    shape: str = setting(
        replace(_SHAPE, convert=_shape), "Shape of the design storm", "where its peak is", "centred"
    )
    interval: str | None = setting(
        text("SPAN"),
        "Step of the design storm",
        "step of the design storm (default: 10min; 1h for a formula fitted to whole hours)",
        None,
        hint="10min, or 1h",
    )
    match_design_rain: bool = setting(
        kinds.FLAG,
        "Match the design rain",
        "scale the design storm so that its total is the design rain",
        False,
    )
    max_ratio: float = setting(
        between(1, 100, "RATIO"), "Greatest ratio", "rejects a storm that needs a greater one", 2.0
    )
    short_time_limit: float = setting(
        _PERIOD,
        "Limit of short-time rain (years)",
        "rejects a scaled storm whose rain in a shorter duration is rarer than this",
        500.0,
    )
    short_durations: tuple[str, ...] = setting(
        Kind(lambda value: tuple(_items(value)), "SPAN,..."),
        "Durations of short-time rain",
        "the durations to which that applies (default: all that are shorter than the plan's)",
        (),
        hint="such as 3h,6h",
    )
    sub_basin_limit: float = setting(
        _PERIOD,
        "Limit of sub-basin rain (years)",
        "rejects a scaled storm whose rain in a sub-basin is rarer than this",
        500.0,
    )
    scale_whole_storm: bool = setting(
        kinds.FLAG,
        "Scale the whole storm",
        "also scale the rain before and after the plan's duration",
        False,
    )
    outputs: tuple[str, ...] = setting(
        kinds.some_choices(_OUTPUT_NAMES),
        "Files to write",
        "files to write (default: csv,html,xlsx)",
        ("csv", "html", "xlsx"),
    )
    title: str | None = field(default=None, metadata={"setting": SETTINGS["title"]})
    lang: str | None = field(default=None, metadata={"setting": SETTINGS["lang"]})
    encoding: str | None = field(default=None, metadata={"setting": SETTINGS["encoding"]})
    out: Path = field(metadata={"setting": SETTINGS["out"]})

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.input or self.intensity):
            raise InputError(
                "Give a result or a table of annual maxima, or a formula with --intensity."
            )
        if self.intensity and self.formula:
            raise InputError("Give --intensity or --formula, not both.")
        _hours(self.duration, "--duration")
        for span in self.short_durations:
            _hours(span, "--short-durations")
        if self.interval:
            self.steps_of(self.interval)

    @property
    def language(self) -> str:
        return self.lang or default_language()

    @property
    def duration_h(self) -> float:
        return _hours(self.duration, "--duration")

    @property
    def short_durations_h(self) -> list[float]:
        return [_hours(span, "--short-durations") for span in self.short_durations]

    @property
    def plan_period_y(self) -> float:
        return self.plan_period or (100 if 100 in self.return_periods else self.return_periods[-1])

    @property
    def listed_periods_y(self) -> list[float]:
        return sorted({*self.return_periods, self.plan_period_y})

    @property
    def periods_y(self) -> list[float]:
        """Those that are worked out: a storm's rarity needs the whole curve, whatever is listed."""
        return sorted({*USUAL_PERIODS_Y, *self.listed_periods_y})

    def steps_of(self, interval: str) -> int:
        steps = self.duration_h / _hours(interval, "--interval")
        if abs(steps - round(steps)) > 1e-9 or not 1 <= round(steps) <= _MOST_STEPS:
            raise InputError(
                "--interval {interval} must divide --duration {duration} into whole steps, "
                "{most:,} at most.",
                interval=interval,
                duration=self.duration,
                most=_MOST_STEPS,
            )
        return round(steps)


def _hours(span: str, flag: str) -> float:
    seconds = span_seconds(unicodedata.normalize("NFKC", span), flag)
    if seconds <= 0 or seconds % 60:
        raise InputError(
            "{flag}: '{span}' must be one or more whole minutes.", flag=flag, span=span
        )
    return seconds / 3600


DESIGN_SETTINGS: dict[str, Setting] = {
    one.name: one.metadata["setting"] for one in fields(DesignStudy)
}
