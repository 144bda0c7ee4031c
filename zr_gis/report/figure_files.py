"""Every figure of the report as PNG and SVG, for pasting into Word."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from ..present.csv_files import file_stem, write_csv
from ..present.document import Block, Fold, Picture, Sketch, font_file
from ..result.figures import Job
from .compose import compose
from .html import svg_file

_PIXELS_PER_UNIT, _SMOOTHING = 2, 2
_ANCHORS = {"start": "ls", "middle": "ms", "end": "rs"}


def write(job: Job, folder: Path) -> None:
    (inner := folder / "figures").mkdir()
    listed = []
    for number, figure in enumerate(_figures(compose(job).blocks), 1):
        if isinstance(figure, Picture):
            name, caption, png, svg = figure.name, figure.caption, figure.png, figure.svg
        else:
            name, caption, png, svg = figure.title, figure.title, _png(figure), svg_file(figure)
        stem = file_stem(number, name)
        (inner / f"{stem}.png").write_bytes(png)
        (inner / f"{stem}.svg").write_bytes(svg)
        listed.append((f"figures/{stem}.png", caption))
    write_csv(job, folder / "figures.csv", "file,caption", listed)


def _figures(blocks: Iterable[Block]) -> Iterator[Picture | Sketch]:
    for block in blocks:
        if isinstance(block, Fold):
            yield from _figures(block.blocks)
        elif isinstance(block, Picture | Sketch):
            yield block


def _png(sketch: Sketch) -> bytes:
    scale = _PIXELS_PER_UNIT * _SMOOTHING
    image = Image.new("RGB", (round(sketch.width * scale), round(sketch.height * scale)), "white")
    pen = ImageDraw.Draw(image)
    font = ImageFont.truetype(io.BytesIO(font_file().read_bytes()), 10 * scale)
    for colour, boxes in sketch.boxes.items():
        for x, y, width, height in boxes:
            pen.rectangle([scale * at for at in (x, y, x + width, y + height)], colour)
    for colour, width, points in sketch.lines:
        pen.line([(scale * x, scale * y) for x, y in points], colour, round(scale * width), "curve")
    for x, y, text, anchor, colour in sketch.texts:
        pen.text((scale * x, scale * y), " ".join(text.split()), colour, font, _ANCHORS[anchor])
    content = io.BytesIO()
    image.reduce(_SMOOTHING).save(content, "png", dpi=(200, 200), compress_level=3)
    return content.getvalue()
