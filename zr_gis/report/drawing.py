"""What the matplotlib figures share."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from .document import Picture, font_file
from .view import View

_WIDTH_IN, _DPI = 7.2, 150


@cache
def _font_family() -> list[str]:
    font_manager.fontManager.addfont(font_file())
    return [font_manager.FontProperties(fname=font_file()).get_name(), "DejaVu Sans"]


@contextmanager
def figure(height_in: float) -> Iterator[Figure]:
    # Without parse_math, a name such as '$x$' stays text.
    style = {
        "font.family": _font_family(),
        "font.size": 8,
        "text.parse_math": False,
        "axes.linewidth": 0.6,
        "svg.hashsalt": "zr-gis",
        "hatch.linewidth": 0.3,
    }
    with matplotlib.rc_context(style):  # type: ignore[arg-type]
        yield Figure((_WIDTH_IN, height_in), _DPI, layout="compressed")


def finished(drawn: Figure, view: View, name: str, caption: str) -> Picture:
    """Within `figure`. It has an SVG only if figures are to be saved."""
    if view.synthetic_label:
        drawn.suptitle(view.synthetic_label, color="#b00020", fontsize=8)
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
    return Picture(name, caption, png.getvalue(), svg.getvalue())
