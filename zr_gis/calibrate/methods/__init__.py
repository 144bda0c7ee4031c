"""The calibration methods, by name. Each has the face of `Method`."""

from typing import Protocol

import numpy as np

from ...conventions import flag_of
from ...errors import InputError
from ...messages.notices import Notices
from ...study.settings import METHOD_OF_SETTING, Fitting
from ..alone.weighted import NEAREST_GAUGES
from ..calibration import Calibrated
from ..fits import Fit
from ..gauge_rain import tell_suspects
from ..pairs import Pairs
from ..presets import fixed_relation
from . import best, fixed, paper
from .prescribed import Prescribed


class Method(Protocol):
    SCREENS: bool  # leaves faulty gauges out by itself
    FITS_BASINS: bool  # needs the radar over whole basins, and their Thiessen rain

    def calibrate(
        self, pairs: Pairs, fits: list[Fit], fitting: Fitting, notices: Notices
    ) -> Calibrated | None:
        """None if the gauges give it nothing to work on. Every result lists the paper's `fits`."""

    def left_out(
        self, pairs: Pairs, fitting: Fitting, kept: np.ndarray, out: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray | float]:
        """The rain at the gauges `out`, and its spread or NaN, learnt from the `kept` alone."""


METHODS: dict[str, Method] = {"best": best, "paper": paper, "fixed": fixed}
METHODS |= {name: Prescribed(name) for name in NEAREST_GAUGES}


def method_of(fitting: Fitting, has_gauges: bool, has_radar: bool = True) -> str:
    """The method asked for, or the default; settings that contradict it are refused."""
    if not has_radar:
        if not has_gauges:
            raise InputError("Give --radar, --gauges or both.")
        if fitting.zr or fitting.apply_fit or fitting.method in ("paper", "fixed"):
            raise InputError(
                "Without --radar there is no Z–R to choose. Remove --method, --zr and --apply-fit."
            )
        return fitting.method if fitting.method in NEAREST_GAUGES else "kriging"
    default = "fixed" if fitting.zr or not has_gauges else "paper" if fitting.apply_fit else "best"
    method = fitting.method or default
    if method != "fixed" and not has_gauges:
        raise InputError(
            "--method {method} needs rain gauges. Give --gauges, or use --method fixed.",
            method=method,
        )
    for name, owner in METHOD_OF_SETTING.items():
        if getattr(fitting, name) and method != owner:
            raise InputError(
                "{flag} belongs to --method {owner}, not --method {method}. Remove one of them.",
                flag=flag_of(name),
                owner=owner,
                method=method,
            )
    if fitting.fill_gaps and not has_gauges:
        raise InputError("--fill-gaps needs --gauges.")
    fixed_relation(fitting.zr or "standard")
    return method


def calibrate(name: str, pairs: Pairs, fitting: Fitting, notices: Notices) -> Calibrated:
    """By the named method; failing that, by the standard relation."""
    method, fits = METHODS[name], []
    if pairs.usable.any():
        for hours in paper.windows_h(fitting):
            fits += pairs.paper_fits(pairs.usable, hours, by_mesh=True)
        if not method.SCREENS:
            names = [pairs.gauges.names[gauge] for gauge in pairs.inside[pairs.usable]]
            tell_suspects(pairs.seen.screened(pairs.usable).reasons, names, notices)
    if calibrated := method.calibrate(pairs, fits, fitting, notices):
        return calibrated
    notices.alarm(
        "No gauge has an hour in common with the radar, so --method {name} has nothing to work "
        "on. The result is the standard Z–R.",
        name=name,
    )
    return fixed.applying(None, fits, notices)
