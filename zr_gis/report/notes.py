"""Where in the report each notice of a run belongs, by its subject. None is told twice."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..basin.gaps import incomplete_basins
from ..calibrate.alone.telling import LEARNT
from ..messages.notices import Notice
from ..messages.text import some_of
from ..present.view import View
from ..result.naming import product_name
from ..study.settings import OUTPUTS
from ..zr import BY_WAY_OF_Z

_ON_THE_FIRST_PAGE, _MOST_NAMED = 4, 3
_OF_A_FILE_OR_SPAN = re.compile(r"([^:]+\.\w+|[\d–-]+): (.+)", re.DOTALL)
_URGENCY = {"doubt": 0, "basins": 1}


class Notes(NamedTuple):
    first: list[str]  # the warnings of the first page
    warnings: list[str]  # the others
    choices: list[str]
    learnt: list[str]
    in_full: list[str]  # those that lost their advice on settings above, with it

    @classmethod
    def of(cls, view: View) -> "Notes":
        notices = [one for one in view.job.all_notices if _is_for_the_reader(view, one)]
        notices.sort(key=lambda one: _URGENCY.get(one.subject, len(_URGENCY)))
        told = {one: view.tell(one, with_advice=False) for one in notices}
        warnings = _gathered(text for one, text in told.items() if one.level == "warning")
        infos = {one: text for one, text in told.items() if one.level == "info"}
        # A line that only counts one more warning might as well be that warning.
        first = _ON_THE_FIRST_PAGE + (len(warnings) == _ON_THE_FIRST_PAGE + 1)
        return cls(
            warnings[:first],
            warnings[first:],
            _gathered(text for one, text in infos.items() if one.subject != LEARNT),
            _gathered(text for one, text in infos.items() if one.subject == LEARNT),
            [whole for one, text in told.items() if (whole := view.tell(one)) != text],
        )


def _gathered(notes: Iterable[str]) -> list[str]:
    """What is said alike of several files or spans is said once.

    >>> _gathered(["a.csv: Read as mm.", "It was dry.", "b.csv: Read as mm."])
    ['a.csv, b.csv: Read as mm.', 'It was dry.']
    """
    subjects: dict[str, list[str]] = {}
    for note in notes:
        found = _OF_A_FILE_OR_SPAN.match(note)
        subject, remark = found.groups() if found else ("", note)
        subjects.setdefault(remark, []).extend(filter(None, [subject]))
    return [
        f"{some_of(names, _MOST_NAMED)}: {remark}" if names else remark
        for remark, names in subjects.items()
    ]


def _is_for_the_reader(view: View, notice: Notice) -> bool:
    """Not a note on another file; nor a list of basins that all lack the same hours."""
    if notice.text.message == incomplete_basins("").message:
        is_told = any(one.subject == "doubt" for one in view.job.all_notices)
        return not (is_told and np.isin(view.rain.coverage.mean(axis=1).round(4), (0, 1)).all())
    if notice.subject == BY_WAY_OF_Z:
        return not product_name(view.analysis)  # of which Calibration says all
    return notice.subject not in OUTPUTS
