"""A sketch as a PNG."""

import io
from functools import cache
from weakref import WeakKeyDictionary

from PIL import Image, ImageDraw, ImageFont

from ..present.document import Sketch, font_file

_PIXELS_PER_UNIT, _SMOOTHING = 2, 2
_ANCHORS = {"start": "ls", "middle": "ms", "end": "rs"}
_DRAWN: WeakKeyDictionary[Sketch, bytes] = WeakKeyDictionary()


def png_of(sketch: Sketch) -> bytes:
    if sketch not in _DRAWN:
        _DRAWN[sketch] = _drawn(sketch)
    return _DRAWN[sketch]


@cache
def _font() -> ImageFont.FreeTypeFont:
    # From bytes, since on Windows FreeType opens no path outside the code page.
    file = io.BytesIO(font_file().read_bytes())
    return ImageFont.truetype(file, 10 * _PIXELS_PER_UNIT, layout_engine=ImageFont.Layout.BASIC)


def _drawn(sketch: Sketch) -> bytes:
    scale = _PIXELS_PER_UNIT * _SMOOTHING
    image = Image.new("RGB", (round(sketch.width * scale), round(sketch.height * scale)), "white")
    pen = ImageDraw.Draw(image)
    for colour, boxes in sketch.boxes.items():
        for x, y, width, height in boxes:
            pen.rectangle([scale * at for at in (x, y, x + width, y + height)], colour)
    for colour, width, points in sketch.lines:
        pen.line([(scale * x, scale * y) for x, y in points], colour, round(scale * width))
    image = image.reduce(_SMOOTHING)
    pen = ImageDraw.Draw(image)  # letters are smooth by themselves
    for x, y, text, anchor, colour in sketch.texts:
        place = (_PIXELS_PER_UNIT * x, _PIXELS_PER_UNIT * y)
        pen.text(place, " ".join(text.split()), colour, _font(), _ANCHORS[anchor])
    content = io.BytesIO()
    image.save(content, "png", dpi=(200, 200), compress_level=1)
    return content.getvalue()
