"""A study: every input and setting of one run."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

from ..conventions import flag_of
from ..errors import InputError
from ..timeline.time_zones import span_seconds, time_zone
from .frames import Frame
from .settings import SETTINGS, BasinReading, Fitting, Reading, Reporting, names_in

# Those that can change when outputs are made again from a result.
EXPORT_SETTINGS = tuple(
    name
    for name in (
        "basins",
        *names_in(BasinReading),
        "encoding",
        "events",
        "tz",
        *names_in(Reporting),
    )
    if name != "out"
)


@dataclass(frozen=True, kw_only=True)
class Study(Reporting, Fitting, Reading):
    """Inputs and settings. Each field is a flag of `zr-gis run` and a key of study.toml.

    Values may be given as on the command line:

    >>> Study(radar="counts.nc", out="result", zr="300,1.4").zr
    (300.0, 1.4)
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        time_zone(self.tz)
        if self.rain_from == "kdp" and self.zr:
            raise InputError("--rain-from kdp gives rain itself, so --zr cannot be used with it.")
        window_s = span_seconds(self.window, "--window")
        if window_s <= 0 or window_s % 3600:
            raise InputError(
                "--window: '{window}' is not a whole number of hours, such as 1h or 2h.",
                window=self.window,
            )

    @classmethod
    def of(cls, settings: dict[str, Any]) -> "Study":
        check_setting_names(settings, "study")
        needed = ("out",) if settings.get("gauges") else ("radar", "out")
        if lacking := [flag_of(name) for name in needed if name not in settings]:
            flags = ", ".join(lacking)
            raise InputError("Give {flags}, or a study.toml that has them.", flags=flags)
        return cls(**settings)

    def with_frames_saved(self) -> "Study":
        """DataFrames among the inputs become files in the result folder."""
        saved: dict[str, Any] = {
            name: [
                one.saved(self.out / "layers", name) if isinstance(one, Frame) else one
                for one in getattr(self, name)
            ]
            for name in ("gauges", "stations", "basins")
        }
        return replace(self, **saved)


def check_setting_names(names: Iterable[str], where: object, known: Collection[str] = ()) -> None:
    known = known or SETTINGS
    if unknown := [name for name in names if name not in known]:
        raise InputError(
            "{where}: '{unknown}' is not a setting. They are: {known}.",
            where=where,
            unknown=unknown[0],
            known=", ".join(known),
        )
