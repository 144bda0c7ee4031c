"""A span without radar: its gauges screened, kriged or weighted, and validated."""

from pathlib import Path

import numpy as np

from ..calibrate.alone.kriged import Kriged
from ..calibrate.alone.screen import lone_downpours
from ..calibrate.alone.telling import tell_downpours, tell_what_was_learnt
from ..calibrate.alone.validation import validate_sample, validate_whole
from ..calibrate.gauge_rain import gauge_rain, tell_suspects
from ..messages.notices import Notices
from ..messages.progress import Stages
from ..messages.text import some_of
from ..rainfall.fields import FromGauges
from ..record.parts import Learnt
from ..record.spans import Span
from .blocks import Blocks, split_steps
from .helpers import Crew
from .plan import Plan
from .source import Source

_VALUES_TO_A_CELL = 2  # in memory at once, against a scan's


def learn_from_gauges(
    plan: Plan, span: Span, folder: Path, crew: Crew, stages: Stages, notices: Notices
) -> Source:
    timeline, mapper, tz = span.timeline, plan.mapper, plan.study.tz
    gauges = plan.gauges_in(timeline, notices)
    mapped = mapper(gauges)
    names, screening = [gauges.names[gauge] for gauge in mapped.used], mapped.screening
    if len(daily := np.flatnonzero(mapped.join.status == "daily")):
        notices.info(
            "Most gauges are hourly, so those with only daily totals check the result but are no "
            "part of it: {names}.",
            names=some_of([gauges.names[gauge] for gauge in daily]),
        )
    is_screened = isinstance(mapped.maps, Kriged)
    tell_suspects(screening.suspects | ({} if is_screened else screening.reasons), names, notices)
    rain, sound_mm = gauge_rain(
        gauges, mapped.join, mapped.used, screening if is_screened else None, notices
    )
    tell_downpours(lone_downpours(mapped.sound), names, timeline, tz, notices)
    if isinstance(mapped.maps, Kriged):
        tell_what_was_learnt(mapped.maps, mapper.dem, timeline, tz, notices)
    if plan.validates_whole(span):
        validation = validate_whole(mapped, mapper, sound_mm, stages.part(0, 0.6))
    else:
        months = int(timeline.start.astype("datetime64[M]").astype(int))
        validation = validate_sample(mapped, mapper, sound_mm, months)
    cells = plan.cells_for(span, rain.cells)
    xy = mapper.mesh.centres if cells is None else mapper.mesh.centres[cells]
    learnt = Learnt(
        method=mapper.method,
        status=rain.status,
        reasons=rain.reasons,
        reporting=len(mapped.used),
        errors=mapped.maps.errors,
        validation=validation,
        is_sampled=not plan.validates_whole(span),
    )
    return Source(
        learnt=learnt,
        gauges=rain,
        make=FromGauges(mapped.maps, xy, timeline.step_h, is_filling=bool(plan.inputs.radars)),
        cells=cells,
        blocks=Blocks(folder, split_steps(timeline, _VALUES_TO_A_CELL * len(xy))),
    )
