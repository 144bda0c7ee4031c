"""dad.csv, and each event's plot and map."""

from pathlib import Path

from ..messages.text import some_of
from ..present.csv_files import Value, file_stem, write_csv
from ..result.figures import Job
from ..timeline.axis import to_local
from .pictures import draw


def write(job: Job, folder: Path) -> None:
    analysis, mesh = job.analysis, job.analysis.mesh
    rows: list[list[Value]] = []
    for found in job.dad:
        ends = analysis.timeline.ends[found.rows]
        for point in found.points:
            lon, lat = map(float, mesh.plane.lonlat(mesh.centres[point.cell]))
            end = to_local(ends[point.last_step], analysis.study.tz)
            rows.append(
                [
                    found.event.name,
                    point.method,
                    point.duration_h,
                    point.area_km2,
                    point.depth_mm,
                    end,
                    lon,
                    lat,
                    int(not point.is_complete),
                ]
            )
    write_csv(
        job,
        folder / "dad.csv",
        "event,method,duration_h,area_km2,depth_mm,time_end,lon,lat,has_gaps",
        rows,
    )
    if names := [found.event.name for found in job.dad if found.has_gaps]:
        job.notices.warn(
            "Depth-area-duration adds nothing for missing hours, so it may be too low: {names}. "
            "dad.csv marks the maxima that lack some.",
            names=some_of(names),
        )
    if not analysis.events and len(job.dad) < len(job.events):
        job.notices.info(
            "Depth-area-duration is of the {shown} wettest of {found} events; give others with "
            "--events.",
            shown=len(job.dad),
            found=len(job.events),
        )
    (folder / "dad").mkdir()
    for number, found in enumerate(job.dad):
        (folder / "dad" / f"{file_stem(number + 1, found.event.name)}.png").write_bytes(
            draw(job, "dad", number).png
        )
