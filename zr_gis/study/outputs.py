"""Every output, once: its files, its writer, and what a run must work out for it."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Flag, IntEnum, auto
from functools import reduce
from operator import or_

from ..messages.text import Text


class Needs(Flag):
    """Beyond the basins' series, which every run makes."""

    NOTHING = 0
    BASINS = auto()  # that there are some
    TOTALS = auto()  # on the whole mesh
    MAPS = auto()  # of each step
    GAUGES = auto()  # their series, and the validation's
    CHECKSUMS = auto()
    PICTURES = auto()


class Turn(IntEnum):
    """Those that raise notices are written before those that show them."""

    FIRST = auto()
    APART = auto()  # it shares no work with the others, so a helper may write it meanwhile
    PAPER = auto()
    LAST = auto()


@dataclass(frozen=True)
class Output:
    label: Text
    writer: str  # a module with `write(job, folder)`, imported only if it is wanted
    files: tuple[str, ...]
    needs: Needs
    folder: str | None = None
    turn: Turn = Turn.FIRST


_MAPS = Needs.TOTALS | Needs.MAPS
_TABLES = Needs.TOTALS | Needs.GAUGES | Needs.CHECKSUMS
_REPORT = _TABLES | Needs.MAPS | Needs.PICTURES

# Processing knows them by their places here.
REGISTRY = {
    "gpkg": Output(
        Text.worded("GeoPackage"), "result.write", ("result.gpkg",), _TABLES | _MAPS, turn=Turn.LAST
    ),
    "csv": Output(Text("Basin CSV"), "exports.basin_csv", ("basin_rain.csv",), Needs.NOTHING),
    "tif": Output(
        Text("Total GeoTIFF"), "exports.geotiff", ("total.tif", "coverage.tif"), Needs.TOTALS
    ),
    "html": Output(Text("HTML report"), "report.html", ("report.html",), _REPORT, turn=Turn.LAST),
    "xlsx": Output(
        Text("Excel report"), "report.workbook", ("report.xlsx",), _TABLES, turn=Turn.LAST
    ),
    "pdf": Output(Text("PDF report"), "report.pdf", ("report.pdf",), _REPORT, turn=Turn.PAPER),
    "docx": Output(Text("Word report"), "report.docx", ("report.docx",), _REPORT, turn=Turn.PAPER),
    "nc": Output(Text("Hourly NetCDF"), "exports.netcdf", ("rain.nc",), _MAPS, turn=Turn.APART),
    "rri": Output(
        Text("RRI rain file"),
        "exports.rri",
        ("rri_rain.dat", "rri_grid.txt"),
        _MAPS,
        turn=Turn.APART,
    ),
    "qgis": Output(Text("QGIS layers"), "exports.qgis", ("layers.qlr",), _MAPS | Needs.GAUGES),
    "figures": Output(
        Text("Figures (PNG, SVG)"),
        "report.figure_files",
        ("figures.csv",),
        _REPORT,
        "figures",
        Turn.LAST,
    ),
    "dad": Output(
        Text("Depth-area-duration"), "report.dad_files", ("dad.csv",), _MAPS | Needs.GAUGES, "dad"
    ),
    "maxima": Output(
        Text("Annual maxima"),
        "report.maxima_files",
        ("annual_maxima.csv", "annual_maxima.xlsx", "ranked_storms.csv"),
        Needs.BASINS,
        "suimon",
    ),
    "dss": Output(
        Text("HEC-HMS (DSS)"),
        "exports.models.dss",
        ("rain.dss", "dss_names.csv", "dss.txt"),
        _MAPS,
        turn=Turn.APART,
    ),
    "swmm": Output(
        Text("SWMM rain file"),
        "exports.models.swmm",
        ("swmm_rain.dat", "swmm_raingages.txt"),
        Needs.BASINS,
    ),
    "iric": Output(
        Text("iRIC Nays2DFlood"), "exports.models.iric", ("iric.txt",), _MAPS, "iric", Turn.APART
    ),
}
OUTPUTS = tuple(REGISTRY)
OUTPUT_FILES = {name: output.files for name, output in REGISTRY.items()}
OUTPUT_FOLDERS = {name: output.folder for name, output in REGISTRY.items() if output.folder}
# These come with csv: with --interval, with --frequency, and for a record of several spans.
FINE_CSV, RARITY_CSV, SPANS_CSV = WITH_CSV = "basin_rain_fine.csv", "storm_rarity.csv", "spans.csv"


def needs_of(outputs: Iterable[str]) -> Needs:
    return reduce(or_, (REGISTRY[name].needs for name in outputs), Needs.NOTHING)
