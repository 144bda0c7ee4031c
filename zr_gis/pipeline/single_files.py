"""The small jobs that write one GeoPackage: the bare mesh, and the gauge join."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from ..machine.paths import folder_beside, new_layers, reachable
from ..messages.notices import Notices
from ..pair.join import join_gauges, tell_unused
from ..read.context import Context
from ..read.gauges import period_of, read_series, to_gauges
from ..read.period import require_positions
from ..read.places.heights import read_terrain
from ..result.layers import write_join_file, write_mesh_file
from ..study import Study
from ..study.settings import Reading
from ..timeline.axis import clock_phase_s
from .provenance import input_files
from .workspace import check_not_inputs, check_replaceable, disk_faults


def write_mesh(study: Study, notices: Notices) -> Path:
    """`study.out` is the file."""
    mesh = study.polar_mesh()
    blockage = None
    if study.dem:
        check_not_inputs([study.out], [study.dem])
        blockage = read_terrain(study.dem, mesh, study.beam_width or math.nan, notices).on_mesh(
            mesh.elevation_deg
        )
    with replacing(study.out) as path:
        write_mesh_file(path, mesh, study.language, blockage)
    return study.out


def write_join(study: Study, notices: Notices) -> Path:
    mesh = study.polar_mesh()
    check_not_inputs([study.out], [path for _, path in input_files(study)])
    with replacing(study.out) as path:
        context = Context(study.part(Reading), notices, path.parent)
        found = read_series(context)
        period = period_of(found)
        gauges = to_gauges(found, period, clock_phase_s(period[0], study.tz), context)
        require_positions(gauges)
        join = join_gauges(gauges, mesh, study.fit_zone, study.exclude_gauges)
        tell_unused(gauges, join.status, notices)
        write_join_file(path, mesh, gauges, join.cells, join.status, study.language)
    return study.out


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    if target.suffix.lower() != ".gpkg":
        raise InputError("--out: {target} must end in .gpkg.", target=target)
    with disk_faults(target), folder_beside(target) as folder:
        with new_layers(folder / "new.gpkg") as draft:
            yield draft
        check_replaceable(target)
        (folder / "new.gpkg").replace(reachable(target))
