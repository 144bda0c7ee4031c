"""report.html: one file that needs no network and runs no script."""

import base64
import re
from collections.abc import Iterable
from functools import cache
from itertools import chain
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from ..present.document import Cell, Document, Number, Sketch, Table, show
from ..result.figures import Job
from .compose import compose


def write(job: Job, folder: Path) -> None:
    write_document(compose(job), folder / "report.html")


def write_document(document: Document, path: Path) -> None:
    stream = _environment().get_template("report.html.jinja").stream(document=document)
    with path.open("w", encoding="utf-8") as out:
        out.writelines(stream)


def svg_file(sketch: Sketch) -> bytes:
    text = _environment().get_template("sketch.svg.jinja").render(sketch=sketch)
    return re.sub(r"[\x00-\x1f]", " ", text).strip().encode()  # XML has no control characters


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "base64": lambda content: base64.b64encode(content).decode(),
        "rows": _rows,
        "boxes": _boxes,
        "points": lambda points: ("%g,%g " * len(points) % _flat(points)).rstrip(),
    }
    return environment


def _flat(rows: Iterable[Iterable[float]]) -> tuple[float, ...]:
    return tuple(chain.from_iterable(rows))


def _boxes(boxes: list[tuple[float, float, float, float]]) -> str:
    # One format for all is several times as fast as one for each.
    return "M%.1f %.1fh%.1fv%.1fh%.1fz" * len(boxes) % _flat((*box, -box[2]) for box in boxes)


def _rows(table: Table) -> Markup:
    """Here and not in the template, since a report may have a million cells."""
    wordy = table.wordy_columns()
    rows = ("<tr>" + "".join(map(_cell, row, wordy)) + "</tr>" for row in table.rows)
    return Markup("\n".join(rows))  # nosec B704 - each cell is escaped


def _cell(cell: Cell, wordy: bool) -> str:
    if isinstance(cell, Number):
        return f'<td class="i">{cell!s}</td>' if cell.incomplete else f"<td>{cell!s}</td>"
    return f'<td class="w">{escape(show(cell))}</td>' if wordy else f"<td>{escape(show(cell))}</td>"
