"""The pictures that matplotlib draws. They are slow, so another process may have made them."""

from importlib import import_module

from ..result.analysis import Analysis
from ..result.figures import Job
from .document import Picture
from .view import View

_MODULES = {
    "rain_map": "rain_map",
    "time_series": "plots",
    "regression": "plots",
    "agreement": "plots",
}


def names_for(analysis: Analysis) -> list[str]:
    """Those that its report has."""
    is_fitted = any(fit.method == "paper" for fit in analysis.fits)
    is_validated = bool(analysis.validation and analysis.validation.scores)
    return ["rain_map", *["time_series", "regression"] * is_fitted, *["agreement"] * is_validated]


def draw(job: Job, name: str) -> Picture:
    drawn: Picture = getattr(import_module(f".{_MODULES[name]}", __package__), name)(View(job))
    return drawn


def picture(view: View, name: str) -> Picture:
    made = view.job.pictures.get(name)
    return made() if made else draw(view.job, name)
