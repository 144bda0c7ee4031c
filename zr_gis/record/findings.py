"""What the spans learnt, as findings of the whole record: fits, scores and notices."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ..calibrate.fits import ALL, Fit
from ..calibrate.paper import added_up, fit_table
from ..calibrate.scores import Validation, scores_of, tell_if_unrelated, verdict
from ..mesh import Mesh, PolarMesh
from ..messages.notices import Notice, Notices
from ..messages.text import Text, about, sentences
from ..pair.gauges import Gauges
from ..timeline.axis import Timeline, to_local
from .join import Joined, Joiner
from .spans import RADAR, SOURCE_NAMES

_MOST_SPANS_TOLD = 3
_OF_THE_PAPER = ("paper", "reverse", "uncorrected")


def name_of(timeline: Timeline, tz: str) -> str:
    return f"{to_local(timeline.start, tz):%Y-%m-%d}–{to_local(timeline.end, tz):%Y-%m-%d}"


def fits_of(spans: Sequence[Joined], mesh: Mesh, tz: str) -> tuple[Fit, ...]:
    """The paper's table of the whole period; and each span's own fits, under its dates."""
    fitted = [one for one in spans if one.learnt.fits]
    if len(fitted) < 2:
        return fitted[0].learnt.fits if fitted else ()
    by_window = defaultdict(list)
    for one in fitted:
        for sums in one.learnt.paper_sums:
            by_window[sums.window_h].append(sums)
    fits = []
    for whole in map(added_up, by_window.values()):
        labels = list(map(mesh.label, whole.cells))
        fits += fit_table(whole.sums, whole.window_h, labels, whole.events)
    owns = [
        [fit for fit in one.learnt.fits if fit.applied or fit.method not in _OF_THE_PAPER]
        for one in fitted
    ]
    if len({(fit.event, fit.method, fit.relation) for own in owns for fit in own}) == 1:
        return (*fits, *owns[0])  # one fixed relation
    for one, own in zip(fitted, owns, strict=True):
        name = name_of(one.span.timeline, tz)
        fits += (replace(fit, event=name) if fit.event == ALL else fit for fit in own)
    return tuple(fits)


def scored(
    joiner: Joiner, timeline: Timeline, mesh: Mesh, gauges: Gauges, notices: Notices
) -> tuple[Validation | None, Text]:
    """That of the best source that was checked, with its verdict. The others' are notices."""
    checked, best = None, None
    for source, name in SOURCE_NAMES.items():
        if not (validation := joiner.validation(source)):
            continue
        range_km = None
        if isinstance(mesh, PolarMesh) and source == RADAR:
            range_km = mesh.plane.polar(gauges.lon, gauges.lat)[0] / 1000
        validation = replace(validation, scores=scores_of(validation.sums, gauges.ids, range_km))
        tell_if_unrelated(validation.scores, notices)
        own = next(
            one for one in joiner.spans if one.span.source == source and one.learnt.validation
        )
        words = verdict(validation, own.learnt.method, own.span.timeline.step_h, source == RADAR)
        if own.learnt.is_sampled:
            words = sentences(words, Text("That check is of a sample: some gauges in some storms."))
        if best is None and own.span.parts_in(timeline) == 1:
            checked, best = validation, words
        else:
            notices.info(Text("{subject}: {remark}", subject=name, remark=words))
    has_radar = any(one.span.source == RADAR for one in joiner.spans)
    return checked, best or verdict(None, "", timeline.step_h, has_radar)


def tell_of_spans(spans: Sequence[Joined], tz: str, notices: Notices) -> None:
    """What all spans of a source say is told once; the rest for the wettest few that say it."""
    said: dict[Notice, list[Joined]] = defaultdict(list)
    for one in sorted(spans, key=lambda one: -one.wettest_mm_h):
        for notice in one.notices:
            said[notice].append(one)
    alike: dict[tuple[str, ...], list[tuple[Notice, Joined]]] = defaultdict(list)
    for notice, sayers in said.items():
        is_general = notice.level == "info" and not notice.text.values
        peers = [one for one in spans if one.span.source == sayers[0].span.source]
        if is_general or set(sayers) >= set(peers):
            notices.add(notice)
        else:
            alike[notice.level, notice.subject, notice.text.message] += [
                (notice, one) for one in sayers
            ]
    untold = 0
    for (level, *_), found in alike.items():
        for notice, one in found[:_MOST_SPANS_TOLD]:
            is_dated = {"period", "subject"} & set(notice.text.values)
            dated = notice.text if is_dated else about(name_of(one.span.timeline, tz), notice.text)
            notices.add(replace(notice, text=dated))
        untold += len(found[_MOST_SPANS_TOLD:]) * (level == "warning")
    if untold:
        notices.warn(
            "Other spans have {count} more warnings of those kinds. spans.csv and the table "
            "`spans` of result.gpkg list them all.",
            count=untold,
        )
