"""Maps of the blockage, the attenuation, and the radar that counted most."""

import numpy as np
from matplotlib.colors import ListedColormap

from ..present.document import Picture
from ..present.view import View
from ..rainfall.surface import Raster, bounds_of, painted
from ..result.styles import CORRECTION_TITLES, correction_classes
from . import map_frame
from .drawing import figure, finished


def corrections(view: View) -> Picture:
    analysis, names = view.analysis, view.job.mapped_corrections
    mesh = analysis.mesh
    bounds = bounds_of(mesh, np.isfinite(view.job.scale.values))
    raster = Raster.over(bounds, (bounds[2:] - bounds[:2]).max() / 400)
    cells, layers = raster.cells(mesh), map_frame.background(view, bounds)
    with figure((4.6, 4.0, 3.0)[len(names) - 1], is_laid_out=False) as drawn:
        for axes, name in zip(drawn.subplots(1, len(names), squeeze=False)[0], names, strict=True):
            classes, values = (
                correction_classes(name, analysis.radar.sites),
                painted(analysis.corrections[name], cells),
            )
            numbers = np.searchsorted([one.high for one in classes], values, "right")
            colours = ListedColormap([one.colour or "white" for one in classes])
            image = axes.imshow(
                np.where(np.isnan(values), np.nan, numbers),
                colours,
                vmin=-0.5,
                vmax=len(classes) - 0.5,
                interpolation="nearest",
                extent=map_frame.extent_km(raster),
            )
            bar = drawn.colorbar(image, location="bottom", pad=0.03, shrink=0.9)
            bar.set_ticks(
                range(len(classes)),
                labels=[one.label.split(" ")[0] for one in classes],
                fontsize=5.5,
            )
            axes.set_title(view.say(CORRECTION_TITLES[name]), fontsize=8)
            map_frame.draw_lines(axes, layers, {})
            map_frame.frame(axes, mesh.plane, bounds)
        titles = " / ".join(view.say(CORRECTION_TITLES[name]) for name in names)
        return finished(
            drawn, view, "corrections", f"{titles} {', '.join(analysis.radar.sites)}".strip()
        )
