"""Setting one radar's sweeps up for the corrections that were asked for."""

from dataclasses import dataclass, replace

import numpy as np

from ...correct.attenuation import MOST_BY_ECHO_DB, MOST_BY_PHASE_DB, band_of
from ...correct.chain import Chain
from ...errors import InputError
from ...mesh import Mesh, PolarMesh
from ...messages.text import Text
from ...study.settings import Correcting
from ...timeline.scans import RadarInfo, RadarSource, Scans
from ..context import Context
from ..places.heights import read_terrain
from .polar.channels import Pool
from .polar.sweeps import SweepFile
from .series import FileSeries

_CHECKED_DUAL_POL = ("GAMIC HDF5", "CfRadial 1")


@dataclass(eq=False)
class CorrectedSeries(RadarSource):
    """A scan at a time, so that each keeps its tallies."""

    mesh: Mesh
    info: RadarInfo
    starts: np.ndarray
    durations_s: np.ndarray
    series: FileSeries

    def read(self, first: int, stop: int, cells: np.ndarray | None = None) -> Scans:
        each = [self.series.read(scan, scan + 1, cells) for scan in range(first, stop)]
        rows = [(one.values[0], {name: of[0] for name, of in one.tallies.items()}) for one in each]
        problems = tuple(problem for one in each for problem in one.problems)
        return Scans.stacked(rows, self.mesh.size if cells is None else len(cells), problems)

    def close(self) -> None:
        self.series.close()


def with_corrections(series: FileSeries, context: Context) -> RadarSource:
    settings, mesh = context.settings, series.mesh
    asked = settings.part(Correcting)
    files = [file for file in series.files if isinstance(file, SweepFile)]
    if asked.correct_blockage and not settings.dem:
        raise InputError("--correct-blockage needs --dem.")
    if not files:
        if asked.changes_sweeps:
            raise InputError(
                "Only polar sweeps can be corrected, and these files are {format}.",
                format=series.info.format,
            )
        return series
    if not (asked.changes_sweeps or settings.dem):
        return series
    assert isinstance(mesh, PolarMesh)
    width_deg = asked.beam_width or files[0].beam_width_deg
    terrain = read_terrain(settings.dem, mesh, width_deg, context.notices) if settings.dem else None
    chain = Chain(asked, _wavelength_cm(files[0], asked), settings.clutter_filter, terrain)
    pool = Pool(list(series.channels))
    for file in files:
        own = {
            one.key: one
            for one in file.channels
            if one.role == "z" and one.reader.variable == file.variable
        }
        file.chain, file.levels = chain, [pool.levels(own[key]) for key in file.keys]
    if any(one.role != "z" for one in series.channels) and files[0].format not in _CHECKED_DUAL_POL:
        context.notices.warn(
            "Dual polarisation has not been checked on real files of this format ({format}).",
            format=files[0].format,
        )
    _tell(chain, [set(levels[0]) for file in files for levels in file.levels], context)
    return CorrectedSeries(
        mesh, series.info, series.starts, series.durations_s, replace(series, channels=())
    )


def _wavelength_cm(file: SweepFile, asked: Correcting) -> float:
    wavelength_cm = asked.wavelength_cm or file.wavelength_cm
    if (asked.attenuation or asked.rain_from == "kdp") and not band_of(wavelength_cm):
        raise file.file.error(
            "gives no wavelength of X, C or S band. Give it with --wavelength-cm."
        )
    return wavelength_cm


def _tell(chain: Chain, roles: list[set[str]], context: Context) -> None:
    """`roles` are the moments that each scan has."""
    asked, notices, count = chain.settings, context.notices, len(roles)
    phased, correlated = (
        sum(bool({"phase", "kdp"} & one) for one in roles),
        sum("rhohv" in one for one in roles),
    )
    for is_needed, found, what in (
        (asked.rhohv_filter, correlated, "ρhv"),
        (asked.rain_from == "kdp", phased, "Kdp / ΦDP"),
    ):
        if is_needed and not found:
            raise InputError(
                "The sweeps have no {what}. If each moment is a file, give those files too.",
                what=what,
            )
    if asked.uses_rhohv:
        tell = notices.info if correlated == count else notices.warn
        tell(
            "Echoes that are not rain were removed by ρhv in {found} of {count} scans.",
            found=correlated,
            count=count,
        )
    if asked.attenuation and (band := band_of(chain.wavelength_cm)):
        ways = (
            (phased, Text("the differential phase"), MOST_BY_PHASE_DB),
            (count - phased, Text("the echo, gate by gate"), MOST_BY_ECHO_DB),
        )
        for found, way, most_db in (one for one in ways if one[0]):
            notices.info(
                "Attenuation at {band} band was corrected from {way} in {found} scan(s), by at "
                "most {most_db:g} dB.",
                band=band.name,
                way=way,
                found=found,
                most_db=most_db,
            )
    if asked.rain_from == "kdp":
        tell = notices.info if phased == count else notices.warn
        tell("Heavy rain is from Kdp in {found} of {count} scans.", found=phased, count=count)
