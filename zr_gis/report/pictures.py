"""The pictures that matplotlib draws. They are slow, so another process may have made them."""

from importlib import import_module

from ..present.document import Picture
from ..present.view import View
from ..result.figures import Job

_MODULES = {
    "rain_map": "rain_map",
    "peak_hours": "peak_hours",
    "dad": "dad_plot",
    "corrections": "correction_maps",
}
Key = tuple[str, int]  # its kind, and which of that kind


def keys_for(job: Job) -> list[Key]:
    """Those of its report, but for depth-area-duration."""
    analysis = job.analysis
    is_fitted = any(fit.method == "paper" for fit in analysis.fits)
    is_validated = bool(analysis.validation and analysis.validation.scores)
    names = ["rain_map", *["time_series", "regression"] * is_fitted, *["agreement"] * is_validated]
    names += ["corrections"] * bool(job.mapped_corrections)
    return [(name, 0) for name in names] + [
        ("peak_hours", n) for n in range(len(job.mapped_events))
    ]


def draw(job: Job, name: str, number: int = 0) -> Picture:
    if (name, number) not in job.drawn:
        painter = getattr(import_module(f".{_MODULES.get(name, 'plots')}", __package__), name)
        job.drawn[name, number] = painter(View(job), *[number] * (name in ("peak_hours", "dad")))
    return job.drawn[name, number]


def picture(view: View, name: str, number: int = 0) -> Picture:
    elsewhere = view.job.being_drawn.get((name, number))
    return elsewhere() if elsewhere else draw(view.job, name, number)
