"""The command's flags. Those of a study come from its settings."""

import argparse
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..conventions import flag_of
from ..study import EXPORT_SETTINGS, kinds
from ..study.catchments import TRACING_SETTINGS
from ..study.design import DESIGN_SETTINGS
from ..study.settings import (
    SETTINGS,
    BasinReading,
    GaugeReading,
    MeshLayout,
    RadarReading,
    names_in,
)
from ..version import __version__
from ..views import MODES, SOURCES

_MESH, _GAUGES = names_in(MeshLayout), ("stations", "tz", *names_in(GaugeReading))


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # Abbreviations would break as soon as a new flag began the same way.
        super().__init__(allow_abbrev=False, **options)
        # So that '--gauge-shift -9h' and '--site -33.7,151.2' are values, not flags.
        self._negative_number_matcher = re.compile(r"-\d")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="zr-gis",
        description="Calibrated rainfall maps and basin rainfall from radar and rain gauges.",
    )
    parser.add_argument("--version", action="version", version=f"zr-gis {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(
        name: str, help: str, settings: Iterable[str] = (), within: Any = commands
    ) -> argparse.ArgumentParser:
        sub = within.add_parser(name, help=help, description=help)
        for setting in dict.fromkeys([*settings, "lang"]):
            _add_setting(sub, setting, SETTINGS[setting])
        sub.add_argument("--json", action="store_true", help="report as JSON lines, for programs")
        return sub

    demo = command(
        "demo", "make a synthetic storm about Miyama and run it", ("method", "interval", "outputs")
    )
    demo.add_argument(
        "--out", type=Path, default=Path("zr-gis-demo"), metavar="DIR", help="default: zr-gis-demo"
    )

    run = command("run", "calibrate the radar; write maps, basin rain and a report", SETTINGS)
    run.add_argument(
        "--workers",
        type=int,
        metavar="N",
        help="processes to use (default: one for each core, up to 4)",
    )
    run.add_argument(
        "--scheduler", metavar="ADDRESS", help="a Dask cluster that sees the same files"
    )
    study = command("study", "show a study's settings, or save them without running", SETTINGS)
    study.add_argument("--save", type=Path, metavar="FILE.toml", help="write them to a file")
    for sub in (run, study):
        sub.add_argument(
            "study_file",
            nargs="?",
            type=Path,
            metavar="STUDY.toml",
            help="saved settings; flags win",
        )
        sub.add_argument(
            "--unset",
            nargs="+",
            action="extend",
            default=[],
            metavar="NAME",
            help="saved settings to drop",
        )

    inspect = command(
        "inspect",
        "say what radar, gauge, station or basin files hold",
        (*_MESH, *_GAUGES, *names_in(RadarReading, BasinReading)),
    )
    inspect.add_argument("files", nargs="+", type=Path, metavar="FILE")
    inspect.add_argument(
        "--as",
        dest="kind",
        choices=("radar", "gauges", "stations", "basins", "events", "table"),
        help="read all together as this; table: as gauges, showing the rows and each column's role",
    )

    export = command(
        "export", "reports, exports or new basins from a result alone", EXPORT_SETTINGS
    )
    export.add_argument("result", type=Path, metavar="RESULT.gpkg")
    export.add_argument("--out", type=Path, metavar="DIR", help="folder to write to")
    export.add_argument(
        "--print-basins",
        action="store_true",
        help="print each basin's rain; --out is then optional",
    )

    design = command("design", "T-year rain, intensity formulas, design storms and scaled storms")
    design.add_argument("input", nargs="*", metavar="INPUT", help=DESIGN_SETTINGS["input"].help.en)
    for name, setting in DESIGN_SETTINGS.items():
        if name not in ("input", "lang"):
            _add_setting(design, name, setting)

    layer = command("layer", "write one more map of a result as a QGIS layer")
    layer.add_argument("result", type=Path, metavar="RESULT.gpkg")
    layer.add_argument("--show", choices=MODES, default="total", help="default: total")
    layer.add_argument("--source", choices=SOURCES, default="rain", help="default: rain")
    layer.add_argument("--event", default="", metavar="NAME", help="of total and basins")
    layer.add_argument("--hours", type=int, default=3, metavar="N", help="of running (default: 3)")
    layer.add_argument(
        "--steps",
        type=int,
        nargs=2,
        default=(),
        metavar=("FIRST", "STOP"),
        help="of hour and running, from 0 (default: all; of a long record, its wettest storm)",
    )
    layer.add_argument("--out", type=Path, metavar="DIR", help="default: the result's folder")

    mesh = command(
        "mesh", "write the polar mesh, and with --dem its blockage", (*_MESH, "dem", "beam_width")
    )
    join = command("join", "find each gauge's mesh", ("gauges", *_GAUGES, *_MESH))
    basins = command(
        "basins",
        "trace the catchments above outlets, on flow directions",
        ("station_crs", "encoding"),
    )
    for name, setting in TRACING_SETTINGS.items():
        _add_setting(basins, name, setting)
    for sub in (mesh, join, basins):
        sub.add_argument("--out", type=Path, required=True, metavar="FILE.gpkg")

    plugin = commands.add_parser("plugin", help="install or pack the QGIS plugin")
    actions = plugin.add_subparsers(dest="action", required=True)
    install = command("install", "put the plugin into QGIS", within=actions)
    install.add_argument(
        "--profile", type=Path, metavar="DIR", help="a QGIS profile other than the default"
    )
    pack = command("zip", "write the ZIP for 'Install from ZIP'", within=actions)
    pack.add_argument("--out", type=Path, metavar="FILE.zip", help="default: named by its version")
    pack.add_argument(
        "--with-libraries",
        metavar="SYSTEM",
        help="add the libraries, for set-up without internet: win_amd64, macosx_arm64, ...",
    )
    pack.add_argument(
        "--python", default="3.12", metavar="X.Y", help="the Python they are for (default: 3.12)"
    )
    command("doctor", "test this installation, and print what a bug report needs")
    return parser


def _add_setting(parser: argparse.ArgumentParser, name: str, field: kinds.Setting) -> None:
    kind, help = field.kind, field.help.en
    if isinstance(field.default, str | float | int) and kind is not kinds.FLAG:
        help += f" (default: {field.default})"
    options: dict[str, Any] = {"metavar": kind.form.replace("[", "{").replace("]", "}")}
    if kind is kinds.FLAG:
        options = {"action": argparse.BooleanOptionalAction}
    elif kind.editor in ("paths", "ids"):
        options |= {"nargs": "+", "action": "extend"}
    elif name == "lang":
        options = {"choices": tuple(kind.choices)}
    parser.add_argument(flag_of(name), default=argparse.SUPPRESS, help=help, **options)
