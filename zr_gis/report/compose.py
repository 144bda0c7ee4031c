"""The report's sections, in order."""

from weakref import WeakKeyDictionary

from ..present.document import Document
from ..present.view import View
from ..result.figures import Job
from ..version import __version__
from . import annual, back, basins, dad, front, rarity, record
from .corrections import corrections

_SECTIONS = (
    front.summary,
    basins.totals,
    basins.maxima,
    rarity.section,
    basins.peaks,
    basins.hyetographs,
    dad.depth_area_duration,
    record.at_a_glance,
    annual.annual_maxima,
    corrections,
    back.calibration,
    back.validation,
    back.quality,
    back.provenance,
    back.appendix,
)


_COMPOSED: WeakKeyDictionary[Job, Document] = WeakKeyDictionary()


def compose(job: Job) -> Document:
    """Composed once for a job, however many forms are written."""
    if job not in _COMPOSED:
        _COMPOSED[job] = _compose(View(job))
    return _COMPOSED[job]


def _compose(view: View) -> Document:
    footer = " · ".join(filter(None, [f"zr-gis {__version__}", view.synthetic_label]))
    return Document(
        view.title, view.lang, footer, [block for section in _SECTIONS for block in section(view)]
    )
