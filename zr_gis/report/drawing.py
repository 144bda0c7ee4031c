"""What the matplotlib figures share."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import matplotlib
from matplotlib import font_manager
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from ..present.document import Picture, font_file
from ..present.view import View

WIDTH_IN, _DPI = 7.2, 150
_NOT_IN_XML = re.compile(rb"[\x00-\x08\x0b-\x1f]")  # which a name may hold


@cache
def _font_family() -> list[str]:
    font_manager.fontManager.addfont(font_file())
    return [font_manager.FontProperties(fname=font_file()).get_name(), "DejaVu Sans"]


@contextmanager
def figure(height_in: float, is_laid_out: bool = True) -> Iterator[Figure]:
    """Unless it `is_laid_out` by `panels`, matplotlib does that, which doubles the time."""
    # Without parse_math, a name such as '$x$' stays text.
    style = {
        "font.family": _font_family(),
        "font.size": 8,
        "text.parse_math": False,
        "axes.linewidth": 0.6,
        "axes.titley": 1.0,
        "svg.hashsalt": "zr-gis",
        "hatch.linewidth": 0.3,
        "agg.path.chunksize": 20_000,  # a coast may be too long a path to draw at once
    }
    with matplotlib.rc_context(style):  # type: ignore[arg-type]
        yield Figure((WIDTH_IN, height_in), _DPI, layout=None if is_laid_out else "compressed")


class Margins(NamedTuple):
    """In inches. The top one has room for a title and the label of synthetic data."""

    left: float
    right: float
    bottom: float
    top: float = 0.42


def panels(
    drawn: Figure, rows: int, columns: int, margins: Margins, gap_in: float = 0, **sharing: Any
) -> list[Any]:
    """Axes of one size, with `gap_in` between them."""
    (width, height), (left, right, bottom, top) = drawn.get_size_inches(), margins
    own_width = (width - left - right - gap_in * (columns - 1)) / columns
    own_height = (height - bottom - top - gap_in * (rows - 1)) / rows
    place = {"left": left / width, "right": 1 - right / width, "wspace": gap_in / own_width}
    place |= {"bottom": bottom / height, "top": 1 - top / height, "hspace": gap_in / own_height}
    return list(drawn.subplots(rows, columns, squeeze=False, gridspec_kw=place, **sharing).flat)


def colour_bar(beside: Any, colours: ScalarMappable, ticks: Sequence[float], label: str) -> None:
    """It needs some 0.8 inches to the right of the axes."""
    box, drawn = beside.get_position(), beside.figure
    inch = 1 / drawn.get_figwidth()
    place = (box.x1 + 0.1 * inch, box.y0 + 0.1 * box.height, 0.14 * inch, 0.8 * box.height)
    drawn.colorbar(colours, drawn.add_axes(place), ticks=ticks, format="%g", label=label)


def finished(drawn: Figure, view: View, name: str, caption: str) -> Picture:
    """Within `figure`. It has an SVG only if figures are to be saved."""
    if view.synthetic_label:
        at_the_top = {} if drawn.get_layout_engine() else {"y": 1 - 0.04 / drawn.get_figheight()}
        drawn.suptitle(view.synthetic_label, color="#b00020", fontsize=8, **at_the_top)
    png, svg = io.BytesIO(), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a rare character in a label shows as a box
        drawn.savefig(
            png, format="png", metadata={"Software": None}, pil_kwargs={"compress_level": 3}
        )
        if "figures" in view.analysis.study.outputs:
            drawn.set_layout_engine("none")
            drawn.savefig(
                svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
            )
    return Picture(name, caption, png.getvalue(), _NOT_IN_XML.sub(b" ", svg.getvalue()))
