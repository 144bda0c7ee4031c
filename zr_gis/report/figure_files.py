"""Every figure of the report as PNG and SVG."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from ..present.csv_files import file_stem, write_csv
from ..present.document import Block, Fold, Picture, Sketch
from ..result.figures import Job
from .compose import compose
from .html import svg_file
from .sketch_png import png_of


def write(job: Job, folder: Path) -> None:
    (inner := folder / "figures").mkdir()
    listed = []
    for number, figure in enumerate(_figures(compose(job).blocks), 1):
        if isinstance(figure, Picture):
            name, caption, png, svg = figure.name, figure.caption, figure.png, figure.svg
        else:
            name, caption, png, svg = figure.title, figure.title, png_of(figure), svg_file(figure)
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
